"""The list of people."""

from flask import Blueprint, render_template, request

from admin.web.common import gate, paging
from admin.web.common.fields import SearchForm, organisation_choices
from admin.web.common.navigation import holds_anywhere
from vho.core import outbox
from vho.core.actors import Right
from vho.core.i18n import _
from vho.core.work import Work
from vho.operations.mail import backlog
from vho.people.accounts import listing
from vho.people.accounts.accounts import Account, Status
from vho.people.accounts.listing import PeopleQuery
from vho.people.activation import invitations
from vho.people.organisations import organisations
from vho.web.forms import SelectField

pages = Blueprint("listing", __name__, url_prefix="/admin/people")


class FilterForm(SearchForm):
    status = SelectField(
        _("Status"), choices={"": _("All"), **{status: status.label for status in Status}, "test": _("Test accounts")}
    )
    org = SelectField(_("Organisation"))


@pages.get("")
def index() -> str:
    form = FilterForm(request.args)
    with gate.reading() as work:
        visible = organisations.open_to(work, Right.SEE_PEOPLE)
        form.org.choices = {"": _("All"), **organisation_choices(visible)}
        query = PeopleQuery(
            words=form.q.data,
            status=next((status for status in Status if status == form.status.data), None),
            organisation=organisations.find(work, form.org.data) if form.org.data else None,
            only_tests=form.status.data == "test",
        )
        page, people = _page_of(work, query)
        invited = invitations.states(work, people)
        is_empty = not page.count and not listing.people(work, PeopleQuery(), limit=1)
        late_mail = backlog.seen_by_actor(work) if outbox.is_enabled(work.settings) else None
    return render_template(
        "listing/index.html",
        people=people,
        invited=invited,
        is_empty=is_empty,
        late_mail=late_mail,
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
