"""What the guest's browser holds: the sign-on session, and the mark of a browser that has signed in before."""

import re
from urllib.parse import unquote_to_bytes

from flask import request

from vho import printable
from vho.people import throttles
from vho.people.accounts import Account
from vho.secret import new_token
from vho.signon import sessions
from vho.signon.sessions import Progress, Session, Unfinished
from vho.web import cookies
from vho.work import Work

SESSION_COOKIE = "session"
BROWSER_COOKIE = "browser"
LONGEST_USER_AGENT = 300


def cookie() -> str | None:
    """It stays after a logout. It then opens nothing, but tells whose browser may carry that logout on."""
    return cookies.read(SESSION_COOKIE)


def session(work: Work) -> Session | None:
    """None also while a second factor is due."""
    return sessions.resume(work, cookie())


def progress(work: Work) -> Progress:
    """Only for the steps of a sign-in."""
    return sessions.progress(work, cookie())


def sign_in(work: Work, account: Account, *, by_passkey: bool = False) -> int:
    user_agent = printable.only(request.headers.get("User-Agent", "")[:LONGEST_USER_AGENT])
    previous = progress(work)
    session_id, token = sessions.start(work, account, previous, user_agent or None, by_passkey=by_passkey)
    if previous is None and (old_token := cookie()):
        sessions.succeed(work, session_id, account, old_token)
    cookies.write(SESSION_COOKIE, token)
    if by_passkey or not sessions.takes_two_factors(work, account):
        remember(work, account)
    return session_id


def add_factor(work: Work, to: Session | Unfinished, account: Account) -> None:
    cookies.write(SESSION_COOKIE, sessions.add_factor(work, to, account))
    remember(work, account)


def add_password(work: Work, to: Session) -> None:
    cookies.write(SESSION_COOKIE, sessions.add_password(work, to))


def stay_signed_in(work: Work, kept: Session, account: Account) -> None:
    """After a new password or a factor's removal, which has ended every session."""
    cookies.write(SESSION_COOKIE, sessions.carry_over(work, kept, account))
    remember(work, account)


def sign_out(work: Work) -> None:
    """Here only: for changing accounts in the middle of a sign-in."""
    if ending := progress(work):
        sessions.end(work, ending)
    cookies.remove(SESSION_COOKIE)


def form_as_sent() -> dict[str, str]:
    """Werkzeug rewrites bytes that are not UTF-8, and a RelayState must never go back changed."""
    body, form = request.get_data(), request.form.to_dict()
    if "RelayState" in form and (sent := re.search(rb"(?:^|&)RelayState=([^&]*)", body)):
        form["RelayState"] = unquote_to_bytes(sent[1].replace(b"+", b" ")).decode(errors="surrogateescape")
    return form


def mark() -> str | None:
    return (cookies.read(BROWSER_COOKIE) or "")[:64] or None


def remember(work: Work, account: Account) -> None:
    """From now on, other people's guessing does not hold this browser back."""
    token = mark() or new_token()
    throttles.trust_browser(work, account.username, token)
    cookies.write(BROWSER_COOKIE, token, throttles.BROWSER_TRUST)
