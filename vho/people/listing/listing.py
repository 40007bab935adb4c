"""Lists and searches of the people whom the actor may see."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from typing import Any

from sqlalchemy import ColumnElement, Select, case, func, select

from vho.core.work import Work
from vho.models.cohorts import Cohort, CohortMember
from vho.models.groups import Membership
from vho.models.people import Organisation, Person
from vho.people.accounts import accounts, search
from vho.people.accounts.accounts import SELECT_ACCOUNTS, Account, Status, status_column
from vho.people.activation import invitation_filters, invitations
from vho.people.activation.invitation_filters import InvitationFilter

_MOST_URGENT_FIRST = ("failed", "lapsed", "none", "waiting", "sent", "printed", "shown")


class Column(StrEnum):
    NAME = "name"
    MAIL = "mail"
    ORGANISATION = "org"
    COHORT = "cohort"
    STATUS = "status"
    INVITATION = "invitation"
    LAST_DAY = "ends"


@dataclass(frozen=True, kw_only=True)
class PeopleQuery:
    """A person is listed if they pass every filter that is set."""

    words: str = ""
    organisation: Organisation | None = None
    cohort_id: int | None = None
    group_id: int | None = None
    """Those whose membership has not ended."""
    status: Status | None = None
    only_tests: bool = False
    invitation: InvitationFilter | None = None
    ends_from: date | None = None
    ends_to: date | None = None
    among: Collection[int] | None = None
    """Person ids."""
    sort: Column = Column.NAME
    descending: bool = False


def people(work: Work, query: PeopleQuery, *, offset: int = 0, limit: int | None = None) -> list[Account]:
    # Select the page's ids first, so that only its rows are read in full.
    order = _order(work, query)
    page = _ids(work, query).order_by(*order).offset(offset).limit(limit).correlate(None)
    return accounts.fetch(work, SELECT_ACCOUNTS.where(Person.id.in_(page)).order_by(*order))


def count(work: Work, query: PeopleQuery) -> int:
    query = replace(query, sort=Column.NAME, descending=False)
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
    if query.status or query.sort in (Column.STATUS, Column.ORGANISATION):
        found = found.join_from(Person, Organisation)
    if query.status:
        found = found.where(status_column(work.today) == query.status.value)
    if query.cohort_id is not None:
        members = select(CohortMember.person_id).where(CohortMember.cohort_id == query.cohort_id)
        found = found.where(Person.id.in_(members))
    if query.group_id is not None:
        current = Membership.group_id == query.group_id, Membership.runs_on(work.today)
        found = found.where(Person.id.in_(select(Membership.person_id).where(*current)))
    if query.only_tests:
        found = found.where(Person.test_responsible.is_not(None))
    if query.invitation:
        found = found.where(invitation_filters.matches(work, query.invitation))
    if query.ends_from:
        found = found.where(Person.expires_on >= query.ends_from)
    if query.ends_to:
        found = found.where(Person.expires_on <= query.ends_to)
    if query.among is not None:
        found = found.where(Person.id.in_(query.among))
    return found


def _order(work: Work, query: PeopleQuery) -> list[ColumnElement[Any]]:
    """Empty cells come last either way, and equal ones are in the order of the names, so that pages never overlap."""
    if query.sort is Column.NAME:
        return [Person.search_text.desc() if query.descending else Person.search_text.asc()]
    key = _sort_key(work, query.sort)
    return [(key.desc() if query.descending else key.asc()).nulls_last(), Person.search_text.asc()]


def _sort_key(work: Work, column: Column) -> ColumnElement[Any]:
    match column:
        case Column.MAIL:
            return func.lower(Person.mail)
        case Column.ORGANISATION:
            return func.lower(Organisation.name)
        case Column.COHORT:
            theirs = select(func.lower(Cohort.name)).join(CohortMember).where(CohortMember.person_id == Person.id)
            return theirs.correlate(Person).scalar_subquery()
        case Column.STATUS:
            return case({status.value: rank for rank, status in enumerate(Status)}, value=status_column(work.today))
        case Column.INVITATION:
            ranks = {state: rank for rank, state in enumerate(_MOST_URGENT_FIRST)}
            rank = case(ranks, value=invitations.state_column(work.now)).label("rank")
            ranked = invitations.select_with_invitation(Person.id, rank).subquery()
            own = select(ranked.c.rank).where(ranked.c.id == Person.id).correlate(Person).scalar_subquery()
            return case((Person.activated_at.is_(None), own))
        case _:
            return Person.expires_on.expression
