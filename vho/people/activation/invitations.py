"""The state of a person's invitation, and when an unused registration is purged."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from typing import Any

from sqlalchemy import ColumnElement, Row, Select, case, func, select
from sqlalchemy.orm import aliased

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
_HAS_ARRIVED = (
    Link.purpose.is_not(None) & Queued.due_at.is_(None) & (Queued.sent_at.is_not(None) | Link.mailed_to.is_(None))
)
IS_PURGEABLE = _HAS_ARRIVED & ~roles.HOLDS_A_ROLE & Person.held_at.is_(None) & ~_IS_ACTIVE_IN_SCIM
"""For a statement that is built on `select_with_invitation`."""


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
    reminded_at: datetime | None = None
    """When the mail server took the reminder."""


def of(work: Work, account: Account) -> Invitation:
    # On PostgreSQL the person may have been deleted since the statement that found them.
    if (invitation := states(work, [account]).get(account.id)) is None:
        raise UnknownPerson(account.username)
    return invitation


def states(work: Work, accounts: Iterable[Account]) -> dict[int, Invitation]:
    """By person id, in one statement. The caller has checked the permission to see the accounts."""
    statement = select_with_invitation(
        *(Person.id, Person.invited_at, Person.activated_at, Person.starts_on, Person.expires_on),
        *(Link.expires_at, Queued.created_at, Queued.failure),
        _reminder_sent_at().label("reminded_at"),
        state_column(work.now).label("state"),
        IS_PURGEABLE.label("is_purgeable"),
    ).where(Person.id.in_([account.id for account in accounts]))
    return {row.id: _invitation(work, row) for row in work.execute(statement)}


def select_with_invitation(*columns: Any) -> Select[*tuple[Any, ...]]:
    """From people, each with their activation link and their latest invitation mail, if any."""
    mail = aliased(Queued)
    last_mail = select(func.max(mail.id)).where(mail.person_id == Person.id, mail.kind == Mail.INVITATION)
    return (
        select(*columns)
        .select_from(Person)
        .outerjoin(Link, (Link.person_id == Person.id) & Link.purpose.in_(FOR_ACTIVATION))
        .outerjoin(Queued, Queued.id == last_mail.correlate(Person).scalar_subquery())
    )


def state_column(now: datetime) -> ColumnElement[str]:
    """For a statement that is built on `select_with_invitation`."""
    return case(
        (Person.activated_at.is_not(None) & Person.invited_at.is_not(None), InvitationState.USED.value),
        (Person.activated_at.is_not(None), InvitationState.NONE.value),
        (Queued.due_at.is_not(None), InvitationState.WAITING.value),
        (Link.purpose.is_(None), InvitationState.NONE.value),
        (Link.mailed_to.is_not(None) & Queued.failure.is_not(None), InvitationState.FAILED.value),
        (Link.expires_at <= now, InvitationState.LAPSED.value),
        (Link.purpose == Purpose.LETTER, InvitationState.PRINTED.value),
        (Link.mailed_to.is_not(None), InvitationState.SENT.value),
        else_=InvitationState.SHOWN.value,
    )


def _reminder_sent_at() -> ColumnElement[datetime | None]:
    mail = aliased(Queued)
    theirs = (mail.person_id == Person.id, mail.kind == Mail.INVITATION_REMINDER, mail.created_at >= Link.reminded_at)
    return select(func.max(mail.sent_at)).where(*theirs).correlate(Person, Link).scalar_subquery()


def _invitation(work: Work, row: Row[*tuple[Any, ...]]) -> Invitation:
    state = InvitationState(row.state)
    if state is InvitationState.NONE:
        return Invitation(state)
    if state is InvitationState.USED:
        return Invitation(state, row.activated_at)
    if state is InvitationState.WAITING:
        return Invitation(state, row.created_at, failure=row.failure)
    if state is InvitationState.FAILED:
        return Invitation(state, row.invited_at, row.expires_at, row.failure)
    purge_at = _purge_at(work, row) if row.is_purgeable else None
    purge_on = purge_at.astimezone(work.settings.zone).date() if purge_at else None
    return Invitation(state, row.invited_at, row.expires_at, None, purge_at, purge_on, row.reminded_at)


def _purge_at(work: Work, row: Row[*tuple[Any, ...]]) -> datetime | None:
    """Keep `invitation_filters._is_purged_before` in step."""
    settings, zone = work.settings.accounts, work.settings.zone
    since: datetime = (
        max(row.invited_at, datetime.combine(row.starts_on, time(), zone)) if row.starts_on else row.invited_at
    )
    moment: datetime = max(since.astimezone(UTC) + settings.activation_period, row.expires_at + settings.purge_delay)
    days_after_end = (moment.astimezone(zone).date() - row.expires_on).days
    return moment if days_after_end <= settings.grace_days else None
