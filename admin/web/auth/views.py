"""Signing in to the admin pages by SAML, and out again. These pages need no session."""

import re

from flask import Blueprint, Response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.administrators import joining
from admin.web.auth import discovery
from admin.web.common import gate
from vho.core.i18n import _
from vho.core.secret import new_token
from vho.people.authentication.authentication import DirectoryOutage, StaleDirectory
from vho.people.directories.causes import TEXTS
from vho.people.directories.checks import DirectoryRefused
from vho.protocols.admin_auth import sessions, sign_ins
from vho.protocols.saml import own_entities
from vho.protocols.saml.logout import back_channel
from vho.web import cookies, current, double_submit, headers, visits
from vho.web.forms import ButtonField, Form, HiddenField
from vho.web.problems import NextStep, Problem, show

pages = Blueprint("sign_in", __name__, url_prefix="/admin")

BROWSER_COOKIE = "admin-sign-in"
DISCOVERY_COOKIE = "admin-discovery"
"""Holds the return URL during central discovery, since that service must not see an invitation's token."""
SIGNED_OUT = "signed-out"
"""Replaces a federated administrator's session cookie. Their IdP session survives, so the next one sets ForceAuthn."""
ADMIN_PAGE = re.compile(r"/admin(?!/login|/saml)(/(?!\.+(/|\?|$))[\w.-]{1,64}){0,8}/?(\?[!-~]{0,2000})?", re.ASCII)


class SignOutForm(Form):
    switch = ButtonField()
    next = HiddenField()


@pages.get("/saml/metadata")
def metadata() -> Response:
    with current.runtime().reading() as work:
        return Response(own_entities.admin_metadata(work), mimetype="application/samlmetadata+xml")


@pages.get("/login")
def begin() -> ResponseReturnValue:
    settings = current.runtime().settings
    kept = None if "next" in request.args else cookies.read(DISCOVERY_COOKIE)
    wanted = _return_url(kept or request.args.get("next", ""))
    if kept:
        cookies.remove(DISCOVERY_COOKIE)
    if entity_id := request.args.get("entityID"):
        return _send_authn_request(entity_id, wanted)
    if kept:  # Back from the discovery service with no choice.
        return redirect(url_for(".begin", choose="yes", next=wanted), 303)
    with current.runtime().reading() as work:
        if discovery.has_choices(work):
            central = settings.administrators.discovery_url
            if not central or "choose" in request.args:
                return discovery.page(work, {"next": wanted})
            cookies.write(DISCOVERY_COOKIE, wanted, settings.sessions.sign_in_lifetime)
            return redirect(discovery.central_service_url(settings, central), 303)
    return joining.before_sign_in(wanted) or _send_authn_request(settings.idp_entity_id, wanted)


@pages.post("/saml/acs")
def consume() -> ResponseReturnValue:
    ticket = sign_ins.answer(current.runtime(), current.visitor(), request.form)
    return double_submit.redirect_to_step(url_for(".finish", ticket=ticket))


@pages.get("/login/<ticket>")
def finish(ticket: str) -> ResponseReturnValue:
    with current.runtime().writing(current.visitor()) as work:
        login = sign_ins.redeem(work, ticket, cookies.read(BROWSER_COOKIE))
    if not login.is_fresh:
        return redirect(url_for(".begin", entityID=login.provider, next=login.wanted, again="yes"), 303)
    try:
        token = sessions.start(current.runtime(), current.visitor(), login, cookies.read(gate.COOKIE))
    except (DirectoryRefused, DirectoryOutage, StaleDirectory) as refusal:
        return _directory_error_page(refusal, login.wanted)
    cookies.write(gate.COOKIE, token)
    discovery.remember(login.provider)
    return redirect(work.settings.base_url + login.wanted, 303)


@pages.post("/sign-out")
def sign_out() -> ResponseReturnValue:
    token = cookies.read(gate.COOKIE)
    with current.runtime().writing(current.visitor()) as work:
        was_federated, ticket = sessions.end(work, token)
    if ticket:
        back_channel.notify(current.runtime(), ticket)
    visits.end()
    is_federated = was_federated or token == SIGNED_OUT
    if is_federated:
        cookies.write(gate.COOKIE, SIGNED_OUT)
    else:
        cookies.remove(gate.COOKIE)
    if (form := SignOutForm()).switch.pressed:
        return redirect(url_for(".begin", choose="yes", next=_return_url(form.next.data)), 303)
    # The account page also shows whether this browser has started another SSO session since.
    return redirect(url_for(".sign_out_again") if is_federated else f"{work.settings.base_url}/account/sign-out", 303)


@pages.get("/sign-out")
def sign_out_again() -> ResponseReturnValue:
    """The signed-out page. The CSRF error page of the sign-out form links here too."""
    if cookies.read(gate.COOKIE) == SIGNED_OUT:
        return render_template("auth/signed_out.html")
    return redirect(url_for("start.index"), 303)


def _directory_error_page(refusal: DirectoryRefused | DirectoryOutage | StaleDirectory, wanted: str) -> Response:
    host = refusal.account.organisation_in(current.language())
    way = NextStep(_("Sign in again"), url_for(".begin", next=wanted))
    if isinstance(refusal, DirectoryRefused):
        texts = TEXTS[refusal.cause]
        return show(Problem(403, texts.heading, texts.advice_about(host), way, recorded_as=refusal.reference))
    advice = _("The directory of {host} is not answering. Try again in a few minutes.", host=host)
    return show(Problem(503, _("We cannot check your account just now"), advice, way, recorded_as=refusal.reference))


def _return_url(wanted: str) -> str:
    return wanted if ADMIN_PAGE.fullmatch(wanted) else "/admin"


def _send_authn_request(entity_id: str, wanted: str) -> ResponseReturnValue:
    runtime, token = current.runtime(), cookies.read(gate.COOKIE)
    with runtime.reading() as work:
        is_forced = "again" in request.args or token == SIGNED_OUT or sessions.has_timed_out(work, token)
    # All tabs share one browser token, so that a second sign-in does not invalidate the first.
    browser = (cookies.read(BROWSER_COOKIE) or "")[:64] or new_token()
    departure = sign_ins.begin(
        runtime, current.visitor(), entity_id, browser=browser, wanted=wanted, force_authn=is_forced
    )
    cookies.write(BROWSER_COOKIE, browser)
    if not departure.fields:
        return redirect(departure.url, 303)
    headers.allow_external_forms()
    return render_template("auth/to_institution.html", departure=departure)
