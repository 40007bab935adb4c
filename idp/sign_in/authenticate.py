"""Handles the sign-in forms: password, passkey, second factor and enrolment.

A form resent by Back or Reload counts against the rate limit but signs nobody in, since its sender may have left.
"""

from flask import render_template, request, url_for
from flask import session as form_cookie
from flask.typing import ResponseReturnValue

from idp import session_cookie
from idp.account import gate
from idp.factors import challenge, enrolment
from idp.sign_in import context
from idp.sign_in.context import go_on
from idp.sign_in.prompts import LONGEST_USERNAME, RESENT, Errors, SignInForm, ask
from vho.core.errors import InvalidInput
from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.people.authentication import authentication
from vho.people.authentication.authentication import WrongCredentials
from vho.people.mfa.reauthentication import SessionRevoked
from vho.people.throttling.rate_limits import Throttled
from vho.signon import flow, sessions
from vho.signon import pending as signon_pending
from vho.signon.sessions import PartialSession, Session
from vho.web import current, repeats

FactorStep = flow.AskFactor | flow.AskEnrolment


def take_password(token: str) -> ResponseReturnValue:
    runtime, visitor = current.runtime(), current.visitor()
    form = SignInForm()
    username, password = form.username.data[:LONGEST_USERNAME], form.password.data
    try:
        with runtime.bulkheads.passwords.slot():
            with repeats.writing() as work:
                service = context.resume(work, token).service_id
                attempt = authentication.begin(work, username, browser=session_cookie.mark())
            attempt = authentication.check_hash(runtime, attempt, password)
        account = authentication.conclude(runtime, visitor, attempt, password, service=service)
    except WrongCredentials as wrong:
        return _first_page(token, {"password": wrong.reason})
    except Throttled as throttled:
        return _too_many(_first_page(token, {"password": throttled.reason}), throttled)
    if repeats.is_resent():
        return _ask_again(token)
    with runtime.writing(visitor) as work:
        pending, session = context.resume(work, token), session_cookie.session(work)
        if isinstance(session, Session) and sessions.is_of(session, account) and pending.lacks_password(session):
            session_cookie.add_password(work, session)
        else:
            session_cookie.sign_in(work, token, account)
        return repeats.keep(work, go_on(token))


def take_passkey(token: str) -> ResponseReturnValue:
    with current.runtime().reading() as work:
        service = context.resume(work, token).service_id
    try:
        proof = challenge.check_passwordless(service)
    except InvalidInput as invalid:
        return _first_page(token, invalid.faults)
    except Throttled as throttled:
        return _too_many(_first_page(token, {"passkey": throttled.reason}), throttled)
    if repeats.is_resent():
        return _ask_again(token)
    with current.runtime().writing(current.visitor()) as work:
        signon_pending.resume(work, token)
        session_cookie.sign_in(work, token, proof.account, by_passkey=True)
    return go_on(token)


def take_factor(token: str) -> ResponseReturnValue:
    runtime, visitor = current.runtime(), current.visitor()
    with runtime.writing(visitor) as work:
        pending, session = context.resume(work, token), session_cookie.progress(work)
        if not (session and _is_due(pending.due(work, session), flow.AskFactor)):
            return go_on(token)
    try:
        proof = challenge.check(session.account, service=pending.service_id)
    except SessionRevoked:
        return go_on(token)
    except InvalidInput as invalid:
        return _same_page(token, flow.AskFactor, invalid.faults) or go_on(token)
    except Throttled as throttled:
        page = _same_page(token, flow.AskFactor, {challenge.answered_field(): throttled.reason})
        return _too_many(page, throttled) if page else go_on(token)
    if repeats.is_resent():
        return _ask_again(token)
    # The session is read again: a reset or a suspension since the check may have ended it.
    with runtime.writing(visitor) as work:
        session = session_cookie.progress(work)
        if session and sessions.is_of(session, proof.account):
            _add_factor(work, token, session, proof.account)
    return go_on(token)


def take_enrolment(token: str) -> ResponseReturnValue:
    try:
        with current.runtime().writing(current.visitor()) as work:
            pending, session = context.resume(work, token), session_cookie.progress(work)
            if not (session and _is_due(pending.due(work, session), flow.AskEnrolment)):
                return go_on(token)
            enrolled = enrolment.finish(work, session)
            _add_factor(work, token, session, enrolled.account)
    except InvalidInput as invalid:
        return _same_page(token, flow.AskEnrolment, invalid.faults) or go_on(token)
    onward = url_for("sign_in.page", token=token)
    return render_template("sign_in/codes.html", account=enrolled.account, codes=enrolled.recovery_codes, onward=onward)


def _ask_again(token: str) -> ResponseReturnValue:
    form_cookie[RESENT] = request.path
    return go_on(token)


def _add_factor(work: Work, token: str, session: Session | PartialSession, account: Account) -> None:
    if signon_pending.answers_for(work, token, session):
        signon_pending.note_opened(work, token, session.id)
    session_cookie.add_factor(work, session, account)


def _is_due(step: object, kind: type[FactorStep]) -> bool:
    return isinstance(step, kind) and gate.is_form_of(step.account)


def _first_page(token: str, errors: Errors) -> str:
    with current.runtime().reading() as work:
        return ask(work, context.resume(work, token).target, flow.AskPassword(), errors)


def _same_page(token: str, kind: type[FactorStep], errors: Errors) -> str | None:
    with current.runtime().writing(current.visitor()) as work:
        pending = context.resume(work, token)
        step = pending.due(work, session_cookie.progress(work))
        return ask(work, pending.target, step, errors) if isinstance(step, kind) else None


def _too_many(page: str, throttled: Throttled) -> ResponseReturnValue:
    return page, 429, {"Retry-After": throttled.retry_after}
