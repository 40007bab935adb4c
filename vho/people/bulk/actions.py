"""The bulk actions, and the verbs by which each changes one person."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import update

from vho.core.actors import Right
from vho.core.work import Work
from vho.models.cohorts import Cohort, CohortMember
from vho.people.accounts.accounts import Account
from vho.people.activation import letters, links
from vho.people.activation.letters import Letter
from vho.people.groups import groups
from vho.people.lifecycle import cohort_membership, lifecycle
from vho.people.lifecycle.details import details_of
from vho.people.roles import roles


class BulkAction(StrEnum):
    INVITE = "invite"
    LETTERS = "letters"
    EXTEND = "extend"
    AFFILIATE = "affiliate"
    ADMIT = "admit"
    JOIN = "join"
    DISMISS = "dismiss"
    SUSPEND = "suspend"
    RESUME = "resume"
    END = "end"
    MOVE = "move"

    @property
    def invites(self) -> bool:
        return self in (BulkAction.INVITE, BulkAction.LETTERS)

    @property
    def right(self) -> Right:
        return Right.SEND_LINKS if self.invites else Right.MANAGE_PEOPLE


@dataclass(frozen=True)
class BulkRequest:
    """A run stores it, so the field names stay."""

    action: BulkAction
    until: date | None = None
    """The new last day, for EXTEND; ADMIT extends to it anyone who would end sooner. For JOIN, the membership's."""
    affiliations: tuple[str, ...] = ()
    cohort_id: int | None = None
    """For ADMIT and MOVE. DISMISS without one takes people out of whichever they are in."""
    group_id: int | None = None
    old_start: date | None = None
    old_end: date | None = None
    """MOVE gives the cohort's dates to those who have the old ones. A date that has not changed is None."""
    replaces_up_to: datetime | None = None
    """A working invitation is replaced only if it is no newer than this, so that a form sent twice voids no link."""

    def moves_start_of(self, account: Account) -> bool:
        return self.old_start is not None and account.starts_on == self.old_start


def lock_target(work: Work, order: BulkRequest) -> None:
    """Lock order: the cohort or the group first, then the people."""
    if order.cohort_id:
        cohort_membership.lock(work, order.cohort_id)
    if order.group_id:
        groups.lock(work, groups.find(work, order.group_id))


def apply(work: Work, order: BulkRequest, account: Account) -> Letter | None:
    """Each verb checks the permission, and refuses before it writes."""
    until = order.until.isoformat() if order.until else ""
    match order.action:
        case BulkAction.INVITE:
            links.send(work, account)
        case BulkAction.LETTERS:
            return letters.issue(work, account)
        case BulkAction.EXTEND:
            lifecycle.extend(work, account, until)
        case BulkAction.AFFILIATE:
            lifecycle.edit(work, account, replace(details_of(account), affiliations=order.affiliations))
        case BulkAction.ADMIT:
            roles.require_covers_roles_of(work, account)
            if order.until and account.expires_on < order.until:
                account = lifecycle.extend(work, account, until)
            cohort_membership.admit(work, cohort_membership.find(work, order.cohort_id or 0), account)
        case BulkAction.JOIN:
            groups.join(work, groups.find(work, order.group_id or 0), account, until)
        case BulkAction.DISMISS:
            roles.require_covers_roles_of(work, account)
            if cohort := cohort_membership.cohort_of(work, account):
                cohort_membership.dismiss(work, cohort, account)
        case BulkAction.SUSPEND:
            lifecycle.suspend(work, account)
        case BulkAction.RESUME:
            lifecycle.resume(work, account)
        case BulkAction.END:
            lifecycle.end(work, account)
        case BulkAction.MOVE:
            _move(work, cohort_membership.find(work, order.cohort_id or 0), order, account)
    return None


def _move(work: Work, cohort: Cohort, order: BulkRequest, account: Account) -> None:
    typed = details_of(account)
    if order.moves_start_of(account):
        typed = replace(typed, starts=cohort.starts_on.isoformat())
    if account.expires_on == order.old_end:
        typed = replace(typed, expires=cohort.ends_on.isoformat())
    if lifecycle.edit(work, account, typed).expires_on != account.expires_on:
        # Ask the sponsor again, even if the new end date is earlier.
        work.execute(update(CohortMember).where(CohortMember.person_id == account.id).values(offered_for=None))
