"""Registering a person. The organisation is chosen first, because it decides what the form offers."""

from enum import StrEnum

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate, organisation_picker
from admin.web.people import person_form
from admin.web.people.links import hand_over
from admin.web.people.person_form import PersonForm
from vho.core import outbox
from vho.core.actors import Right
from vho.core.errors import InvalidInput, ValidationErrors
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.cohorts import Cohort
from vho.models.people import Organisation
from vho.people.accounts import usernames
from vho.people.accounts.accounts import Account
from vho.people.activation import letters, links
from vho.people.activation.links import IssuedLink
from vho.people.lifecycle import cohort_membership, duplicates, lifecycle
from vho.people.lifecycle.details import DEFAULT_AFFILIATION, NO_NAME, Details
from vho.people.organisations import organisations
from vho.web import notices
from vho.web.forms import ButtonField, HiddenField, RadioField, StringField

pages = Blueprint("registration", __name__, url_prefix="/admin/register")
pages.url_value_preprocessor(person_form.allow_uploads)


class InviteBy(StrEnum):
    MAIL = "mail"
    LETTER = "letter"
    LINK = "link"
    LATER = "later"


WAYS = {
    InviteBy.MAIL: _("Send an invitation by e-mail"),
    InviteBy.LETTER: _("Print a letter with a code"),
    InviteBy.LINK: _("Show me a link to pass on"),
    InviteBy.LATER: _("Not yet: I will invite them later"),
}


class RegistrationForm(PersonForm):
    username = StringField(_("Username"), autocomplete="off", autocapitalize="none", spellcheck="false")
    suggest = ButtonField()
    different_from = HiddenField()
    way = RadioField(_("How do they get their account?"))

    def rules_out(self, alike: list[Account]) -> bool:
        """The tick covers only the people who were shown beside it, so a form that is sent twice is stopped too."""
        return {str(account.id) for account in alike} <= set(self.different_from.data.split())


@pages.route("", methods=["GET", "POST"], endpoint="form")
def register() -> ResponseReturnValue:
    with gate.reading() as work:
        if not (slug := organisation_picker.implied(work)):
            return organisation_picker.choice(work, _("Register a person"))
        organisation, cohort = destination(work, slug)
        can_mail = outbox.is_enabled(work.settings)
        way = request.args.get("way", InviteBy.MAIL if can_mail else InviteBy.LINK)
        form = RegistrationForm.build(work, organisation, _defaults(work, organisation, cohort), way=way)
    form.way.choices = {way: label for way, label in WAYS.items() if can_mail or way is not InviteBy.MAIL}
    details = form.details()
    if form.is_submitted() and not form.suggest.pressed:
        try:
            with form.catching():
                return _register(form, organisation.slug)
        except lifecycle.QuotaReached as full:
            form.add_error("organisation", full.reason)
    with gate.reading() as work:
        if form.suggest.pressed and (details.given_name or details.surname):
            form.username.data = usernames.suggest(work, details.given_name, details.surname)
        elif form.suggest.pressed:
            form.add_error("given_name", NO_NAME)
        return form.render(
            "people/register.html",
            organisation=organisation,
            cohort=cohort,
            action=url_for(".form", org=organisation.slug, cohort=cohort and cohort.id),
            alike=duplicates.likely(work, organisation, details),
            can_mail=can_mail,
            no_room=lifecycle.why_no_room(work, organisation),
            today=work.today,
            has_choice=len(organisations.open_to(work, Right.MANAGE_PEOPLE)) > 1,
        )


def destination(work: Work, slug: str) -> tuple[Organisation, Cohort | None]:
    organisation = organisation_picker.opened(work, slug, Right.MANAGE_PEOPLE)
    organisations.require_active(organisation)
    cohort = (
        cohort_membership.find(work, request.args.get("cohort", 0, type=int)) if request.args.get("cohort") else None
    )
    if cohort and cohort.organisation_id != organisation.id:
        raise cohort_membership.UnknownCohort()
    return organisation, cohort


def _defaults(work: Work, organisation: Organisation, cohort: Cohort | None) -> Details:
    if cohort:
        return cohort_membership.with_defaults(cohort, Details())
    return Details(affiliations=[DEFAULT_AFFILIATION], expires=str(organisations.default_end(organisation, work.today)))


def _register(form: RegistrationForm, slug: str) -> ResponseReturnValue:
    """The invitation's errors and the warning of a duplicate are reported together with the verb's."""
    details, way, errors = form.details(), form.way.data if form.way.raw_data else InviteBy.LINK, ValidationErrors()
    if way not in form.way.choices:
        errors.add("way", _("Choose how they get their account."))
    elif way == InviteBy.MAIL and not details.mail:
        errors.add("mail", _("Enter the address for the invitation, or choose a letter or a link below."))
    with gate.writing() as work:
        organisation, cohort = destination(work, slug)
        if not form.rules_out(duplicates.likely(work, organisation, details)):
            errors.add(
                "duplicates",
                _("This person may have an account already. Use that, or confirm that this is someone else."),
            )
        try:
            account = lifecycle.register(work, organisation, form.username.data, details, cohort=cohort)
        except InvalidInput as invalid:
            errors.update(invalid.errors)
        errors.refuse()
        link = _invite(work, account, way)
    if link:
        return hand_over(account, link, way=way)
    notice = _("The account {username} is registered.", username=account.username)
    return notices.done(notice, "people.person", username=account.username, new=way)


def _invite(work: Work, account: Account, way: str) -> IssuedLink | None:
    """Returns the link or code that the administrator has to hand over, if any."""
    if way == InviteBy.LETTER:
        return letters.issue(work, account).link
    if way == InviteBy.LINK:
        return links.issue(work, account)
    if way == InviteBy.MAIL:
        links.send(work, account)
    return None
