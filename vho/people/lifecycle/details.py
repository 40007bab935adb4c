"""A person's details as typed, and their validation, which forms, commands, imports and SCIM share (HREF 1.6.1)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from vho.attributes import agreed, student_ids
from vho.attributes.catalogue import CATALOGUE, ENTITLEMENT, LANGUAGE, UNIQUE_CODE
from vho.attributes.definition import Definition
from vho.attributes.syntax import clean_mail, clean_text, read_date
from vho.attributes.values import clean_attributes
from vho.attributes.vocabulary import with_implied
from vho.core.errors import BadValue, InvalidInput, ValidationErrors
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.federation import release_rules
from vho.models.people import Organisation, Person
from vho.people.accounts.accounts import Account
from vho.people.assurance.email_trust import VerifiedBy, is_in_own_domain
from vho.people.organisations import organisations

LONGEST_NAME = 127  # Two of them and a space still fit a display name (SDP-G02).
DEFAULT_AFFILIATION = "affiliate"
NO_NAME = _("Enter a given name, a surname, or both.")


@dataclass(frozen=True, kw_only=True)
class Details:
    given_name: str = ""
    surname: str = ""
    display_name: str = ""
    language: str = ""
    mail: str = ""
    mail_verified: bool | None = None
    """Set by the operator only. None keeps the status of an unchanged address."""
    vouched_by: str = ""
    """If empty, the default at registration, and no change afterwards."""
    affiliations: Sequence[str] | None = None
    """None takes the default."""
    may_lack_affiliations: bool = False
    """Allows none: a directory or SCIM client may have removed every affiliation that is permitted."""
    starts: str = ""
    expires: str = ""
    """If empty, the organisation's default at registration, and no change afterwards."""
    may_have_ended: bool = False
    """Allows an end date in the past, for someone who moves in with an expired account."""
    attributes: Mapping[str, Sequence[str]] = field(default_factory=dict)


def clean_name(text: str) -> str:
    return clean_text(text, LONGEST_NAME)


def details_of(account: Account) -> Details:
    return Details(
        given_name=account.given_name or "",
        surname=account.surname or "",
        display_name=account.display_name or "",
        language=account.language or "",
        mail=account.mail or "",
        vouched_by=account.vouched_by,
        affiliations=account.affiliations,
        may_lack_affiliations=not account.affiliations,
        starts=account.starts_on.isoformat() if account.starts_on else "",
        expires=account.expires_on.isoformat(),
        attributes=account.attributes,
    )


def to_columns(
    work: Work, organisation: Organisation, typed: Details, errors: ValidationErrors, old: Person | None
) -> dict[str, Any]:
    """What a person already has stays allowed, so that a tighter limit does not block the fix of a typo."""
    language, country = CATALOGUE[LANGUAGE], work.settings.country
    default_voucher = old.vouched_by if old else work.actor.name
    columns: dict[str, Any] = {
        "given_name": errors.cleaned("given_name", clean_name, typed.given_name),
        "surname": errors.cleaned("surname", clean_name, typed.surname),
        "display_name": errors.cleaned("display_name", clean_text, typed.display_name),
        "language": errors.cleaned("language", lambda text: language.clean(text, country), typed.language),
        "mail": errors.cleaned("mail", clean_mail, typed.mail),
        "vouched_by": errors.cleaned("vouched_by", clean_text, typed.vouched_by) or default_voucher,
    }
    if not (columns["given_name"] or columns["surname"] or "surname" in errors):
        errors.add("given_name", NO_NAME)
    if typed.mail_verified and not columns["mail"]:
        errors.add("mail", _("Enter the address that you have verified."))
    columns["mail_verified_by"] = _verification(work, organisation, columns["mail"], typed.mail_verified, old)
    columns["affiliations"] = _affiliations(organisation, typed, errors, old)
    columns["starts_on"], columns["expires_on"] = _dates(work, organisation, typed, errors, old)
    columns["attributes"] = checked_attributes(work, organisation, typed.attributes, errors, old)
    errors.refuse()
    return columns


def _verification(
    work: Work, organisation: Organisation, mail: str | None, vouched: bool | None, old: Person | None
) -> str | None:
    if vouched is not None:
        work.actor.require_operator()
    if not mail:
        return None
    if old and old.mail == mail and not (vouched is False and old.mail_verified_by == VerifiedBy.OPERATOR):
        return old.mail_verified_by or (VerifiedBy.OPERATOR if vouched else None)
    if vouched:
        return VerifiedBy.OPERATOR
    return VerifiedBy.DOMAIN if is_in_own_domain(organisation, mail) else None


def _affiliations(
    organisation: Organisation, typed: Details, errors: ValidationErrors, old: Person | None
) -> list[str]:
    texts = [DEFAULT_AFFILIATION] if typed.affiliations is None else typed.affiliations
    chosen = {text.strip().lower() for text in texts} - {""}
    allowed = {*organisation.affiliations, *(old.affiliations if old else ())}
    if not (chosen or typed.may_lack_affiliations) or not chosen <= allowed:
        errors.add("affiliations", choose_from(organisation))
        return []
    return sorted(with_implied(chosen))


def choose_from(organisation: Organisation) -> Phrase:
    return _("Choose one or more of: {choices}.", choices=", ".join(organisation.affiliations))


def _dates(
    work: Work, organisation: Organisation, typed: Details, errors: ValidationErrors, old: Person | None
) -> tuple[date | None, date]:
    starts = errors.cleaned("starts", read_date, typed.starts)
    expires = errors.cleaned("expires", read_date, typed.expires)
    if expires is None:
        expires = old.expires_on if old else organisations.default_end(organisation, work.today)
    if not ((old and old.expires_on == expires) or (typed.may_have_ended and expires < work.today)):
        check_last_day(work, organisation, expires, errors, "expires")
    if starts and starts > expires and "expires" not in errors:
        errors.add("starts", starts_too_late(expires))
    return starts, expires


def starts_too_late(end: date) -> Phrase:
    return _("Choose a start date on or before the end date, {end}.", end=end)


def check_last_day(
    work: Work, organisation: Organisation, day: date | None, errors: ValidationErrors, field: str
) -> None:
    latest = organisations.latest_end(organisation, work.today)
    if day is None:
        errors.add(field, _("Enter the last day."))
    elif day < work.today:
        errors.add(field, _("Choose an end date on or after today, {today}.", today=work.today))
    elif day > latest:
        errors.add(field, _("Choose an end date on or before {latest}.", latest=latest))


def checked_attributes(
    work: Work,
    organisation: Organisation,
    typed: Mapping[str, Sequence[str]],
    errors: ValidationErrors,
    old: Person | None,
) -> dict[str, list[str]]:
    scope, had = (old.scope, old.attributes) if old else (organisation.scope, {})
    custom = custom_attributes_for(work, organisation) if any(map(agreed.is_name, typed)) else []
    # Drop custom attributes that came with a transfer, and that this organisation may not hold.
    closed = set(filter(agreed.is_name, had)) - {definition.name for definition in custom}
    typed = {name: texts for name, texts in typed.items() if not (name in closed and list(texts) == had[name])}
    try:
        if organisation.issues_student_ids and UNIQUE_CODE in typed:
            typed[UNIQUE_CODE] = [student_ids.from_code(text, scope) for text in typed[UNIQUE_CODE]]
    except BadValue as bad:
        errors.add(UNIQUE_CODE, bad.reason)
    try:
        values = clean_attributes(typed, country=work.settings.country, agreed=custom)
    except InvalidInput as invalid:
        errors.update(invalid.errors)
        return {}
    added = set(values.get(ENTITLEMENT, ())).difference(had.get(ENTITLEMENT, ()))
    if not all(organisations.may_assert(organisation, value) for value in added):
        errors.add(ENTITLEMENT, organisations.prefix_error(organisation))
    codes = [code for code in values.get(UNIQUE_CODE, ()) if student_ids.is_esi(code)]
    if set(codes).difference(had.get(UNIQUE_CODE, ())):
        _check_student_ids(work, organisation, scope, codes, errors)
    return {name: list(texts) for name, texts in values.items()}


def _check_student_ids(
    work: Work, organisation: Organisation, scope: str, codes: list[str], errors: ValidationErrors
) -> None:
    if not organisation.issues_student_ids:
        errors.add(UNIQUE_CODE, _("The operator must first let this organisation issue European Student Identifiers."))
    elif not all(student_ids.is_own(code, scope, work.settings.country) for code in codes):
        own, national = (f"{student_ids.PREFIX}{issuer}:CODE" for issuer in (scope, work.settings.country.upper()))
        fix = _(
            "Enter the student code alone, or write {own} or {national}, in {limit} characters or fewer.",
            own=own,
            national=national,
            limit=student_ids.LONGEST,
        )
        errors.add(UNIQUE_CODE, fix)


def custom_attributes_for(work: Work, organisation: Organisation) -> list[Definition]:
    return [one.definition for one in release_rules.agreements(work).values() if one.is_open_to(organisation.slug)]
