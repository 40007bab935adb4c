"""The guest's cookies: the sign-on session, and the token of a trusted browser."""

from flask import request

from vho.core import sanitize
from vho.core.secret import new_token
from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.people.authentication.authentication import Verified
from vho.people.authentication.second_factor import Passwordless, Proof
from vho.people.mfa.inventory import Enrolled
from vho.people.mfa.reauthentication import Changed
from vho.people.throttling import throttles
from vho.protocols.saml.logout import front_channel
from vho.signon import pending, sessions
from vho.signon.sessions import AuthenticationState, PartialSession, Session
from vho.web import cookies, current, languages, visits

SESSION_COOKIE = "session"
BROWSER_COOKIE = "browser"
LONGEST_USER_AGENT = 300


def cookie() -> str | None:
    """The cookie outlives a logout. It then grants nothing, but identifies the browser that may finish the logout."""
    return cookies.read(SESSION_COOKIE)


def session(work: Work) -> Session | None:
    """None also while a second factor is due. From here on, the page is in the person's saved language."""
    if found := sessions.resume(work, cookie()):
        languages.prefer(found.account.language)
    return found


def authentication_state(work: Work) -> AuthenticationState:
    """Like `session`, but also returns a partial session. Only for the sign-in pages."""
    if found := sessions.authentication_state(work, cookie()):
        languages.prefer(found.account.language)
    return found


def holder(work: Work) -> Account | None:
    """Who is signed in, for the page of a mailed link. That may be another's, so it keeps its language."""
    found = sessions.authentication_state(work, cookie())
    return found.account if found else None


def sign_in(work: Work, sign_in_token: str, proof: Verified | Passwordless) -> None:
    account = proof.account if isinstance(proof, Proof) else proof
    user_agent = sanitize.strip_controls(request.headers.get("User-Agent", "")[:LONGEST_USER_AGENT])
    previous = authentication_state(work)
    session_id, token = sessions.start(work, proof, previous, user_agent or None)
    if previous is None and (old_token := cookie()):
        sessions.link_expired(work, session_id, account, old_token)
    cookies.write(SESSION_COOKIE, token)
    if isinstance(proof, Proof) or not sessions.requires_second_factor(work, account):
        trust_browser(work, account)
    was_open = isinstance(previous, Session) and previous.id == session_id
    pending.record_authentication(work, sign_in_token, session_id, is_opened=not was_open)


def add_factor(work: Work, to: Session | PartialSession, proof: Proof | Enrolled) -> None:
    cookies.write(SESSION_COOKIE, sessions.add_factor(work, to, proof))
    trust_browser(work, proof.account)


def add_password(work: Work, to: Session, verified: Verified) -> None:
    cookies.write(SESSION_COOKIE, sessions.add_password(work, to, verified))


def stay_signed_in(work: Work, kept: Session, account: Changed) -> None:
    """Keeps this session after a password change or a factor's removal, which ends all the others."""
    cookies.write(SESSION_COOKIE, sessions.keep_current(work, kept, account))
    trust_browser(work, account)


def sign_out() -> None:
    """Single Logout, in its own transaction. Services are called by SOAP or left for the browser to visit."""
    front_channel.sign_out(current.runtime(), current.visitor(), cookie())
    visits.end()


def switch_accounts(work: Work) -> None:
    """Ends our session without Single Logout, so that a pending sign-in can continue as someone else."""
    if ending := authentication_state(work):
        sessions.end(work, ending)
    cookies.remove(SESSION_COOKIE)
    visits.end()


def can_sign_out() -> bool:
    """True for an expired session too, since its services' sessions may still be open."""
    if not cookie():
        return False
    with current.runtime().reading() as work:
        return sessions.find_for_logout(work, cookie()) is not None


def browser_token() -> str | None:
    return (cookies.read(BROWSER_COOKIE) or "")[:64] or None


def trust_browser(work: Work, account: Account) -> None:
    """Trusts this browser, which exempts it from rate limits caused by other clients' failures."""
    token = browser_token() or new_token()
    throttles.trust_browser(work, account.username, token)
    cookies.write(BROWSER_COOKIE, token, throttles.BROWSER_TRUST)
