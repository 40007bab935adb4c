"""Handles the sign-in forms: password, passkey, second factor and enrolment.

A form resent by Back or Reload counts against the rate limit but signs nobody in, since its sender may have left.
"""

from functools import partial

from flask import render_template, request, url_for
from flask import session as form_cookie
from flask.typing import ResponseReturnValue

from idp import session_cookie
from idp.account import gate
from idp.factors import challenge, enrolment
from idp.sign_in import context
from idp.sign_in.context import next_step
from idp.sign_in.prompts import RESENT, Errors, SignInForm, ask
from vho.core.errors import InvalidInput
from vho.core.work import Work
from vho.people.authentication import authentication
from vho.people.authentication.authentication import WrongCredentials
from vho.people.authentication.second_factor import Proof
from vho.people.mfa.inventory import Enrolled
from vho.people.mfa.reauthentication import SessionRevoked
from vho.people.throttling.rate_limits import Throttled
from vho.signon import flow, sessions
from vho.signon import pending as signon_pending
from vho.signon.sessions import PartialSession, Session
from vho.web import current, double_submit

FactorStep = flow.AskFactor | flow.AskEnrolment


def take_password(token: str) -> ResponseReturnValue:
    runtime, visitor, form = current.runtime(), current.visitor(), SignInForm()
    try:
        verified = authentication.authenticate(
            runtime,
            visitor,
            form.username.data,
            form.password.data,
            browser=session_cookie.browser_token(),
            writing=double_submit.writing,
            service_of=partial(_resume, token),
        )
    except WrongCredentials as wrong:
        return _first_page(token, {"password": wrong.reason})
    except Throttled as throttled:
        return _too_many(_first_page(token, {"password": throttled.reason}), throttled)
    if double_submit.is_resent():
        return _ask_again(token)
    with runtime.writing(visitor) as work:
        pending, session = context.resume(work, token), session_cookie.session(work)
        if session and sessions.belongs_to(session, verified) and pending.lacks_password(work, session):
            session_cookie.add_password(work, session, verified)
        else:
            session_cookie.sign_in(work, token, verified)
        return double_submit.keep(work, next_step(token))


def take_passkey(token: str) -> ResponseReturnValue:
    with current.runtime().reading() as work:
        service = context.resume(work, token).sign_in.service
    try:
        proof = challenge.check_passwordless(service)
    except InvalidInput as invalid:
        with current.runtime().writing(current.visitor()) as work:
            _resume(token, work)
        return _first_page(token, invalid.errors)
    if double_submit.is_resent():
        return _ask_again(token)
    with current.runtime().writing(current.visitor()) as work:
        signon_pending.resume(work, token)
        session_cookie.sign_in(work, token, proof)
    return next_step(token)


def take_factor(token: str) -> ResponseReturnValue:
    runtime, visitor = current.runtime(), current.visitor()
    with runtime.writing(visitor) as work:
        pending, session = context.resume(work, token), session_cookie.authentication_state(work)
        if not (session and _is_due(pending.due(work, session), flow.AskFactor)):
            return next_step(token)
    try:
        proof = challenge.check(session.account, service=pending.sign_in.service)
    except SessionRevoked:
        return next_step(token)
    except InvalidInput as invalid:
        return _same_page(token, flow.AskFactor, invalid.errors) or next_step(token)
    except Throttled as throttled:
        page = _same_page(token, flow.AskFactor, {challenge.answered_field(): throttled.reason})
        return _too_many(page, throttled) if page else next_step(token)
    if double_submit.is_resent():
        return _ask_again(token)
    # The session is read again: a reset or a suspension since the check may have ended it.
    with runtime.writing(visitor) as work:
        session = session_cookie.authentication_state(work)
        if session and sessions.belongs_to(session, proof.account):
            _add_factor(work, token, session, proof)
    return next_step(token)


def take_enrolment(token: str) -> ResponseReturnValue:
    try:
        with current.runtime().writing(current.visitor()) as work:
            pending, session = context.resume(work, token), session_cookie.authentication_state(work)
            if not (session and _is_due(pending.due(work, session), flow.AskEnrolment)):
                return next_step(token)
            enrolled = enrolment.finish(work, session)
            _add_factor(work, token, session, enrolled)
    except InvalidInput as invalid:
        return _same_page(token, flow.AskEnrolment, invalid.errors) or next_step(token)
    onward = url_for("sign_in.page", token=token)
    return render_template("sign_in/codes.html", account=enrolled.account, codes=enrolled.recovery_codes, onward=onward)


def _resume(token: str, work: Work) -> str | None:
    """Returns the sign-in's service. Someone who is signed in already keeps their saved language."""
    session_cookie.authentication_state(work)
    return context.resume(work, token).sign_in.service


def _ask_again(token: str) -> ResponseReturnValue:
    form_cookie[RESENT] = request.path
    return next_step(token)


def _add_factor(work: Work, token: str, session: Session | PartialSession, proof: Proof | Enrolled) -> None:
    if signon_pending.owns_session(work, token, session):
        signon_pending.record_session_created(work, token, session.id)
    session_cookie.add_factor(work, session, proof)


def _is_due(step: object, kind: type[FactorStep]) -> bool:
    return isinstance(step, kind) and gate.is_form_of(step.account)


def _first_page(token: str, errors: Errors) -> str:
    with current.runtime().reading() as work:
        return ask(work, context.resume(work, token).target, flow.AskPassword(), errors)


def _same_page(token: str, kind: type[FactorStep], errors: Errors) -> str | None:
    with current.runtime().writing(current.visitor()) as work:
        pending = context.resume(work, token)
        step = pending.due(work, session_cookie.authentication_state(work))
        return ask(work, pending.target, step, errors) if isinstance(step, kind) else None


def _too_many(page: str, throttled: Throttled) -> ResponseReturnValue:
    return page, 429, {"Retry-After": throttled.retry_after}
