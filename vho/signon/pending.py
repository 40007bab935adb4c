"""Pending sign-ins. Each has its own token and URL, so that two browser tabs never interfere."""

from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import bindparam, insert, select, update

from vho.core.db.prepared import Prepared
from vho.core.errors import Refusal
from vho.core.secret import new_token
from vho.core.work import Work
from vho.models.signon import SignInRow
from vho.signon import sessions
from vho.signon.sessions import PartialSession, Session

REMEMBERED = timedelta(days=3)
"""How long a finished or expired sign-in is kept, so that its error page can link to the service."""

INSERT = Prepared(insert(SignInRow))
BY_TOKEN = Prepared(select(SignInRow.__table__).where(SignInRow.token_hash == bindparam("named")).with_for_update())
CHANGE = Prepared(update(SignInRow).where(SignInRow.token_hash == bindparam("named")))


class SignInEnded(Refusal):
    def __init__(self, service: str | None, *, is_answered: bool = False) -> None:
        super().__init__("The sign-in is answered already." if is_answered else "The sign-in has timed out.")
        self.service, self.is_answered = service, is_answered


@dataclass(frozen=True, slots=True)
class SignIn:
    service: str | None
    """None for a sign-in to the account pages."""
    message: str | None
    """The service's request as its protocol serialised it. The core does not read it."""
    proved_by: int | None = None
    """The session that authenticated during this sign-in."""
    wanted: str | None = None
    """The URL of the account page to return to."""
    is_forced: bool = False


def begin(
    work: Work, service: str | None, message: str | None = None, *, wanted: str | None = None, is_forced: bool = False
) -> str:
    token = new_token()
    row = {
        "token_hash": _hash(work, token),
        "service": service,
        "request": message,
        "wanted": wanted,
        "is_forced": is_forced,
        "is_answered": False,
        "begun_at": work.now,
    }
    work.run(INSERT, row)
    return token


def resume(work: Work, token: str) -> SignIn:
    row = work.first(BY_TOKEN, {"named": _hash(work, token)})
    if row is None:
        raise SignInEnded(None)
    if row.service is None:
        return SignIn(None, None, row.proved_by, row.wanted, row.is_forced)
    if row.is_answered or work.now >= row.begun_at + work.settings.sessions.sign_in_lifetime:
        raise SignInEnded(row.service, is_answered=row.is_answered)
    return SignIn(row.service, row.request, row.proved_by)


def record_authentication(work: Work, token: str, session_id: int, *, is_opened: bool) -> None:
    opened = {"opened": session_id} if is_opened else {}
    work.run(CHANGE, {"named": _hash(work, token), "proved_by": session_id, **opened})


def record_session_created(work: Work, token: str, session_id: int) -> None:
    work.run(CHANGE, {"named": _hash(work, token), "opened": session_id})


def owns_session(work: Work, token: str, session: Session | PartialSession) -> bool:
    """Whether cancelling ends the session: this sign-in created it, or another left it partial.

    Also works after the sign-in has timed out.
    """
    row = work.first(BY_TOKEN, {"named": _hash(work, token)})
    if row is None or row.is_answered:
        return False
    return bool(row.opened == session.id or (isinstance(session, PartialSession) and row.proved_by != session.id))


def abandon(work: Work, token: str, session: Session | PartialSession) -> bool:
    """Whether the caller must end the session. One that stays loses any freshness that this sign-in gave it.

    A person who cancels believes that they are not signed in, and may leave the computer.
    """
    if owns_session(work, token, session):
        return True
    row = work.first(BY_TOKEN, {"named": _hash(work, token)})
    if row and row.proved_by == session.id:
        sessions.unchecked_end_freshness(work, session)
    return False


def finish(work: Work, token: str) -> None:
    work.run(CHANGE, {"named": _hash(work, token), "is_answered": True, "request": None, "proved_by": None})


def _hash(work: Work, token: str) -> bytes:
    return work.secret.digest("sign-in", token)
