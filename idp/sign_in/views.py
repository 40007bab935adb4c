"""One address for a whole sign-in. GET shows the step that is due; POST takes the answer to one, and returns to GET."""

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from idp import session_cookie
from idp.factors import challenge, enrolment
from idp.saml.delivery import Delivery
from idp.sign_in import authenticate, context, prompts
from idp.sign_in.context import go_on
from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.people.credentials import credentials
from vho.people.organisations import documents
from vho.signon import flow, sessions
from vho.signon import pending as signon_pending
from vho.signon.outcomes import Outcome
from vho.signon.release import consents
from vho.signon.sessions import Session
from vho.web import current, repeats

pages = Blueprint("sign_in", __name__, url_prefix="/sign-in")


@pages.get("", strict_slashes=True)
def anew() -> ResponseReturnValue:
    """Leads to the account of whoever gives their password next, and never to that of a session which is here."""
    with current.runtime().writing(current.visitor()) as work:
        return redirect(url_for(".page", token=signon_pending.begin(work, None, is_forced=True)), 303)


@pages.app_template_global()
def url_of_own(account: Account) -> str:
    """For the pages behind a link, which can be opened in a browser where someone else is signed in."""
    with current.runtime().writing(current.visitor()) as work:
        session = session_cookie.progress(work)
    return url_for("account.page" if session and session.account.id == account.id else "sign_in.anew")


@pages.get("/<token>")
def page(token: str) -> ResponseReturnValue:
    with repeats.writing() as work:
        pending, session = context.resume(work, token), session_cookie.progress(work)
        sign_in, errand = pending.sign_in, pending.errand
        if errand is None:
            due = flow.admission(session, is_forced=sign_in.is_forced, proved_by=sign_in.proved_by)
            if not isinstance(due, Session):
                is_for_anyone = isinstance(due, flow.AskPassword) and due.takes_passkey and not sign_in.wanted
                return prompts.ask(work, None, flow.AskPassword() if is_for_anyone else due, {})
            return redirect(sign_in.wanted or url_for("account.page"), 303)
        step = flow.advance(work, errand.request, session, sign_in.proved_by)
        if not isinstance(step, Outcome):
            return prompts.ask(work, errand, step, {})
        signon_pending.finish(work, token)
        deliver = errand.respond(work, step)
    return deliver()


@pages.post("/<token>")
def answer(token: str) -> ResponseReturnValue:
    is_giving_up = "decline" in request.form or "cancel" in request.form
    if "password" in request.form and not is_giving_up:
        return authenticate.take_password(token)
    repeats.claim()
    if is_giving_up:
        return _give_up(token)
    if challenge.is_passwordless():
        return authenticate.take_passkey(token)
    if challenge.is_answered() and not enrolment.is_answered():
        return authenticate.take_factor(token)
    if repeats.is_resent():
        return go_on(token)
    if enrolment.is_answered():
        return authenticate.take_enrolment(token)
    with current.runtime().writing(current.visitor()) as work:
        errand, session = context.resume(work, token).errand, session_cookie.session(work)
        if "switch" in request.form:
            session_cookie.switch_accounts(work)
        elif "accept" not in request.form:
            abort(400)
        elif session and "terms" in request.form:
            _take_terms(work, session)
        elif session and errand:
            consents.give(work, session, errand.request, request.form.get("shown", ""), request.form.getlist("share"))
    return go_on(token)


def _take_terms(work: Work, session: Session) -> None:
    """If the terms or the person changed while the page was open, it is simply shown again."""
    version = documents.current(work, documents.DocumentType.TERMS).version
    if request.form["terms"] == prompts.terms_shown(session.account.id, version) and not session.has_accepted_terms:
        credentials.accept_terms(work, session.account, version)


def _give_up(token: str) -> ResponseReturnValue:
    """Whoever leaves so believes that they are not signed in, and may walk away from the computer."""
    with current.runtime().writing(current.visitor()) as work:
        session = session_cookie.progress(work)
        is_ending = session is not None and signon_pending.answers_for(work, token, session)
        if session and not is_ending and signon_pending.has_proved(work, token, session):
            sessions.end_freshness(work, session)
    try:
        deliver = _cancel(token)
    finally:  # Also if the sign-in has timed out, or its service is gone.
        if is_ending:
            session_cookie.sign_out()
    return deliver() if deliver else redirect(url_for("about.start"), 303)


def _cancel(token: str) -> Delivery | None:
    with current.runtime().writing(current.visitor()) as work:
        pending = context.resume(work, token)
        if pending.errand is None:
            return None
        session, declined = session_cookie.progress(work), "decline" in request.form
        denied = flow.cancel(work, pending.errand.request, session, pending.sign_in.proved_by, declined=declined)
        signon_pending.finish(work, token)
        return pending.errand.respond(work, denied)
