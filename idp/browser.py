"""What the guest's browser holds: the sign-on session, and the mark of a browser that has signed in before."""

from flask import request

from vho.people import throttles
from vho.people.accounts import Account
from vho.secret import new_token
from vho.signon import sessions
from vho.signon.sessions import Session
from vho.web import cookies
from vho.work import Work

SESSION_COOKIE = "session"
BROWSER_COOKIE = "browser"
LONGEST_USER_AGENT = 300


def session(work: Work) -> Session | None:
    return sessions.resume(work, cookies.read(SESSION_COOKIE))


def sign_in(work: Work, account: Account) -> int:
    user_agent = "".join(filter(str.isprintable, request.headers.get("User-Agent", "")[:LONGEST_USER_AGENT]))
    session_id, token = sessions.start(work, account, session(work), user_agent or None)
    cookies.write(SESSION_COOKIE, token)
    remember(work, account)
    return session_id


def stay_signed_in(work: Work, kept: Session, account: Account) -> None:
    """After a new password, which has ended every session and the trust in every browser."""
    cookies.write(SESSION_COOKIE, sessions.carry_over(work, kept, account))
    remember(work, account)


def sign_out(work: Work) -> None:
    if ending := session(work):
        sessions.end(work, ending)
    cookies.remove(SESSION_COOKIE)


def mark() -> str | None:
    return (cookies.read(BROWSER_COOKIE) or "")[:64] or None


def remember(work: Work, account: Account) -> None:
    """From now on, other people's guessing does not hold this browser back."""
    token = mark() or new_token()
    throttles.trust_browser(work, account.username, token)
    cookies.write(BROWSER_COOKIE, token, throttles.BROWSER_TRUST)
