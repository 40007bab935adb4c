"""The session of the admin interface. It holds no rights: roles and the account are read again at every request."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Select, bindparam, delete, insert, select, update

from vho import audit
from vho.actors import Actor, Grant
from vho.people import accounts, roles
from vho.people.accounts import Account, Status
from vho.people.models import Person
from vho.secret import new_token
from vho.signon import sessions
from vho.signon.admin_models import AdminSessionRow
from vho.signon.admin_sign_ins import Arrival, NotAwaited
from vho.signon.models import Participation, SessionRow
from vho.work import Work

BY_TOKEN = (
    accounts.EVERYONE.join(AdminSessionRow)
    .add_columns(
        AdminSessionRow.id, AdminSessionRow.session_index, AdminSessionRow.started_at, AdminSessionRow.last_seen_at
    )
    .where(AdminSessionRow.token_hash == bindparam("token_hash"), AdminSessionRow.epoch == Person.session_epoch)
)


@dataclass(frozen=True, slots=True)
class AdminSession:
    id: int
    session_index: str
    started_at: datetime
    last_seen_at: datetime
    account: Account
    grants: frozenset[Grant]
    administrator_id: int | None = None

    @property
    def name(self) -> str:
        return self.account.name

    def actor(self, address: str | None) -> Actor:
        return Actor(name=self.account.principal_name, address=address, grants=self.grants)


def start(work: Work, arrival: Arrival, previous: str | None) -> str:
    """Returns the cookie. A sign-out, a suspension or a new password since the assertion was made voids it."""
    account = accounts.by_id(work, arrival.person_id)
    origin = select(SessionRow.id).where(
        SessionRow.id.in_(_origin(arrival.session_index)),
        SessionRow.person_id == account.id,
        SessionRow.epoch == account.session_epoch,
    )
    if not work.execute(origin.with_for_update()).first():
        raise NotAwaited()
    if previous:
        work.execute(delete(AdminSessionRow).where(AdminSessionRow.token_hash == _hash(work, previous)))
    token = new_token()
    row = {
        "token_hash": _hash(work, token),
        "person_id": account.id,
        "epoch": account.session_epoch,
        "session_index": arrival.session_index,
        "started_at": work.now,
        "last_seen_at": work.now,
    }
    work.execute(insert(AdminSessionRow), row)
    _record(work, audit.Event.ADMIN_SIGNED_IN, account, roles=sorted({g.role for g in roles.held_by(work, account)}))
    return token


def resume(work: Work, token: str | None) -> AdminSession | None:
    """None unless the session and its account are both alive now. Writes nothing."""
    session = _stored(work, token)
    if session is None or _is_over(work, session) or session.account.status(work.today) is not Status.ACTIVE:
        return None
    return session


def has_timed_out(work: Work, token: str | None) -> bool:
    session = _stored(work, token)
    return session is not None and _is_over(work, session)


def touch(work: Work, session: AdminSession) -> None:
    """Work here also keeps the sign-on session from idling, so that signing out of that one still ends both."""
    work.execute(
        update(SessionRow)
        .where(SessionRow.id.in_(_origin(session.session_index)))
        .where(SessionRow.last_seen_at > work.now - work.settings.sessions.idle)
        .values(last_seen_at=work.now)
    )
    work.execute(update(AdminSessionRow).where(AdminSessionRow.id == session.id).values(last_seen_at=work.now))


def end(work: Work, token: str | None) -> None:
    """Ends the sign-on session too, even if this one has timed out: else the next visitor would walk back in."""
    session = _stored(work, token)
    if session is None:
        return
    if origin := work.execute(_origin(session.session_index)).scalar():
        sessions.end_by_id(work, origin, session.account)
    if work.execute(delete(AdminSessionRow).where(AdminSessionRow.id == session.id)).rowcount:
        _record(work, audit.Event.ADMIN_SIGNED_OUT, session.account)


def _stored(work: Work, token: str | None) -> AdminSession | None:
    row = token and work.execute(BY_TOKEN, {"token_hash": _hash(work, token)}).first()
    if not row:
        return None
    account, (number, session_index, started_at, last_seen_at) = Account(*row[:-4]), row[-4:]
    return AdminSession(number, session_index, started_at, last_seen_at, account, roles.held_by(work, account))


def _is_over(work: Work, session: AdminSession) -> bool:
    limits = work.settings.sessions
    return work.now >= min(session.started_at + limits.admin_lifetime, session.last_seen_at + limits.admin_idle)


def _origin(session_index: str) -> Select[int]:
    return select(Participation.session_id).where(Participation.session_index == session_index)


def _hash(work: Work, token: str) -> bytes:
    return work.secret.digest("admin session", token)


def _record(work: Work, event: audit.Event, account: Account, **details: Any) -> None:
    audit.record(work, event, username=account.username, organisation=account.organisation_slug, **details)
