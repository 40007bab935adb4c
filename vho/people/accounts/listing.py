"""Lists and searches of the people whom the actor may see."""

from dataclasses import dataclass

from sqlalchemy import Select, func, select

from vho.core.work import Work
from vho.models.people import Organisation, Person
from vho.people.accounts import accounts, search
from vho.people.accounts.accounts import SELECT_ACCOUNTS, Account, Status, status_column


@dataclass(frozen=True, kw_only=True)
class PeopleQuery:
    words: str = ""
    organisation: Organisation | None = None
    status: Status | None = None
    only_tests: bool = False


def people(work: Work, query: PeopleQuery, *, offset: int = 0, limit: int | None = None) -> list[Account]:
    # Select the page's ids first, so that only its rows are read in full.
    page = _ids(work, query).order_by(Person.search_text).offset(offset).limit(limit)
    return accounts.fetch(work, SELECT_ACCOUNTS.where(Person.id.in_(page)).order_by(Person.search_text))


def count(work: Work, query: PeopleQuery) -> int:
    is_everywhere = work.actor.is_operator and query == PeopleQuery(words=query.words)
    if is_everywhere and (counted := search.count_everywhere(work, query.words)) is not None:
        return counted
    return int(work.execute(select(func.count()).select_from(_ids(work, query).subquery())).scalar_one())


def _ids(work: Work, query: PeopleQuery) -> Select[int]:
    found, organisation_id = search.narrowed(work, query.words)
    if not work.actor.is_operator:
        found = found.where(organisation_id.in_({grant.organisation_id for grant in work.actor.grants}))
    if query.organisation:
        found = found.where(organisation_id == query.organisation.id)
    if query.status:
        found = found.join(Organisation).where(status_column(work.today) == query.status.value)
    if query.only_tests:
        found = found.where(Person.test_responsible.is_not(None))
    return found
