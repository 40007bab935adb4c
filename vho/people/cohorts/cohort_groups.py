"""A group that takes a whole cohort: who of its present members is missing. Later ones join on admission."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import ColumnElement, func, select

from vho.core.actors import Right
from vho.core.work import Work
from vho.models.cohorts import Cohort, CohortGroup, CohortMember
from vho.models.groups import Group, Membership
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


def missing(work: Work, cohort_id: int, group_id: int) -> Sequence[int]:
    """The ids of the cohort's people who are not in the group."""
    cohort_membership.managed(work, cohort_id)
    # Waits for admissions that began before the group took the cohort, and so did not see it.
    work.execute(select(Cohort.id).where(Cohort.id == cohort_id).with_for_update()).all()
    theirs = select(CohortMember.person_id).where(CohortMember.cohort_id == cohort_id, _is_missing(work, group_id))
    return work.execute(theirs.order_by(CohortMember.person_id)).scalars().all()


def _is_missing(work: Work, group_id: int) -> ColumnElement[bool]:
    theirs = (Membership.person_id == CohortMember.person_id, Membership.group_id == group_id)
    return ~select(Membership.person_id).where(*theirs, Membership.runs_on(work.today)).correlate(CohortMember).exists()
