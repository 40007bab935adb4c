"""Signing in to the admin pages by SAML, and out again. These pages need no session."""

import re

from flask import Blueprint, Response, redirect, request, url_for
from flask.typing import ResponseReturnValue

from admin.web import gate
from vho.secret import new_token
from vho.signon import admin_sessions, admin_sign_ins, own_entities
from vho.web import cookies, current

pages = Blueprint("sign_in", __name__, url_prefix="/admin")

BROWSER_COOKIE = "admin-sign-in"
ADMIN_PAGE = re.compile(r"/admin(?!/login|/saml)(/(?!\.+(/|\?|$))[\w.-]{1,64}){0,8}/?(\?[!-~]{0,2000})?", re.ASCII)


@pages.get("/saml/metadata")
def metadata() -> Response:
    with current.runtime().reading() as work:
        return Response(own_entities.admin_metadata(work), mimetype="application/samlmetadata+xml")


@pages.get("/login")
def begin() -> ResponseReturnValue:
    wanted = request.args.get("next", "")
    # One mark serves every tab, so that a second sign-in does not spoil the first.
    browser = (cookies.read(BROWSER_COOKIE) or "")[:64] or new_token()
    with current.runtime().writing(current.visitor()) as work:
        url = admin_sign_ins.begin(
            work,
            request.args.get("entityID"),
            browser=browser,
            wanted=wanted if ADMIN_PAGE.fullmatch(wanted) else "/admin",
            force_authn="again" in request.args or admin_sessions.has_timed_out(work, cookies.read(gate.COOKIE)),
        )
    cookies.write(BROWSER_COOKIE, browser)
    return redirect(url, 303)


@pages.post("/saml/acs")
def consume() -> ResponseReturnValue:
    ticket = admin_sign_ins.answer(current.runtime(), current.visitor(), request.form)
    return redirect(url_for(".finish", ticket=ticket), 303)


@pages.get("/login/<ticket>")
def finish(ticket: str) -> ResponseReturnValue:
    with current.runtime().writing(current.visitor()) as work:
        arrival = admin_sign_ins.collect(work, ticket, cookies.read(BROWSER_COOKIE))
        if not arrival.is_fresh:
            return redirect(url_for(".begin", next=arrival.wanted, again="yes"), 303)
        token = admin_sessions.start(work, arrival, cookies.read(gate.COOKIE))
    cookies.write(gate.COOKIE, token)
    return redirect(work.settings.base_url + arrival.wanted, 303)


@pages.post("/sign-out")
def sign_out() -> ResponseReturnValue:
    with current.runtime().writing(current.visitor()) as work:
        admin_sessions.end(work, cookies.read(gate.COOKIE))
    cookies.remove(gate.COOKIE)
    # The account page tells the truth also when this browser has begun another sign-on session since.
    return redirect(
        url_for(".begin") if "switch" in request.form else f"{work.settings.base_url}/account/sign-out", 303
    )


@pages.get("/sign-out")
def sign_out_again() -> ResponseReturnValue:
    """Where the page about a stale form leads back to."""
    return redirect(url_for("people.index"), 303)
