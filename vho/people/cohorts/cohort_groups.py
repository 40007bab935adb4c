"""A group that takes a whole cohort: its present members by `fill`, and later ones as they are admitted."""

from dataclasses import dataclass

from sqlalchemy import ColumnElement, func, select

from vho.core import batching
from vho.core.actors import Actor, Right
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.cohorts import Cohort, CohortGroup, CohortMember
from vho.models.groups import Group, Membership
from vho.models.people import Person
from vho.people.accounts import accounts
from vho.people.groups import groups, queries
from vho.people.lifecycle import cohort_membership


@dataclass(frozen=True)
class Coverage:
    """How much of one cohort is in a group."""

    cohort: Cohort
    is_taken: bool
    people: int
    missing: int


def coverage(work: Work, group: Group) -> list[Coverage]:
    """Of every cohort of the group's organisation, with ended ones last."""
    work.actor.require(Right.MANAGE_PEOPLE, group.organisation_id)
    is_taken = select(CohortGroup).where(CohortGroup.cohort_id == Cohort.id, CohortGroup.group_id == group.id).exists()
    people = select(func.count()).where(CohortMember.cohort_id == Cohort.id)
    counts = people.scalar_subquery(), people.where(_is_missing(work, group.id)).scalar_subquery()
    rows = select(Cohort, is_taken, *counts).where(Cohort.organisation_id == group.organisation_id)
    return [Coverage(*row) for row in work.db.execute(rows.order_by(Cohort.ends_on < work.today, Cohort.name))]


def fill(runtime: Runtime, actor: Actor, cohort_id: int, group_id: int) -> int:
    """Returns how many joined. Members keep their own last day. A run that is cut short can be repeated."""
    with runtime.writing(actor) as work:
        cohort_membership.managed(work, cohort_id)
        # Waits for admissions that began before the group took the cohort, and so did not see it.
        work.execute(select(Cohort.id).where(Cohort.id == cohort_id).with_for_update()).all()
        missing = select(CohortMember.person_id).where(CohortMember.cohort_id == cohort_id, _is_missing(work, group_id))
        person_ids = work.execute(missing).scalars().all()
    joined = 0
    for batch in batching.of(runtime, sorted(person_ids), queries.MOST_AT_ONCE):
        with runtime.writing(actor) as work:
            group = groups.lock(work, groups.find(work, group_id))
            accounts.lock_all(work, batch)
            still_due = accounts.SELECT_ACCOUNTS.join(CohortMember).where(
                Person.id.in_(batch), CohortMember.cohort_id == cohort_id, _is_missing(work, group_id)
            )
            people = accounts.fetch(work, still_due)
            groups.join_all(work, group, people)
            joined += len(people)
    return joined


def _is_missing(work: Work, group_id: int) -> ColumnElement[bool]:
    theirs = (Membership.person_id == CohortMember.person_id, Membership.group_id == group_id)
    return ~select(Membership.person_id).where(*theirs, Membership.runs_on(work.today)).correlate(CohortMember).exists()
