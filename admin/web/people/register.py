"""Registering a person. The organisation is chosen first, because it decides what the form offers."""

from collections.abc import Mapping
from enum import StrEnum

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate, organisation_picker
from admin.web.people import person_form
from admin.web.people.links import hand_over
from admin.web.people.person_form import Typed
from vho.core import outbox
from vho.core.actors import Right
from vho.core.errors import InvalidInput, NotAllowed
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.cohorts import Cohort
from vho.models.people import Organisation
from vho.people.accounts import usernames
from vho.people.accounts.accounts import Account
from vho.people.activation import letters, links
from vho.people.activation.links import IssuedLink
from vho.people.lifecycle import cohort_defaults, duplicates, lifecycle
from vho.people.lifecycle.details import DEFAULT_AFFILIATION, Details
from vho.people.organisations import organisations
from vho.web import notices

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


@pages.get("")
def form() -> str:
    with gate.reading() as work:
        if not (slug := organisation_picker.implied(work)):
            return organisation_picker.choice(work, _("Register a person"))
        organisation, cohort = destination(work, slug)
    if cohort:
        blank = cohort_defaults.with_defaults(cohort, Details())
    else:
        end = organisations.default_end(organisation, work.today)
        blank = Details(affiliations=[DEFAULT_AFFILIATION], expires=end.isoformat())
    return _form(slug, person_form.from_details(blank), {})


@pages.post("")
def register() -> ResponseReturnValue:
    slug, typed = request.args.get("org", ""), person_form.from_request()
    if "suggest" in request.form:
        return _form(slug, typed, {})
    details = person_form.to_details(typed)
    try:
        with gate.writing() as work:
            organisation, cohort = destination(work, slug)
            objections = _objections(work, organisation, details)
            try:
                account = lifecycle.register(
                    work, organisation, request.form.get("username", ""), details, cohort=cohort
                )
            except InvalidInput as faulty:
                raise InvalidInput(objections | faulty.faults) from None
            if objections:
                raise InvalidInput(objections)
            link = _invite(work, account)
    except InvalidInput as faulty:
        return _form(slug, typed, faulty.faults)
    except lifecycle.QuotaReached as full:
        return _form(slug, typed, {"organisation": full.reason})
    if link:
        return hand_over(account, link, way=_way())
    notices.say(_("The account {username} is registered.", username=account.username))
    return redirect(url_for("people.person", username=account.username, new=_way()), 303)


def destination(work: Work, slug: str) -> tuple[Organisation, Cohort | None]:
    organisation = organisation_picker.opened(work, slug, Right.MANAGE_PEOPLE)
    if organisation.suspended_at:
        raise NotAllowed(_("This organisation is suspended or closed, so nobody can be registered in it."))
    cohort = cohort_defaults.find(work, request.args.get("cohort", 0, type=int)) if request.args.get("cohort") else None
    if cohort and cohort.organisation_id != organisation.id:
        raise cohort_defaults.UnknownCohort()
    return organisation, cohort


def _ways(work: Work) -> dict[InviteBy, Phrase]:
    return {way: label for way, label in WAYS.items() if way is not InviteBy.MAIL or outbox.is_enabled(work.settings)}


def _way() -> str:
    return request.form.get("way", InviteBy.LINK)


def _objections(work: Work, organisation: Organisation, details: Details) -> dict[str, Phrase]:
    """What this form asks beyond the verb."""
    found = {}
    if _way() not in _ways(work):
        found["way"] = _("Choose how they get their account.")
    elif _way() == InviteBy.MAIL and not details.mail:
        found["mail"] = _("Enter the address for the invitation, or choose a letter or a link below.")
    if not _are_told_apart(duplicates.likely(work, organisation, details)):
        found["duplicates"] = _(
            "This person may have an account already. Use that, or confirm that this is someone else."
        )
    return found


def _are_told_apart(alike: list[Account]) -> bool:
    """The tick covers only those who were shown beside it, so a form that is sent twice is stopped too."""
    return {str(account.id) for account in alike} <= set(request.form.get("different_from", "").split())


def _invite(work: Work, account: Account) -> IssuedLink | None:
    """Returns what the administrator has to hand over."""
    if _way() == InviteBy.LETTER:
        return letters.issue(work, account).link
    if _way() == InviteBy.LINK:
        return links.issue(work, account)
    if _way() == InviteBy.MAIL:
        links.send(work, account)
    return None


def _form(slug: str, typed: Typed, faults: Mapping[str, Phrase | str]) -> str:
    details, username = person_form.to_details(typed), request.form.get("username", "")
    with gate.reading() as work:
        organisation, cohort = destination(work, slug)
        has_choice = len(organisations.open_to(work, Right.MANAGE_PEOPLE)) > 1
        alike = duplicates.likely(work, organisation, details)
        if "suggest" in request.form and (details.given_name or details.surname):
            username = usernames.suggest(work, details.given_name, details.surname)
        elif "suggest" in request.form:
            faults = {"given_name": _("Enter a given name, a surname, or both.")}
    can_mail = outbox.is_enabled(work.settings)
    return person_form.render(
        "people/register.html",
        organisation,
        typed,
        faults,
        action=url_for("registration.register", org=organisation.slug, cohort=cohort and cohort.id),
        username=username,
        cohort=cohort,
        alike=alike,
        is_told_apart=_are_told_apart(alike),
        ways=_ways(work),
        way=request.form.get("way") or request.args.get("way", InviteBy.MAIL if can_mail else InviteBy.LINK),
        can_mail=can_mail,
        today=work.today,
        latest=organisations.latest_end(organisation, work.today),
        has_choice=has_choice,
    )
