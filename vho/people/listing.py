"""Lists and searches of the people whom the actor may see."""

from dataclasses import dataclass

from sqlalchemy import ColumnElement, func, select, true

from vho.people import searching
from vho.people.accounts import EVERYONE, Account, Status, status_column
from vho.people.models import Organisation, Person
from vho.work import Work


@dataclass(frozen=True, kw_only=True)
class Query:
    words: str = ""
    organisation: Organisation | None = None
    status: Status | None = None
    only_tests: bool = False


def people(work: Work, query: Query, *, offset: int = 0, limit: int | None = None) -> list[Account]:
    statement = EVERYONE.where(*_conditions(work, query)).order_by(Person.search_text).offset(offset).limit(limit)
    return [Account(*row) for row in work.execute(statement)]


def count(work: Work, query: Query) -> int:
    counted = select(func.count()).select_from(Person).where(*_conditions(work, query))
    return int(work.execute(counted.join(Organisation) if query.status else counted).scalar_one())


def _conditions(work: Work, query: Query) -> list[ColumnElement[bool]]:
    within_reach = Person.organisation_id.in_({grant.organisation_id for grant in work.actor.grants})
    conditions: list[ColumnElement[bool]] = [true() if work.actor.is_operator else within_reach]
    conditions += [searching.shortlist(work, query.words), searching.matches(query.words)]
    if query.organisation:
        conditions.append(Person.organisation_id == query.organisation.id)
    if query.status:
        conditions.append(status_column(work.today) == query.status.value)
    if query.only_tests:
        conditions.append(Person.test_responsible.is_not(None))
    return conditions
