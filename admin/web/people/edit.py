"""Editing a person's details. A stale form is merged three ways with what is stored, and shown before saving."""

from datetime import date

from flask import Blueprint
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.people import person_form
from admin.web.people.person_form import PersonForm, Values
from admin.web.people.views import done, managed
from vho.core import stale
from vho.core.errors import InvalidInput
from vho.core.i18n import _, ngettext
from vho.people.activation import invitations
from vho.people.credentials import email_verification
from vho.people.lifecycle import lifecycle
from vho.people.lifecycle.details import details_of
from vho.people.organisations import organisations
from vho.web.forms import HiddenField, StampField

pages = Blueprint("edit", __name__, url_prefix="/admin/people/<username>/edit")
pages.url_value_preprocessor(person_form.allow_uploads)


class EditForm(PersonForm):
    version = StampField()
    seen = HiddenField()
    """A digest of each non-empty field as it was shown: the base of the merge."""
    agreed = HiddenField()
    """The earlier last day that the editor has ticked."""
    earlier_day: date | None = None

    def require_agreement(self, old_end: date, new_end: date) -> None:
        if new_end < old_end and self.agreed.data != new_end.isoformat():
            self.earlier_day = new_end
            fix = ngettext(
                "The new last day is {count} day earlier than the present one. Change it, or tick the box below it.",
                "The new last day is {count} days earlier than the present one. Change it, or tick the box below it.",
                (old_end - new_end).days,
            )
            raise InvalidInput({"expires": fix})

    def merge(self) -> Values:
        """Takes the stored value of each field that the editor did not touch. Returns what the other editor changed."""
        base = dict(pair.partition(":")[::2] for pair in self.seen.data.split())

        def changed(fields: Values) -> Values:
            return {name: values for name, values in fields.items() if _digest(values) != base.get(name, _digest([]))}

        self.values, theirs = self.stored | changed(self.values), changed(self.stored)
        # The tick vouches for the address that the editor saw.
        self.mail_verified.data &= "mail" not in theirs
        return {name: values for name, values in theirs.items() if name in person_form.LABELS}


@pages.route("", methods=["GET", "POST"], endpoint="form")
def edit(username: str) -> ResponseReturnValue:
    with gate.reading() as work:
        account = managed(work, username)
        organisation, version = organisations.find(work, account.organisation_slug), stale.stamp(account.version)
        form = EditForm.build(work, organisation, details_of(account), account.affiliations, version=version)
        facts = {"account": account, "invitation": invitations.of(work, account), "today": work.today}
    if form.is_submitted():
        with form.catching():
            with gate.writing() as work:
                before = managed(work, username)
                after = lifecycle.edit(work, before, form.details(), seen=form.version.data)
                form.require_agreement(before.expires_on, after.expires_on)
            return done(account, _("The details of {username} are saved.", username=account.username))
    theirs = form.merge() if form.is_stale else {}
    if form.is_stale or not form.is_submitted():
        form.seen.data = " ".join(f"{name}:{_digest(values)}" for name, values in form.stored.items() if values)
    return form.render("people/edit.html", theirs=theirs, **facts), form.status_code


@pages.post("/confirm-address")
def confirm_address(username: str) -> ResponseReturnValue:
    with gate.writing() as work:
        email_verification.send(work, account := managed(work, username))
    return done(account, _("The mail to {username} is on its way.", username=account.username))


def _digest(values: list[str]) -> str:
    return stale.stamp(sorted(values))[:16]
