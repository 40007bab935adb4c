"""The sign-on session behind the browser's cookie."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import Row, bindparam, delete, insert, or_, select, update

from vho import audit
from vho.people import accounts, authentication, directories, documents
from vho.people.accounts import Account, Status
from vho.people.models import Person
from vho.saml.assertions import new_id
from vho.secret import new_token
from vho.signon.admin_models import AdminSessionRow
from vho.signon.models import Participation, SessionRow
from vho.storage import upsert
from vho.work import Work

# Writing the time at every request would buy nothing.
IDLE_PRECISION = timedelta(seconds=10)
FRESH = timedelta(minutes=5)
"""For so long after a sign-in, a change that needs the password does not ask for it again."""

BY_TOKEN = (
    accounts.EVERYONE.join(SessionRow)
    .add_columns(SessionRow.id, SessionRow.password_at, SessionRow.last_seen_at, documents.TERMS_VERSION)
    .add_columns(authentication.SYNCED_AT)
    .where(SessionRow.token_hash == bindparam("token_hash"), SessionRow.epoch == Person.session_epoch)
    # A suspension, erasure or sign-out either comes before this request or waits for it.
    .with_for_update(of=(Person, SessionRow), key_share=True)
)
TOUCH = update(SessionRow).where(SessionRow.id == bindparam("session_id"))
PARTICIPATION = select(Participation.name_id, Participation.session_index).where(
    Participation.session_id == bindparam("session_id"),
    Participation.service == bindparam("service"),
    Participation.name_id_format == bindparam("name_id_format"),
)


@dataclass(frozen=True, slots=True)
class Session:
    id: int
    account: Account
    password_at: datetime
    has_accepted_terms: bool
    is_stale: bool
    """Its directory has not been read for too long. It opens nothing until a sync succeeds, but can be ended."""

    def is_fresh(self, now: datetime) -> bool:
        return now < self.password_at + FRESH


def resume(work: Work, token: str | None) -> Session | None:
    """None unless the session and its account are both alive now."""
    row = token and work.execute(BY_TOKEN, {"token_hash": work.secret.digest("session", token)}).first()
    if not row:
        return None
    account, (session_id, password_at, last_seen_at, terms_version, synced_at) = Account(*row[:-5]), row[-5:]
    limits = work.settings.sessions
    if work.now >= min(password_at + limits.lifetime, last_seen_at + limits.idle):
        return None
    if account.status(work.today) is not Status.ACTIVE:
        return None
    if work.now - last_seen_at >= IDLE_PRECISION:
        work.execute(TOUCH, {"session_id": session_id, "last_seen_at": work.now})
    is_stale = account.directory_id is not None and directories.is_too_old(synced_at, work.now)
    return Session(session_id, account, password_at, account.terms_version == terms_version, is_stale)


def start(work: Work, account: Account, previous: Session | None, user_agent: str | None = None) -> tuple[int, str]:
    """Returns the session's number and its new cookie. The same person keeps their session, and its services."""
    accounts.lock(work, account)
    token = new_token()
    fresh = {
        "token_hash": work.secret.digest("session", token),
        "password_at": work.now,
        "last_seen_at": work.now,
        "address": work.actor.address,
        "user_agent": user_agent,
    }
    if previous and (previous.account.id, previous.account.session_epoch) == (account.id, account.session_epoch):
        work.execute(TOUCH, {"session_id": previous.id, **fresh})
        session_id = previous.id
    else:
        if previous:
            end(work, previous)
        row = insert(SessionRow).values(person_id=account.id, epoch=account.session_epoch, **fresh)
        session_id = work.execute(row.returning(SessionRow.id)).scalar_one()
    audit.record(work, audit.Event.SIGNED_IN, username=account.username, organisation=account.organisation_slug)
    return session_id, token


def succeed(work: Work, session_id: int, account: Account, old_token: str) -> None:
    """The services of the browser's lapsed session still know the person, so a logout has to find them."""
    lapsed = behind(work, old_token)
    if lapsed and lapsed.person_id == account.id:
        earlier = update(SessionRow).where(or_(SessionRow.id == lapsed.id, SessionRow.successor_id == lapsed.id))
        work.execute(earlier.where(SessionRow.id != session_id).values(successor_id=session_id))


def behind(work: Work, token: str | None) -> Row[int, int] | None:
    """The `id` and `person_id` of the cookie's session, even if that has lapsed. Only for ending it."""
    stored = select(SessionRow.id, SessionRow.person_id).where(SessionRow.successor_id.is_(None))
    return work.execute(stored.where(SessionRow.token_hash == browser_hash(work, token))).first()


def browser_hash(work: Work, token: str | None) -> bytes:
    return work.secret.digest("session", token or "")


def carry_over(work: Work, session: Session, account: Account) -> str:
    """Lets this session alone outlive a new password. Its cookie changes, so that a copy of it ends too."""
    token = new_token()
    kept = {"token_hash": work.secret.digest("session", token), "epoch": account.session_epoch}
    work.execute(TOUCH, {"session_id": session.id, **kept})
    return token


def end(work: Work, session: Session) -> None:
    end_by_id(work, session.id, session.account)


def end_by_id(work: Work, session_id: int, account: Account, *, by: str | None = None) -> None:
    """Also ends the admin sessions that came from it. `by` is the service that asked for it."""
    # The sign-on session is always locked before its admin sessions, so that two requests cannot deadlock.
    work.execute(select(SessionRow.id).where(SessionRow.id == session_id).with_for_update())
    ending = or_(SessionRow.id == session_id, SessionRow.successor_id == session_id)
    indexes = select(Participation.session_index).join(SessionRow).where(ending)
    if work.execute(delete(AdminSessionRow).where(AdminSessionRow.session_index.in_(indexes))).rowcount:
        audit.record(
            work, audit.Event.ADMIN_SIGNED_OUT, username=account.username, organisation=account.organisation_slug
        )
    work.execute(delete(SessionRow).where(SessionRow.id == session_id))
    audit.record(
        work, audit.Event.SIGNED_OUT, username=account.username, organisation=account.organisation_slug, service=by
    )


def services_in(work: Work, session: Session) -> list[str]:
    joined = select(Participation.service).where(Participation.session_id == session.id).distinct()
    return sorted(work.execute(joined).scalars())


def name_id_told(work: Work, session: Session, service: str, name_id_format: str) -> str | None:
    key = {"session_id": session.id, "service": service, "name_id_format": name_id_format}
    return work.execute(PARTICIPATION, key).scalar()


def join(work: Work, session: Session, service: str, name_id_format: str, name_id: str | None) -> tuple[str, str]:
    """The NameID (a random one if none is given) and the SessionIndex, both the same for as long as the session."""
    key = {"session_id": session.id, "service": service, "name_id_format": name_id_format}
    known = work.execute(PARTICIPATION, key).first()
    if known and name_id in (None, known.name_id):
        return known.name_id, known.session_index
    told = {"name_id": name_id or new_id(), "session_index": new_id()}
    row = upsert(work.connection, Participation).values(**key, **told)
    work.execute(row.on_conflict_do_update(index_elements=list(key), set_=told))
    return told["name_id"], told["session_index"]
