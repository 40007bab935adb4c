"""The table of people with its filters, ticks and actions, which the list and a cohort's pages all show."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date

from flask import request

from admin.web.common import paging
from admin.web.common.fields import organisation_choices
from admin.web.common.paging import Paging
from admin.web.diagnosis import search_hints
from admin.web.diagnosis.search_hints import Hints
from admin.web.listing import ticks, wording
from admin.web.listing.filters import FilterForm
from vho.core import outbox
from vho.core.actors import Right
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.cohorts import Cohort
from vho.models.groups import Group
from vho.models.people import Organisation
from vho.people.accounts.accounts import Account, Status
from vho.people.activation import invitations
from vho.people.activation.invitations import Invitation
from vho.people.bulk.actions import BulkAction
from vho.people.cohorts import queries as cohort_queries
from vho.people.listing import choices, listing
from vho.people.listing.listing import PeopleQuery
from vho.people.organisations import organisations
from vho.web import current
from vho.web.forms import Form, SelectField


class ActionForm(Form):
    action = SelectField(_("What to do"))
    whom = SelectField(_("For whom"))


@dataclass(frozen=True, kw_only=True)
class Row:
    account: Account
    cohort: Cohort | None
    invitation: Invitation


@dataclass(frozen=True, kw_only=True)
class PeopleTable:
    filters: FilterForm
    fixed: Mapping[str, str]
    """Parameters that the page sets, and the reader cannot change."""
    organisations: list[Organisation]
    """Those whose people it can show."""
    rows: list[Row]
    paging: Paging
    hints: Hints
    ticked: set[int]
    actions: ActionForm
    exportable: int
    """In how many of the organisations the actor may export."""
    today: date

    @property
    def ticked_elsewhere(self) -> set[int]:
        return self.ticked - {row.account.id for row in self.rows}

    @property
    def packed_ticks(self) -> str:
        return ticks.pack(self.ticked_elsewhere)

    @property
    def is_full(self) -> bool:
        return len(self.ticked) >= ticks.MOST


def of(work: Work, home: Organisation | None = None, **fixed: str) -> PeopleTable:
    """From the request's parameters. If a filter is faulty, `filters` has the errors, and nobody is listed."""
    parameters = request.args.copy()
    for name, value in fixed.items():
        parameters[name] = value
    filters, query = FilterForm(parameters), None
    with filters.catching():
        query = filters.query(work)
    visible = [home] if home else organisations.open_to(work, Right.SEE_PEOPLE)
    within = [query.organisation] if query and query.organisation else visible
    filters.org.choices = {"": _("All"), **organisation_choices(visible)}
    filters.cohort.choices = {"": _("All"), **labelled(choices.cohorts(work, visible), within, filters.cohort.data)}
    filters.group.choices = {"": _("All"), **labelled(choices.groups(work, visible), within, filters.group.data)}
    page, people = _page_of(work, query) if query else (paging.of(0), [])
    invited, cohorts = invitations.states(work, people), cohort_queries.cohorts_of(work, people)
    actions = ActionForm(parameters)
    actions.action.choices = _menu(work, within)
    actions.action.data = actions.action.data or _likely_action(query)
    return PeopleTable(
        filters=filters,
        fixed=fixed,
        organisations=within,
        # Anyone who is not in `invited` was deleted meanwhile.
        rows=[Row(account=a, cohort=cohorts.get(a.id), invitation=invited[a.id]) for a in people if a.id in invited],
        paging=page,
        hints=_hints(work, query, page.count, is_everyone=not fixed),
        ticked=ticks.requested(),
        actions=actions,
        exportable=sum(work.actor.may(Right.MANAGE_PEOPLE, one.id) for one in within),
        today=work.today,
    )


def labelled(found: Iterable[Cohort | Group], within: list[Organisation], keeping: str = "") -> dict[str, str]:
    """As choices. Among several organisations, each name says whose it is."""
    owners = {one.id: f" · {one.name_in(current.language())}" if len(within) > 1 else "" for one in within}
    shown = (one for one in found if one.organisation_id in owners or str(one.id) == keeping)
    return {str(one.id): one.name + owners.get(one.organisation_id, "") for one in shown}


def _page_of(work: Work, query: PeopleQuery) -> tuple[Paging, list[Account]]:
    """A search that fits on a page is not run a second time for its count."""
    people = listing.people(work, query, limit=paging.PAGE_SIZE) if query.words else None
    is_all_found = people is not None and len(people) < paging.PAGE_SIZE
    page = paging.of(len(people or ()) if is_all_found else listing.count(work, query))
    if people is None or page.offset:
        people = listing.people(work, query, offset=page.offset, limit=page.limit)
    return page, people


def _hints(work: Work, query: PeopleQuery | None, found: int, *, is_everyone: bool) -> Hints:
    if query is None:
        return Hints(work.today, None)
    if is_everyone:
        return search_hints.every(work, query, found, "people.person")
    return search_hints.near(work, query, found)


def _menu(work: Work, within: list[Organisation]) -> dict[str, Phrase | str]:
    """Moving dates is offered only after a cohort's have been edited."""
    absent = {BulkAction.MOVE} if outbox.is_enabled(work.settings) else {BulkAction.MOVE, BulkAction.INVITE}
    allowed = (action for action in BulkAction if any(work.actor.may(action.right, one.id) for one in within))
    return {action: wording.of(action).title for action in allowed if action not in absent}


def _likely_action(query: PeopleQuery | None) -> BulkAction:
    if query and (query.status is Status.PENDING or query.invitation):
        return BulkAction.INVITE
    return BulkAction.RESUME if query and query.status is Status.SUSPENDED else BulkAction.EXTEND
