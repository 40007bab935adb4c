"""Selecting people by the state of their invitation, or by what is about to happen to it."""

from datetime import UTC, datetime, time, timedelta

from sqlalchemy import ColumnElement, and_, or_

from vho.core.i18n import LabelledEnum, _
from vho.core.work import Work
from vho.models.people import Link, Person
from vho.people.activation import invitations
from vho.people.activation.invitations import InvitationState

SOON = timedelta(days=3)
DELIVERED = (InvitationState.SENT, InvitationState.SHOWN, InvitationState.PRINTED)


class InvitationFilter(LabelledEnum):
    NONE = "none", InvitationState.NONE.label
    WAITING = "waiting", InvitationState.WAITING.label
    SENT = "sent", InvitationState.SENT.label
    FAILED = "failed", InvitationState.FAILED.label
    SHOWN = "shown", InvitationState.SHOWN.label
    PRINTED = "printed", InvitationState.PRINTED.label
    LAPSING = "lapsing", _("Lapses soon")
    LAPSED = "lapsed", InvitationState.LAPSED.label
    PURGING = "purging", _("Unused, deleted soon")
    USED = "used", InvitationState.USED.label


def matches(work: Work, chosen: InvitationFilter) -> ColumnElement[bool]:
    """A condition for any statement that selects from people."""
    is_activated = Person.activated_at.is_not(None)
    if chosen is InvitationFilter.USED:
        return is_activated & Person.invited_at.is_not(None)
    pending = invitations.select_with_invitation(Person.id).where(~is_activated, _condition(work, chosen))
    is_chosen = Person.id.in_(pending.correlate(None))
    return is_chosen | (is_activated & Person.invited_at.is_(None)) if chosen is InvitationFilter.NONE else is_chosen


def is_lapsing(work: Work) -> ColumnElement[bool]:
    """The time for a reminder has come. For a statement that is built on `invitations.select_with_invitation`."""
    period = min(work.settings.accounts.invitation_reminder, work.settings.accounts.invitation_lifetime / 2)
    return invitations.state_column(work.now).in_(DELIVERED) & (Link.expires_at <= work.now + period)


def _condition(work: Work, chosen: InvitationFilter) -> ColumnElement[bool]:
    if chosen is InvitationFilter.LAPSING:
        return is_lapsing(work)
    if chosen is InvitationFilter.PURGING:
        return invitations.IS_PURGEABLE & _is_purged_soon(work)
    return invitations.state_column(work.now) == chosen.value


def _is_purged_soon(work: Work) -> ColumnElement[bool]:
    """Day by day, since the two databases share no date arithmetic. The end of the grace period may come first."""
    grace = timedelta(days=work.settings.accounts.grace_days)
    days = [work.today + timedelta(days=number) for number in range(SOON.days + 1)]
    return or_(
        *(
            _is_purged_before(work, datetime.combine(day + timedelta(days=1), time(), work.settings.zone))
            & (Person.expires_on >= day - grace)
            for day in days
        )
    )


def _is_purged_before(work: Work, moment: datetime) -> ColumnElement[bool]:
    settings, moment = work.settings.accounts, moment.astimezone(UTC)
    waiting_since = moment - settings.activation_period
    last_start = (waiting_since - timedelta.resolution).astimezone(work.settings.zone).date()
    return and_(
        Link.expires_at < moment - settings.purge_delay,
        Person.invited_at < waiting_since,
        Person.starts_on.is_(None) | (Person.starts_on <= last_start),
    )
