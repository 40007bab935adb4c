"""The list of people."""

from flask import Blueprint, render_template, request

from admin.web.common import gate, paging
from admin.web.common.fields import organisation_choices
from admin.web.common.navigation import holds_anywhere
from admin.web.listing.filters import FilterForm
from vho.core.actors import Right
from vho.core.i18n import _
from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.people.activation import invitations
from vho.people.listing import listing
from vho.people.listing.listing import PeopleQuery
from vho.people.organisations import organisations

pages = Blueprint("listing", __name__, url_prefix="/admin/people")


@pages.get("")
def index() -> str:
    form = FilterForm(request.args)
    with gate.reading() as work:
        visible = organisations.open_to(work, Right.SEE_PEOPLE)
        form.org.choices = {"": _("All"), **organisation_choices(visible)}
        query = form.query(work)
        page, people = _page_of(work, query)
        invited = invitations.states(work, people)
        is_empty = not page.count and not listing.people(work, PeopleQuery(), limit=1)
    return render_template(
        "listing/index.html",
        people=people,
        invited=invited,
        is_empty=is_empty,
        query=query,
        organisations=visible,
        form=form,
        paging=page,
        today=work.today,
        may_register=holds_anywhere(Right.MANAGE_PEOPLE),
    )


def _page_of(work: Work, query: PeopleQuery) -> tuple[paging.Paging, list[Account]]:
    """A search that fits on a page is not run a second time for its count."""
    people = listing.people(work, query, limit=paging.PAGE_SIZE)
    is_all_found = query.words and len(people) < paging.PAGE_SIZE
    page = paging.of(len(people) if is_all_found else listing.count(work, query))
    return page, listing.people(work, query, offset=page.offset, limit=page.limit) if page.offset else people
