"""The state of a person's invitation, and when an unused registration is purged."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Any

from sqlalchemy import Row, func, select

from vho.core.i18n import LabelledEnum, _
from vho.core.outbox import Mail, Queued
from vho.core.work import Work
from vho.models.people import Link, Person
from vho.models.scim import ScimUser
from vho.people.accounts.accounts import Account, UnknownPerson
from vho.people.activation.links import FOR_ACTIVATION, Purpose
from vho.people.roles import roles

_PENDING = select(Person.id).where(Person.activated_at.is_(None))
IS_PENDING_LINK = Link.purpose.in_(FOR_ACTIVATION) & _PENDING.where(Person.id == Link.person_id).exists()
IS_PENDING_MAIL = (Queued.kind == Mail.INVITATION) & _PENDING.where(Person.id == Queued.person_id).exists()
"""These rows say whether an invitation reached the person, so they are kept until the account is activated."""

_KEPT_BY_CLIENT = select(ScimUser.person_id).where(
    ScimUser.person_id == Person.id,
    ScimUser.organisation_id == Person.organisation_id,
    ScimUser.folded_name.is_not(None),
)
_IS_ACTIVE_IN_SCIM = Person.suspended_at.is_(None) & _KEPT_BY_CLIENT.exists()


class InvitationState(LabelledEnum):
    NONE = "none", _("No invitation")
    WAITING = "waiting", _("Waiting to be sent")
    SENT = "sent", _("Invitation sent")
    FAILED = "failed", _("Sending failed")
    SHOWN = "shown", _("Link shown")
    PRINTED = "printed", _("Letter printed")
    LAPSED = "lapsed", _("Invitation lapsed")
    USED = "used", _("Invitation used")

    @property
    def is_open(self) -> bool:
        """The invitation works, or its mail is still queued."""
        return self in (InvitationState.WAITING, InvitationState.SENT, InvitationState.SHOWN, InvitationState.PRINTED)


@dataclass(frozen=True)
class Invitation:
    state: InvitationState
    at: datetime | None = None
    """When it was queued, sent, shown, printed or used."""
    expires_at: datetime | None = None
    failure: str | None = None
    """The mail server's error; for a mail that is still queued, that of the last attempt."""
    purge_at: datetime | None = None
    """Set only if the invitation was delivered, and the account and its grace period do not end first."""
    purge_on: date | None = None


def of(work: Work, account: Account) -> Invitation:
    # On PostgreSQL the person may have been deleted since the statement that found them.
    if (invitation := states(work, [account]).get(account.id)) is None:
        raise UnknownPerson(account.username)
    return invitation


def states(work: Work, accounts: Iterable[Account]) -> dict[int, Invitation]:
    """By person id, in one statement. The caller has checked the permission to see the accounts."""
    last_mail = select(func.max(Queued.id)).where(Queued.person_id == Person.id, Queued.kind == Mail.INVITATION)
    statement = (
        select(
            *(Person.id, Person.invited_at, Person.activated_at, Person.starts_on, Person.expires_on),
            *(Link.purpose, Link.mailed_to, Link.expires_at),
            *(Queued.created_at, Queued.due_at, Queued.sent_at, Queued.failure),
            (roles.HOLDS_A_ROLE | Person.held_at.is_not(None) | _IS_ACTIVE_IN_SCIM).label("is_kept"),
        )
        .select_from(Person)
        .outerjoin(Link, (Link.person_id == Person.id) & Link.purpose.in_(FOR_ACTIVATION))
        .outerjoin(Queued, Queued.id == last_mail.correlate(Person).scalar_subquery())
        .where(Person.id.in_([account.id for account in accounts]))
    )
    return {row.id: _invitation(work, row) for row in work.execute(statement)}


def _invitation(work: Work, row: Row[*tuple[Any, ...]]) -> Invitation:
    if row.activated_at and row.invited_at:
        return Invitation(InvitationState.USED, row.activated_at)
    if row.activated_at:
        return Invitation(InvitationState.NONE)
    if row.due_at:
        return Invitation(InvitationState.WAITING, row.created_at, failure=row.failure)
    failure = row.failure if row.mailed_to else None
    has_arrived = row.purpose and (row.sent_at or not row.mailed_to)
    purge_at = _purge_at(work, row) if has_arrived and not row.is_kept else None
    return Invitation(
        InvitationState.FAILED if failure else _state_of_link(work, row),
        row.invited_at if row.purpose else None,
        row.expires_at,
        failure,
        purge_at,
        purge_at.astimezone(work.settings.zone).date() if purge_at else None,
    )


def _state_of_link(work: Work, row: Row[*tuple[Any, ...]]) -> InvitationState:
    if row.purpose is None:
        return InvitationState.NONE
    if row.expires_at <= work.now:
        return InvitationState.LAPSED
    if row.purpose == Purpose.LETTER:
        return InvitationState.PRINTED
    return InvitationState.SENT if row.mailed_to else InvitationState.SHOWN


def _purge_at(work: Work, row: Row[*tuple[Any, ...]]) -> datetime | None:
    since: datetime = row.invited_at
    if row.starts_on and row.starts_on > since.astimezone(work.settings.zone).date():
        since = datetime.combine(row.starts_on, time(), work.settings.zone)
    moment: datetime = max(since + work.settings.accounts.activation_period, row.expires_at)
    days_after_end = (moment.astimezone(work.settings.zone).date() - row.expires_on).days
    return moment if days_after_end <= work.settings.accounts.grace_days else None
