"""The sign-in views. A sign-in has one URL: GET shows the step that is due, and POST answers it and redirects back."""

from contextlib import suppress

from flask import Blueprint, abort, redirect, url_for
from flask.typing import ResponseReturnValue

from idp import session_cookie
from idp.factors import challenge, enrolment
from idp.sign_in import authenticate, context, prompts
from idp.sign_in.context import next_step
from vho.core.stale import StaleForm
from vho.people.accounts.accounts import Account
from vho.people.credentials import credentials
from vho.signon import flow, pending
from vho.signon.outcomes import Outcome
from vho.signon.release import consents
from vho.signon.sessions import Session
from vho.web import current, double_submit
from vho.web.forms import ButtonField, CheckboxListField, Form, HiddenField, PasswordField

pages = Blueprint("sign_in", __name__, url_prefix="/sign-in")


class StepForm(Form):
    """Tells which step a POST answers, and holds the answer to the terms or the consent page."""

    password = PasswordField()
    terms = HiddenField()
    shown = HiddenField()
    share = CheckboxListField()
    accept = ButtonField()
    decline = ButtonField()
    cancel = ButtonField()
    switch = ButtonField()


@pages.get("", strict_slashes=True)
def anew() -> ResponseReturnValue:
    """Starts a sign-in to the account pages that ignores any existing session."""
    with current.runtime().writing(current.visitor()) as work:
        return redirect(url_for(".page", token=pending.begin(work, None, is_forced=True)), 303)


@pages.app_template_global()
def url_of_own(account: Account) -> str:
    """The URL of this account's page. A mailed link may be opened where someone else is signed in."""
    with current.runtime().writing(current.visitor()) as work:
        holder = session_cookie.holder(work)
    return url_for("account.page" if holder and holder.id == account.id else "sign_in.anew")


@pages.get("/<token>")
def page(token: str) -> ResponseReturnValue:
    with double_submit.writing() as work:
        resumed, session = context.resume(work, token), session_cookie.authentication_state(work)
        sign_in, target = resumed.sign_in, resumed.target
        if target is None:
            due = flow.admission(session, is_forced=sign_in.is_forced, proved_by=sign_in.proved_by)
            if not isinstance(due, Session):
                is_for_anyone = isinstance(due, flow.AskPassword) and due.takes_passkey and not sign_in.wanted
                return prompts.ask(work, None, flow.AskPassword() if is_for_anyone else due, {})
            return redirect(sign_in.wanted or url_for("account.page"), 303)
        step = flow.advance(work, target.request, session, sign_in.proved_by)
        if not isinstance(step, Outcome):
            return prompts.ask(work, target, step, {})
        pending.finish(work, token)
        deliver = target.respond(work, step)
    return deliver()


@pages.post("/<token>")
def answer(token: str) -> ResponseReturnValue:
    form = StepForm()
    is_cancelling = form.decline.pressed or form.cancel.pressed
    if form.password.raw_data and not is_cancelling:
        return authenticate.take_password(token)
    double_submit.claim()
    if is_cancelling:
        return _cancel(token, declined=form.decline.pressed)
    if challenge.is_passwordless():
        return authenticate.take_passkey(token)
    if challenge.is_answered() and not enrolment.is_answered():
        return authenticate.take_factor(token)
    if double_submit.is_resent():
        return next_step(token)
    if enrolment.is_answered():
        return authenticate.take_enrolment(token)
    with current.runtime().writing(current.visitor()) as work:
        target, session = context.resume(work, token).target, session_cookie.session(work)
        if form.switch.pressed:
            session_cookie.switch_accounts(work)
        elif not form.accept.pressed:
            abort(400)
        elif session and form.terms.raw_data:
            if not session.has_accepted_terms:
                with suppress(StaleForm):  # The next step shows the page again.
                    credentials.accept_terms(work, session.account, seen=form.terms.data)
        elif session and target:
            consents.give(work, session, target.request, form.shown.data, form.share.data)
    return next_step(token)


def _cancel(token: str, *, declined: bool) -> ResponseReturnValue:
    with current.runtime().writing(current.visitor()) as work:
        session = session_cookie.authentication_state(work)
        is_ending = session is not None and pending.abandon(work, token, session)
    try:
        with current.runtime().writing(current.visitor()) as work:
            resumed = context.resume(work, token)
            if resumed.target is None:
                return redirect(url_for("about.start"), 303)
            session, proved_by = session_cookie.authentication_state(work), resumed.sign_in.proved_by
            denied = flow.cancel(work, resumed.target.request, session, proved_by, declined=declined)
            pending.finish(work, token)
            deliver = resumed.target.respond(work, denied)
    finally:  # Also if the sign-in has timed out, or its service is gone.
        if is_ending:
            session_cookie.sign_out()
    return deliver()
