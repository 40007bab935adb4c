"""Admin sessions. They store no rights: roles, the account and the identity provider are checked at every request."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Row, Select, bindparam, delete, insert, select, update

from vho.core import audit
from vho.core.actors import Actor, Grant
from vho.core.i18n import Texts
from vho.core.runtime import Runtime
from vho.core.secret import new_token
from vho.core.work import Work
from vho.models.admin_sessions import AdminSessionRow
from vho.models.signon import Participation, SessionRow
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account, Status
from vho.people.administrators import federated
from vho.people.administrators.federated import FederatedIdentity
from vho.people.authentication import directory_status
from vho.people.directories import directories
from vho.people.roles import roles
from vho.protocols.admin_auth import providers
from vho.protocols.admin_auth.sign_ins import IDENTITY, AdminLogin, Local, UnknownSignIn
from vho.protocols.saml.logout import state as logout_state

BY_TOKEN = select(AdminSessionRow).where(AdminSessionRow.token_hash == bindparam("token_hash"))

Stored = Row[*tuple[Any, ...]]


@dataclass(frozen=True, slots=True)
class FederatedAdmin:
    identity: FederatedIdentity
    institution: Texts


@dataclass(frozen=True, slots=True, kw_only=True)
class AdminSession:
    """A local administrator has `account` and `session_index`; a federated one `administrator_id` and `federated`."""

    id: int
    last_seen_at: datetime
    name: str
    actor_name: str
    grants: frozenset[Grant]
    account: Account | None = None
    session_index: str | None = None
    administrator_id: int | None = None
    federated: FederatedAdmin | None = None

    def actor(self, address: str | None) -> Actor:
        return Actor(name=self.actor_name, address=address, grants=self.grants)


def start(runtime: Runtime, visitor: Actor, login: AdminLogin, previous: str | None) -> str:
    """Returns the cookie. It may ask the person's directory, so call it outside any transaction."""
    if not login.is_fresh:
        raise UnknownSignIn()
    who, token = login.who, new_token()
    if isinstance(who, Local):
        with runtime.reading(visitor) as work:
            account = accounts.by_id(work, who.person_id)
        # The person may have left their directory since the SSO session began.
        directory_status.require_entry(runtime, visitor, account, None)
    with runtime.writing(visitor) as work:
        owner = _admit_local(work, who) if isinstance(who, Local) else _admit_federated(work, who)
        if previous:
            work.execute(delete(AdminSessionRow).where(AdminSessionRow.token_hash == _hash(work, previous)))
        times = {"started_at": work.now, "last_seen_at": work.now, "ends_at": login.ends_at}
        row = {"token_hash": _hash(work, token), "is_mfa": login.is_mfa, **times, **owner}
        work.execute(insert(AdminSessionRow), row)
    return token


def resume(work: Work, token: str | None) -> AdminSession | None:
    """None unless the session and its account or identity provider are all still valid. Writes nothing."""
    row = _stored(work, token)
    if row is None or _has_expired(work, row):
        return None
    if work.settings.administrators.require_mfa and not row.is_mfa:
        return None
    return _resume_federated(work, row) if row.person_id is None else _resume_local(work, row)


def has_timed_out(work: Work, token: str | None) -> bool:
    row = _stored(work, token)
    return row is not None and _has_expired(work, row)


def touch(work: Work, session: AdminSession) -> None:
    """Also keeps the sign-on session from idling out, so that signing out of that one still ends both."""
    if session.session_index:
        work.execute(
            update(SessionRow)
            .where(SessionRow.id.in_(_sign_on_session(session.session_index)))
            .where(SessionRow.last_seen_at > work.now - work.settings.sessions.idle)
            .values(last_seen_at=work.now)
        )
    work.execute(update(AdminSessionRow).where(AdminSessionRow.id == session.id).values(last_seen_at=work.now))


def end(work: Work, token: str | None) -> tuple[bool, str | None]:
    """Also ends the sign-on session, even after a timeout; otherwise the browser's next user could sign back in.

    Returns whether the administrator is federated (we cannot end their home session), and any logout ticket.
    """
    row = _stored(work, token)
    if row is None:
        return False, None
    account = None if row.person_id is None else accounts.by_id(work, row.person_id)
    origin = account and work.execute(_sign_on_session(row.session_index)).scalar()
    ticket = logout_state.unchecked_begin(work, row.person_id, [origin]) if origin else None
    if work.execute(delete(AdminSessionRow).where(AdminSessionRow.id == row.id)).rowcount:
        audit.record(work, audit.Event.ADMIN_SIGNED_OUT, **_about(work, account or row.administrator_id))
    return account is None, ticket


def _admit_local(work: Work, who: Local) -> dict[str, Any]:
    """A sign-out, a suspension or a new password since the assertion was made voids it."""
    account = accounts.by_id(work, who.person_id)
    origin = select(SessionRow.id).where(
        SessionRow.id.in_(_sign_on_session(who.session_index)),
        SessionRow.person_id == account.id,
        SessionRow.epoch == account.session_epoch,
    )
    if not work.execute(origin.with_for_update()).first():
        raise UnknownSignIn()
    _record_sign_in(work, account, roles.in_force(work, account))
    return {"person_id": account.id, "epoch": account.session_epoch, "session_index": who.session_index}


def _admit_federated(work: Work, identity: FederatedIdentity) -> dict[str, Any]:
    providers.find(work, identity.issuer)
    number = federated.unchecked_record_sign_in(work, identity)
    _record_sign_in(work, number, federated.grants_of(work, number), issuer=identity.issuer)
    return {"administrator_id": number, "identity": IDENTITY.dump_json(identity).decode()}


def _resume_local(work: Work, row: Stored) -> AdminSession | None:
    account = accounts.by_id(work, row.person_id)
    if account.session_epoch != row.epoch or account.status(work.today) is not Status.ACTIVE:
        return None
    if directories.is_stale(work, account) or (account.must_use_factor(work.today) and not row.is_mfa):
        return None
    return AdminSession(
        id=row.id,
        last_seen_at=row.last_seen_at,
        name=account.name,
        actor_name=account.principal_name,
        grants=roles.in_force(work, account),
        account=account,
        session_index=row.session_index,
    )


def _resume_federated(work: Work, row: Stored) -> AdminSession | None:
    identity = IDENTITY.validate_json(row.identity)
    provider = providers.find_external(work, identity.issuer)
    if provider is None:
        return None
    return AdminSession(
        id=row.id,
        last_seen_at=row.last_seen_at,
        name=identity.name or identity.label,
        actor_name=federated.actor_name(work, row.administrator_id),
        grants=federated.grants_of(work, row.administrator_id),
        administrator_id=row.administrator_id,
        federated=FederatedAdmin(identity, provider.presentation.names),
    )


def _stored(work: Work, token: str | None) -> Stored | None:
    return work.execute(BY_TOKEN, {"token_hash": _hash(work, token)}).first() if token else None


def _has_expired(work: Work, row: Stored) -> bool:
    limits = work.settings.sessions
    if row.ends_at and row.ends_at <= work.now - work.settings.saml.clock_skew:
        return True
    return bool(work.now >= min(row.started_at + limits.admin_lifetime, row.last_seen_at + limits.admin_idle))


def _sign_on_session(session_index: str) -> Select[int]:
    return select(Participation.session_id).where(Participation.session_index == session_index)


def _hash(work: Work, token: str) -> bytes:
    return work.secret.digest("admin session", token)


def _record_sign_in(work: Work, owner: Account | int, grants: frozenset[Grant], **details: Any) -> None:
    held = sorted({grant.role for grant in grants})
    audit.record(work, audit.Event.ADMIN_SIGNED_IN, roles=held, **_about(work, owner), **details)


def _about(work: Work, owner: Account | int) -> dict[str, Any]:
    """A federated administrator has no username, so that their rows never show in a local person's history."""
    if isinstance(owner, Account):
        return {"username": owner.username, "organisation": owner.organisation_slug}
    return {"administrator": federated.actor_name(work, owner)}
