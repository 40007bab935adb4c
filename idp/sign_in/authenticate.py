"""Takes a password, a passkey, a second factor or an enrolment.

A proof that Back and Reload send again counts as a guess, but opens nothing: its owner may have left.
"""

from flask import render_template, request, url_for
from flask import session as form_cookie
from flask.typing import ResponseReturnValue

from idp import session_cookie
from idp.factors import challenge, enrolment, passkeys
from idp.sign_in import context
from idp.sign_in.context import go_on
from idp.sign_in.prompts import RESENT, Faults, ask
from vho.core.errors import InvalidInput
from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.people.authentication import authentication
from vho.people.authentication.authentication import WrongCredentials
from vho.people.mfa.inventory import Overtaken
from vho.people.throttling.throttles import Throttled
from vho.signon import flow, sessions
from vho.signon import pending as signon_pending
from vho.signon.sessions import PartialSession, Session
from vho.web import current, repeats

FactorStep = flow.AskFactor | flow.AskEnrolment


def take_password(token: str) -> ResponseReturnValue:
    runtime, visitor = current.runtime(), current.visitor()
    username, password = request.form.get("username", "")[:256], request.form["password"]
    try:
        with runtime.bulkheads.passwords.slot():
            with repeats.writing() as work:
                service = context.resume(work, token).service_id
                attempt = authentication.begin(work, username, browser=session_cookie.mark())
            attempt = authentication.check_hash(runtime, attempt, password)
        account = authentication.conclude(runtime, visitor, attempt, password, service=service)
    except WrongCredentials as wrong:
        return _first_page(token, {"password": wrong.reason}, username)
    except Throttled as held:
        return _held(_first_page(token, {"password": held.reason}, username), held)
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
    try:
        proof = passkeys.sign_in(service=_service_of(token))
    except InvalidInput as faulty:
        return _first_page(token, faulty.faults)
    except Throttled as held:
        return _held(_first_page(token, {"passkey": held.reason}), held)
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
    except Overtaken:
        return go_on(token)
    except InvalidInput as faulty:
        return _same_page(token, flow.AskFactor, faulty.faults) or go_on(token)
    except Throttled as held:
        page = _same_page(token, flow.AskFactor, {challenge.faulty_field(): held.reason})
        return _held(page, held) if page else go_on(token)
    if repeats.is_resent():
        return _ask_again(token)
    # The session is read again: a reset or a suspension since the check has ended it.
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
            enrolled = enrolment.finish(work, session.account)
            _add_factor(work, token, session, enrolled.account)
    except InvalidInput as faulty:
        return _same_page(token, flow.AskEnrolment, faulty.faults) or go_on(token)
    onward = url_for("sign_in.page", token=token)
    return render_template("sign_in/codes.html", account=enrolled.account, codes=enrolled.recovery_codes, onward=onward)


def _ask_again(token: str) -> ResponseReturnValue:
    form_cookie[RESENT] = request.path
    return go_on(token)


def _add_factor(work: Work, token: str, session: Session | PartialSession, account: Account) -> None:
    if signon_pending.answers_for(work, token, session):
        signon_pending.note_opened(work, token, session.id)
    session_cookie.add_factor(work, session, account)


def _service_of(token: str) -> str | None:
    with current.runtime().reading() as work:
        return context.resume(work, token).service_id


def _is_due(step: object, kind: type[FactorStep]) -> bool:
    """A form names its `owner`, so that one left open never counts for whoever has signed in since."""
    return isinstance(step, kind) and request.form.get("owner") == step.account.username


def _first_page(token: str, faults: Faults, username: str = "") -> str:
    with current.runtime().reading() as work:
        return ask(work, context.resume(work, token).errand, flow.AskPassword(), faults, username)


def _same_page(token: str, kind: type[FactorStep], faults: Faults) -> str | None:
    with current.runtime().writing(current.visitor()) as work:
        pending = context.resume(work, token)
        step = pending.due(work, session_cookie.progress(work))
        return ask(work, pending.errand, step, faults) if isinstance(step, kind) else None


def _held(page: str, held: Throttled) -> ResponseReturnValue:
    return page, 429, {"Retry-After": str(int(held.wait.total_seconds()) + 1)}
