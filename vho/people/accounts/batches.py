"""Work on many people, a few to each transaction, so that sign-ons get their turn to write."""

from collections.abc import Collection, Iterator

from sqlalchemy import ColumnElement, select

from vho.core.work import Work
from vho.models.people import Person

SIZE = 25


def of(person_ids: Collection[int]) -> Iterator[list[int]]:
    """In the order of their numbers, in which everyone takes their locks."""
    ordered = sorted(set(person_ids))
    for start in range(0, len(ordered), SIZE):
        yield ordered[start : start + SIZE]


def lock(work: Work, person_ids: Collection[int], *which: ColumnElement[bool]) -> None:
    work.execute(select(Person.id).where(Person.id.in_(person_ids), *which).order_by(Person.id).with_for_update()).all()
