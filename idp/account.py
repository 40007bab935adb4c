"""The person's own pages."""

from flask import Blueprint, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from idp import browser
from vho.signon import flow, services, sessions, sign_ins
from vho.signon.releases import held_values
from vho.signon.sessions import Session
from vho.web import current

pages = Blueprint("account", __name__, url_prefix="/account")


@pages.get("")
def page() -> ResponseReturnValue:
    with current.runtime().writing(current.visitor()) as work:
        session = flow.admission(browser.session(work))
        if not isinstance(session, Session):
            return redirect(url_for("sign_in.page", token=sign_ins.begin(work, None)), 303)
        entered = [services.described(work, entity_id) for entity_id in sessions.services_in(work, session)]
        held = held_values(work, session.account)
    return render_template("account.html", account=session.account, held=held, entered=list(filter(None, entered)))


@pages.post("/sign-out")
def sign_out() -> ResponseReturnValue:
    with current.runtime().writing(current.visitor()) as work:
        browser.sign_out(work)
    return redirect(url_for(".signed_out"), 303)


@pages.get("/sign-out")
def signed_out() -> ResponseReturnValue:
    """Never tells someone who is still signed in that they are not."""
    with current.runtime().writing(current.visitor()) as work:
        session = browser.session(work)
    return render_template("sign_out.html", account=session and session.account)
