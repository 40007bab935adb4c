"""The cohorts and groups by which a list can be filtered, or to which its people can be added."""

from collections.abc import Collection

from sqlalchemy import select

from vho.core.actors import Right
from vho.core.errors import NotFound
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.cohorts import Cohort
from vho.models.groups import Group
from vho.models.people import Organisation


def cohorts(work: Work, within: Collection[Organisation]) -> list[Cohort]:
    """By name, with ended cohorts last."""
    theirs = select(Cohort).where(Cohort.organisation_id.in_(_visible(work, within)))
    return list(work.db.scalars(theirs.order_by(Cohort.ends_on < work.today, Cohort.name, Cohort.id)))


def groups(work: Work, within: Collection[Organisation]) -> list[Group]:
    """The help desk may know their names too, since a person's page shows them."""
    theirs = select(Group).where(Group.organisation_id.in_(_visible(work, within)))
    return list(work.db.scalars(theirs.order_by(Group.name, Group.id)))


def group(work: Work, group_id: int) -> Group:
    found = work.db.get(Group, group_id)
    if found is None or not work.actor.may(Right.SEE_PEOPLE, found.organisation_id):
        raise NotFound(_("There is no such group."))
    return found


def _visible(work: Work, organisations: Collection[Organisation]) -> list[int]:
    return [one.id for one in organisations if work.actor.may(Right.SEE_PEOPLE, one.id)]
