"""Bulk actions on a cohort's people. They run in batches and are idempotent, so one that is cut short is repeated."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import update

from vho.core import batching
from vho.core.actors import Actor, Right
from vho.core.errors import InvalidInput, Refusal
from vho.core.i18n import Phrase, _
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.cohorts import Cohort, CohortMember
from vho.models.people import Person
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account, Status
from vho.people.activation import invitations, links
from vho.people.cohorts import queries
from vho.people.lifecycle import cohort_membership, lifecycle
from vho.people.lifecycle.details import details_of
from vho.people.roles import roles

MOST_AT_ONCE = 2000


class BulkAction(StrEnum):
    ADMIT = "admit"
    INVITE = "invite"
    EXTEND = "extend"
    MOVE = "move"
    SUSPEND = "suspend"
    RESUME = "resume"
    END = "end"
    DISMISS = "dismiss"

    @property
    def right(self) -> Right:
        return Right.SEND_LINKS if self is BulkAction.INVITE else Right.MANAGE_PEOPLE


@dataclass(frozen=True)
class BulkRequest:
    action: BulkAction
    until: date | None = None
    """The new last day, for EXTEND. ADMIT extends to it anyone who would end sooner."""
    old_start: date | None = None
    old_end: date | None = None
    """MOVE gives the cohort's dates to those who have the old ones. A date that has not changed is None."""
    seen_at: datetime | None = None
    """INVITE skips anyone who was invited after this, so that a form that is sent twice voids no link."""


@dataclass
class BulkReport:
    done: int = 0
    skipped: list[tuple[Account, Phrase | str]] = field(default_factory=list)
    gone: int = 0
    """Deleted, or taken out of the cohort, since they were chosen."""


def parse_ids(texts: Collection[str]) -> set[int]:
    """Parses row ids from a form, and ignores anything else."""
    return {int(text) for text in texts if text.isascii() and text.isdecimal() and len(text) < 19}


def require_few_enough(people: Collection[object]) -> None:
    if len(people) > MOST_AT_ONCE:
        raise Refusal(_("Choose at most {most} people at once.", most=MOST_AT_ONCE))


def carry_out(
    runtime: Runtime, actor: Actor, cohort: Cohort, order: BulkRequest, person_ids: Collection[int]
) -> BulkReport:
    require_few_enough(person_ids)
    report = BulkReport()
    for batch in batching.of(runtime, sorted(person_ids)):
        with runtime.writing(actor) as work:
            work.actor.require(order.action.right, cohort.organisation_id)
            locked = cohort_membership.lock(work, cohort.id)
            accounts.lock_all(work, batch, Person.organisation_id == locked.organisation_id)
            people = eligible(work, locked, order, batch)
            reasons = skip_reasons(work, locked, order, people)
            report.gone += len(batch) - len(people)
            for account in people:
                if obstacle := reasons.get(account.id) or _attempt(work, locked, order, account):
                    report.skipped.append((account, obstacle))
                else:
                    report.done += 1
    return report


def eligible(work: Work, cohort: Cohort, order: BulkRequest, person_ids: Collection[int]) -> list[Account]:
    among = queries.candidates_among if order.action is BulkAction.ADMIT else queries.members_among
    return among(work, cohort, person_ids)


def skip_reasons(work: Work, cohort: Cohort, order: BulkRequest, people: Collection[Account]) -> dict[int, Phrase]:
    """Why the action does not apply, by person id. Shared by the confirmation page and the action."""
    reasons = {account.id: reason for account in people if (reason := _why_skip(work, order, account))}
    if order.action is BulkAction.ADMIT:
        cohorts = queries.cohorts_of(work, people)
        return {number: _("In this cohort already.") for number, current in cohorts.items() if current.id == cohort.id}
    if order.action is BulkAction.INVITE and order.seen_at:
        for number, invitation in invitations.states(work, people).items():
            if invitation.state.is_open and invitation.at and invitation.at > order.seen_at:
                reasons.setdefault(number, _("Has just been invited."))
    return reasons


def _why_skip(work: Work, order: BulkRequest, account: Account) -> Phrase | None:
    match order.action:
        case BulkAction.INVITE if account.activated_at:
            return _("Has activated the account already.")
        case BulkAction.INVITE if account.status(work.today) is not Status.PENDING:
            return _("The account is suspended or has ended.")
        case BulkAction.INVITE:
            return links.why_not_mail(work, account)
        case BulkAction.EXTEND if order.until and account.expires_on >= order.until:
            return _("The account lasts until {day} already.", day=account.expires_on)
        case BulkAction.MOVE if not _has_old_start(order, account) and account.expires_on != order.old_end:
            return _("The dates have been changed meanwhile.")
        case BulkAction.SUSPEND if account.suspended_at:
            return _("The account is suspended already.")
        case BulkAction.RESUME if not account.suspended_at:
            return _("The account is not suspended.")
        case BulkAction.END if account.expires_on < work.today:
            return _("The account has ended already.")
        case BulkAction.SUSPEND | BulkAction.END if account.principal_name == work.actor.name:
            return _("This is your own account.")
    return None


def _attempt(work: Work, cohort: Cohort, order: BulkRequest, account: Account) -> Phrase | str | None:
    """Returns why the person was skipped. A verb refuses before it writes, so the batch can go on."""
    try:
        _apply(work, cohort, order, account)
    except InvalidInput as invalid:
        return next(iter(invalid.errors.values()))
    except Refusal as refusal:
        return refusal.reason
    return None


def _apply(work: Work, cohort: Cohort, order: BulkRequest, account: Account) -> None:
    until = order.until.isoformat() if order.until else ""
    match order.action:
        case BulkAction.ADMIT:
            roles.require_covers_roles_of(work, account)
            if order.until and account.expires_on < order.until:
                lifecycle.extend(work, account, until)
            cohort_membership.admit(work, cohort, account)
        case BulkAction.DISMISS:
            roles.require_covers_roles_of(work, account)
            cohort_membership.dismiss(work, cohort, account)
        case BulkAction.INVITE:
            links.send(work, account)
        case BulkAction.EXTEND:
            lifecycle.extend(work, account, until)
        case BulkAction.MOVE:
            _move(work, cohort, order, account)
        case BulkAction.SUSPEND:
            lifecycle.suspend(work, account)
        case BulkAction.RESUME:
            lifecycle.resume(work, account)
        case BulkAction.END:
            lifecycle.end(work, account)


def _move(work: Work, cohort: Cohort, order: BulkRequest, account: Account) -> None:
    typed = details_of(account)
    if _has_old_start(order, account):
        typed = replace(typed, starts=cohort.starts_on.isoformat())
    if account.expires_on == order.old_end:
        typed = replace(typed, expires=cohort.ends_on.isoformat())
    if lifecycle.edit(work, account, typed).expires_on != account.expires_on:
        # Ask the sponsor again, even if the new end date is earlier.
        work.execute(update(CohortMember).where(CohortMember.person_id == account.id).values(offered_for=None))


def _has_old_start(order: BulkRequest, account: Account) -> bool:
    return order.old_start is not None and account.starts_on == order.old_start
