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
from vho.people.accounts.accounts import SELECT_ACCOUNTS, Account
from vho.people.accounts.search import matches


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


def count_members(work: Work, cohort: Cohort, words: str = "") -> dict[View, int]:
    counts = select(*(func.count(Person.id).filter(_is_shown(work, view)) for view in View))
    return dict(zip(View, work.execute(counts.where(_is_member(work, cohort), matches(words))).one(), strict=True))


def members(work: Work, cohort: Cohort, view: View, words: str = "", *, offset: int = 0, limit: int) -> list[Account]:
    return _listed(work, _is_member(work, cohort) & _is_shown(work, view) & matches(words), offset=offset, limit=limit)


def members_among(work: Work, cohort: Cohort, person_ids: Collection[int]) -> list[Account]:
    return _listed(work, _is_member(work, cohort) & Person.id.in_(person_ids), limit=len(person_ids))


def candidates_among(work: Work, cohort: Cohort, person_ids: Collection[int]) -> list[Account]:
    """Those who belong to the cohort's organisation, and so could join it."""
    work.actor.require(Right.SEE_PEOPLE, cohort.organisation_id)
    is_own = Person.organisation_id == cohort.organisation_id
    return _listed(work, is_own & Person.id.in_(person_ids), limit=len(person_ids))


def members_dated(work: Work, cohort: Cohort, start: date | None, end: date | None, *, limit: int) -> list[Account]:
    either = (column == day for column, day in ((Person.starts_on, start), (Person.expires_on, end)) if day)
    return _listed(work, _is_member(work, cohort) & or_(false(), *either), limit=limit)


def cohorts_of(work: Work, people: Collection[Account]) -> dict[int, Cohort]:
    """By person id."""
    theirs = select(CohortMember.person_id, Cohort).join_from(CohortMember, Cohort)
    found = work.db.execute(theirs.where(CohortMember.person_id.in_([account.id for account in people])))
    return {row.person_id: row.Cohort for row in found}


def _listed(work: Work, condition: ColumnElement[bool], *, offset: int = 0, limit: int) -> list[Account]:
    listed = SELECT_ACCOUNTS.where(condition).order_by(Person.search_text).offset(offset).limit(limit)
    return accounts.fetch(work, listed)


def _is_visible(work: Work) -> ColumnElement[bool]:
    own = Cohort.organisation_id.in_({grant.organisation_id for grant in work.actor.grants})
    return true() if work.actor.is_operator else own


def _is_member(work: Work, cohort: Cohort) -> ColumnElement[bool]:
    work.actor.require(Right.SEE_PEOPLE, cohort.organisation_id)
    enrolled = select(CohortMember.person_id).where(CohortMember.cohort_id == cohort.id)
    return Person.id.in_(enrolled) & (Person.organisation_id == cohort.organisation_id)


def _is_shown(work: Work, view: View) -> ColumnElement[bool]:
    soon = work.today + timedelta(days=work.settings.accounts.reminder_days)
    conditions: dict[View, ColumnElement[bool]] = {
        View.ALL: true(),
        View.PENDING: Person.activated_at.is_(None),
        View.ENDING: Person.expires_on.between(work.today, soon),
        View.ENDED: Person.expires_on < work.today,
        View.SUSPENDED: Person.suspended_at.is_not(None),
    }
    return conditions[view]
