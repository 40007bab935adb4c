"""Lists of cohorts, and of the people in one. Each takes the same statements however long it is."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum

from sqlalchemy import ColumnElement, func, select, true

from vho.actors import Right
from vho.people.accounts import EVERYONE, Account
from vho.people.cohort_models import Cohort, CohortMember
from vho.people.models import Organisation, Person
from vho.phrases import Phrase, _
from vho.work import Work


class View(StrEnum):
    ALL = "all"
    PENDING = "pending"
    ENDING = "ending"
    ENDED = "ended"

    @property
    def label(self) -> Phrase:
        return {
            View.ALL: _("All"),
            View.PENDING: _("Not activated"),
            View.ENDING: _("Ending soon"),
            View.ENDED: _("Expired"),
        }[self]


@dataclass(frozen=True)
class Summary:
    cohort: Cohort
    organisation: Organisation
    people: int
    pending: int


def count_cohorts(work: Work) -> int:
    return int(work.execute(select(func.count(Cohort.id)).where(_is_within_reach(work))).scalar_one())


def cohorts(work: Work, *, offset: int, limit: int) -> list[Summary]:
    """Those that have not ended come first, and among them the next to end."""
    people = select(func.count(Person.id)).join(CohortMember).where(CohortMember.cohort_id == Cohort.id)
    pending = people.where(Person.activated_at.is_(None))
    listed = (
        select(Cohort, Organisation, people.scalar_subquery(), pending.scalar_subquery())
        .join_from(Cohort, Organisation)
        .where(_is_within_reach(work))
        .order_by(Cohort.ends_on < work.today, Cohort.ends_on, Cohort.id)
    )
    return [Summary(*row) for row in work.db.execute(listed.offset(offset).limit(limit))]


def count_members(work: Work, cohort: Cohort) -> dict[View, int]:
    counts = select(*(func.count(Person.id).filter(_is_shown(work, view)) for view in View))
    return dict(zip(View, work.execute(counts.where(_is_member(work, cohort))).one(), strict=True))


def members(work: Work, cohort: Cohort, view: View = View.ALL, *, offset: int = 0, limit: int) -> list[Account]:
    return _listed(work, _is_member(work, cohort) & _is_shown(work, view), offset=offset, limit=limit)


def members_among(work: Work, cohort: Cohort, person_ids: Collection[int]) -> list[Account]:
    return _listed(work, _is_member(work, cohort) & Person.id.in_(person_ids), limit=len(person_ids))


def members_ending_on(work: Work, cohort: Cohort, day: date, *, limit: int) -> list[Account]:
    return _listed(work, _is_member(work, cohort) & (Person.expires_on == day), limit=limit)


def cohorts_of(work: Work, people: Collection[Account]) -> dict[int, Cohort]:
    """By the person's number."""
    theirs = select(CohortMember.person_id, Cohort).join_from(CohortMember, Cohort)
    found = work.db.execute(theirs.where(CohortMember.person_id.in_([account.id for account in people])))
    return {row.person_id: row.Cohort for row in found}


def _listed(work: Work, condition: ColumnElement[bool], *, offset: int = 0, limit: int) -> list[Account]:
    listed = EVERYONE.where(condition).order_by(Person.search_text).offset(offset).limit(limit)
    return [Account(*row) for row in work.execute(listed)]


def _is_within_reach(work: Work) -> ColumnElement[bool]:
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
    }
    return conditions[view]
