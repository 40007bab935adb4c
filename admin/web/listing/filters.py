"""The filters and the order of the list of people, as GET parameters."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from admin.web.common.fields import SearchForm, as_number
from vho.attributes.syntax import read_date
from vho.core.errors import NotFound, ValidationErrors
from vho.core.i18n import LabelledEnum, Phrase, _
from vho.core.work import Work
from vho.people.accounts.accounts import Status
from vho.people.activation.invitation_filters import InvitationFilter
from vho.people.lifecycle import cohort_membership
from vho.people.listing import choices
from vho.people.listing.listing import Column, PeopleQuery
from vho.people.organisations import organisations
from vho.web.forms import HiddenField, SelectField, StringField

T = TypeVar("T")

TESTS = "test"


def _any_of(members: Iterable[LabelledEnum]) -> dict[str, Phrase]:
    return {"": _("All"), **{member.value: member.label for member in members}}


def _found(field: SelectField, errors: ValidationErrors, find: Callable[[str], T]) -> T | None:
    """A bookmark or another tab may name what has been removed since."""
    try:
        return find(field.data) if field.data else None
    except NotFound:
        errors.add(field.name, _("What this filter named is not here any more. Choose one from the list."))
        return None


class FilterForm(SearchForm):
    org = SelectField(_("Organisation"))
    cohort = SelectField(_("Cohort"))
    group = SelectField(_("Group"))
    status = SelectField(_("Status"), choices={**_any_of(Status), TESTS: _("Test accounts")})
    invitation = SelectField(_("Invitation"), choices=_any_of(InvitationFilter))
    ends_from = StringField(_("Last day from"), type="date")
    ends_to = StringField(_("Last day until"), type="date")
    sort = HiddenField()
    """A column's name, with a minus in front for descending order."""

    @property
    def parameters(self) -> dict[str, Any]:
        """For a link to the same list."""
        return {name: value for name, value in self.data.items() if value}

    def query(self, work: Work) -> PeopleQuery:
        """A filter that cannot be read is refused: ignoring it would widen the list, and so an action on all of it."""
        errors = ValidationErrors()
        for field in (self.status, self.invitation):
            if field.data not in field.choices:
                errors.add(field.name, _("Choose one from the list."))
        ends_from = errors.cleaned("ends_from", read_date, self.ends_from.data)
        ends_to = errors.cleaned("ends_to", read_date, self.ends_to.data)
        if ends_from and ends_to and ends_to < ends_from:
            errors.add("ends_to", _("Choose a day on or after {day}.", day=ends_from))
        organisation = _found(self.org, errors, lambda slug: organisations.find(work, slug))
        cohort = _found(self.cohort, errors, lambda number: cohort_membership.find(work, as_number(number)))
        group = _found(self.group, errors, lambda number: choices.group(work, as_number(number)))
        errors.refuse()
        return PeopleQuery(
            words=self.q.data,
            organisation=organisation,
            cohort_id=cohort.id if cohort else None,
            group_id=group.id if group else None,
            status=next((status for status in Status if status == self.status.data), None),
            only_tests=self.status.data == TESTS,
            invitation=InvitationFilter(self.invitation.data) if self.invitation.data else None,
            ends_from=ends_from,
            ends_to=ends_to,
            sort=next((column for column in Column if column == self.sort.data.removeprefix("-")), Column.NAME),
            descending=self.sort.data.startswith("-"),
        )
