"""Lists of cohorts and of their members. Each takes a fixed number of statements."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta

from sqlalchemy import ColumnElement, false, func, or_, select, true

from vho.core.actors import Right
from vho.core.i18n import LabelledEnum, _
from vho.core.work import Work
from vho.models.cohorts import Cohort, CohortMember
from vho.models.people import Organisation, Person
from vho.people.accounts import accounts
from vho.people.accounts.accounts import SELECT_ACCOUNTS, Account, Status, status_column


class View(LabelledEnum):
    ALL = "all", _("All")
    PENDING = "pending", _("Not activated")
    ENDING = "ending", _("Ending soon")
    ENDED = "ended", _("Expired")
    SUSPENDED = "suspended", _("Suspended")


@dataclass(frozen=True)
class CohortSummary:
    cohort: Cohort
    organisation: Organisation
    people: int
    pending: int
    ending: int


def count_cohorts(work: Work) -> int:
    return int(work.execute(select(func.count(Cohort.id)).where(_is_visible(work))).scalar_one())


def cohorts(work: Work, *, offset: int, limit: int) -> list[CohortSummary]:
    """Sorted by end date, with ended cohorts last."""
    people = select(func.count(Person.id)).join(CohortMember).where(CohortMember.cohort_id == Cohort.id)
    counts = (people.where(_is_shown(work, view)).scalar_subquery() for view in (View.ALL, View.PENDING, View.ENDING))
    listed = (
        select(Cohort, Organisation, *counts)
        .join_from(Cohort, Organisation)
        .where(_is_visible(work))
        .order_by(Cohort.ends_on < work.today, Cohort.ends_on, Cohort.id)
    )
    return [CohortSummary(*row) for row in work.db.execute(listed.offset(offset).limit(limit))]


def count_members(work: Work, cohort: Cohort) -> dict[View, int]:
    counts = select(*(func.count(Person.id).filter(_is_shown(work, view)) for view in View))
    members = counts.join_from(Person, Organisation).where(_is_member(work, cohort))
    return dict(zip(View, work.execute(members).one(), strict=True))


def last_day_of_soon(work: Work) -> date:
    return work.today + timedelta(days=work.settings.accounts.reminder_days)


def members_dated(work: Work, cohort: Cohort, start: date | None, end: date | None, *, limit: int) -> list[Account]:
    either = (column == day for column, day in ((Person.starts_on, start), (Person.expires_on, end)) if day)
    dated = SELECT_ACCOUNTS.where(_is_member(work, cohort), or_(false(), *either))
    return accounts.fetch(work, dated.order_by(Person.search_text).limit(limit))


def cohorts_of(work: Work, people: Collection[Account]) -> dict[int, Cohort]:
    """By person id."""
    theirs = select(CohortMember.person_id, Cohort).join_from(CohortMember, Cohort)
    found = work.db.execute(theirs.where(CohortMember.person_id.in_([account.id for account in people])))
    return {row.person_id: row.Cohort for row in found}


def _is_visible(work: Work) -> ColumnElement[bool]:
    own = Cohort.organisation_id.in_({grant.organisation_id for grant in work.actor.grants})
    return true() if work.actor.is_operator else own


def _is_member(work: Work, cohort: Cohort) -> ColumnElement[bool]:
    work.actor.require(Right.SEE_PEOPLE, cohort.organisation_id)
    enrolled = select(CohortMember.person_id).where(CohortMember.cohort_id == cohort.id)
    return Person.id.in_(enrolled) & (Person.organisation_id == cohort.organisation_id)


def _is_shown(work: Work, view: View) -> ColumnElement[bool]:
    """For a statement that has the people's organisation."""
    status = status_column(work.today)
    conditions: dict[View, ColumnElement[bool]] = {
        View.ALL: true(),
        View.PENDING: status == Status.PENDING.value,
        View.ENDING: Person.expires_on.between(work.today, last_day_of_soon(work)),
        View.ENDED: status == Status.EXPIRED.value,
        View.SUSPENDED: status == Status.SUSPENDED.value,
    }
    return conditions[view]
