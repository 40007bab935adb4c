"""Organisations, and the operator's limits on what each may assert, since all share one signing key."""

import calendar
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

from sqlalchemy import func, select, union

from vho.attributes import cleaners
from vho.attributes.assurance import AssuranceLevel, Freshness
from vho.attributes.syntax import clean_domain, clean_mail, clean_text
from vho.attributes.vocabulary import AFFILIATIONS, with_implied
from vho.core import audit, stale
from vho.core.actors import Right
from vho.core.db.storage import upsert
from vho.core.errors import InvalidInput, NotAllowed, NotFound, ValidationErrors
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.people import Organisation, Person
from vho.people.assurance import email_trust
from vho.people.organisations import names

SLUG = re.compile(r"[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?")
RESERVED_SLUG = "new"
"""/admin/organisations/new is the form that adds one."""
MOST_MONTHS = 120
MOST_PEOPLE = 10_000_000
SLUG_TAKEN = _("Choose another short name: this one is taken.")
SCALES = {"highest_proofing": AssuranceLevel, "directory_freshness": Freshness, "manual_freshness": Freshness}
STALE = _("Someone else changed this organisation after you opened the form, so nothing was saved.")


@dataclass(frozen=True, kw_only=True)
class Profile:
    """An organisation's names and limits as typed, before validation."""

    name: str
    name_hu: str = ""
    scope: str = ""
    scope_confirmation: str = ""
    affiliations: Sequence[str] = tuple(AFFILIATIONS)
    entitlement_prefixes: Sequence[str] = ()
    mail_domains: Sequence[str] = ()
    issues_student_ids: bool = False
    claims_unique_ids: bool = True
    highest_proofing: str = AssuranceLevel.NONE.value
    directory_freshness: str = Freshness.NONE.value
    manual_freshness: str = Freshness.NONE.value
    default_months: int | None = None
    longest_months: int = 12
    quota: int | None = None
    help_mail: str = ""


def profile_of(organisation: Organisation) -> Profile:
    stored = {name: getattr(organisation, name) for name in Profile.__dataclass_fields__}
    return Profile(**{name: value for name, value in stored.items() if value is not None})


def find(work: Work, slug: str) -> Organisation:
    found = find_public(work, slug)
    if not work.actor.may(Right.SEE_PEOPLE, found.id):
        raise _unknown(found.slug)
    return found


def find_public(work: Work, slug: str) -> Organisation:
    """Checks no permission: for public pages."""
    slug = slug.strip().lower()
    found = work.db.scalar(select(Organisation).where(Organisation.slug == slug)) if SLUG.fullmatch(slug) else None
    if found is None:
        raise _unknown(slug)
    return found


def lock(work: Work, organisation: Organisation) -> Organisation:
    """Reloads the row, and locks it until the commit."""
    work.flush()
    return work.db.get_one(Organisation, organisation.id, with_for_update={"key_share": True}, populate_existing=True)


def lock_by_id(work: Work, organisation_id: int) -> None:
    """Locks the row without loading it, to serialise checks of the quota and of unique names."""
    work.execute(select(Organisation.id).where(Organisation.id == organisation_id).with_for_update(key_share=True))


def require_active(organisation: Organisation) -> None:
    if organisation.suspended_at:
        raise NotAllowed(_("This organisation is suspended or closed, so nobody can be registered in it."))


def not_closed(work: Work) -> list[Organisation]:
    """Checks no permission: for the public list of help desks."""
    return list(work.db.scalars(select(Organisation).where(Organisation.closed_at.is_(None))))


def head_counts(work: Work) -> dict[int, int]:
    """The number of people by organisation id, for the organisations that the actor may see."""
    counts = work.execute(select(Person.organisation_id, func.count()).group_by(Person.organisation_id))
    return {number: count for number, count in counts if work.actor.may(Right.SEE_PEOPLE, number)}


def proposed_scope(work: Work, slug: str) -> str:
    """A subdomain of the instance's scope, so that services can tell organisations apart."""
    slug = slug.strip().lower()
    return f"{slug}.{work.settings.scope}" if SLUG.fullmatch(slug) else ""


def open_to(work: Work, right: Right) -> list[Organisation]:
    everyone = work.db.scalars(select(Organisation).order_by(Organisation.name))
    return [organisation for organisation in everyone if work.actor.may(right, organisation.id)]


def scopes(work: Work) -> list[str]:
    """Every scope that we may assert, the instance's first. People keep theirs when their organisation's changes."""
    used = work.execute(union(select(Organisation.scope), select(Person.scope))).scalars()
    return list(dict.fromkeys([work.settings.scope, *sorted(used)]))


def add(work: Work, slug: str, profile: Profile) -> Organisation:
    work.actor.require_operator()
    errors, slug = ValidationErrors(), slug.strip().lower()
    if not SLUG.fullmatch(slug):
        errors.add("slug", _("Use only unaccented letters, digits and hyphens, such as example-university."))
    elif slug == RESERVED_SLUG or work.db.scalar(select(Organisation.id).where(Organisation.slug == slug)):
        errors.add("slug", SLUG_TAKEN)
    columns = _cleaned(work, profile, errors, None)
    row = upsert(work.connection, Organisation).values(slug=slug, created_at=work.now, **columns)
    if not work.execute(row.on_conflict_do_nothing().returning(Organisation.id)).first():
        raise InvalidInput({"slug": SLUG_TAKEN})
    organisation = find(work, slug)
    audit.record(work, audit.Event.ORGANISATION_ADDED, organisation=slug, scope=organisation.scope)
    return organisation


def change(work: Work, organisation: Organisation, profile: Profile, *, seen: str | None = None) -> None:
    """`seen` is the stamp of the profile that the editor saw."""
    work.actor.require_operator()
    organisation, errors = lock(work, organisation), ValidationErrors()
    if not profile.scope.strip():
        fix = _(
            "Enter the scope. It is {scope} now, and the whole service’s is {domain}.",
            scope=organisation.scope,
            domain=work.settings.scope,
        )
        errors.add("scope", fix)
    cleaned = _cleaned(work, profile, errors, organisation)
    changed = {name: value for name, value in cleaned.items() if getattr(organisation, name) != value}
    if not changed:
        return
    stale.check(seen, profile_of(organisation), STALE)
    needs_confirmation = "scope" in changed and not is_within_instance_scope(work, str(changed["scope"]))
    if needs_confirmation and "scope_confirmation" not in changed:
        fix = _("This was recorded for the old scope. Say who confirmed the new one.")
        raise InvalidInput({"scope_confirmation": fix})
    earlier_domains = organisation.mail_domains
    changes = audit.changes({name: getattr(organisation, name) for name in changed}, changed)
    for name, value in changed.items():
        setattr(organisation, name, value)
    if "mail_domains" in changed:
        email_trust.unchecked_apply_domains(work, organisation, set(organisation.mail_domains) - set(earlier_domains))
    audit.record(
        work, audit.Event.ORGANISATION_CHANGED, organisation=organisation.slug, changed=changed, changes=changes
    )


def default_end(organisation: Organisation, today: date) -> date:
    return _months_after(today, organisation.default_months)


def latest_end(organisation: Organisation, today: date) -> date:
    return _months_after(today, organisation.longest_months)


def _unknown(slug: str) -> NotFound:
    return NotFound(_("There is no organisation called {slug}.", slug=slug[:64]))


def is_within_instance_scope(work: Work, scope: str) -> bool:
    return f".{scope}".endswith(f".{work.settings.scope}")


def _months_after(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def _cleaned(work: Work, profile: Profile, errors: ValidationErrors, old: Organisation | None) -> dict[str, object]:
    uri = partial(cleaners.uri, country=work.settings.country)
    name = errors.cleaned("name", clean_text, profile.name)
    if not name:
        errors.add("name", _("Enter the organisation’s name."))
    instance_scope = work.settings.scope
    scope = errors.cleaned("scope", clean_domain, profile.scope) or instance_scope
    confirmation = errors.cleaned("scope_confirmation", clean_text, profile.scope_confirmation)
    if not is_within_instance_scope(work, scope) and not confirmation:
        fix = _("This scope lies outside {domain}. Record who confirmed that we may use it.", domain=instance_scope)
        errors.add("scope_confirmation", fix)
    if not profile.affiliations or not set(profile.affiliations) <= set(AFFILIATIONS):
        errors.add("affiliations", _("Choose one or more of: {choices}.", choices=", ".join(AFFILIATIONS)))
    longest = profile.longest_months if 1 <= profile.longest_months <= MOST_MONTHS else MOST_MONTHS
    default_months = min(12, longest) if profile.default_months is None else profile.default_months
    for field, number, most in (
        ("longest_months", profile.longest_months, MOST_MONTHS),
        ("default_months", default_months, longest),
        ("quota", profile.quota, MOST_PEOPLE),
    ):
        if number is not None and not 1 <= number <= most:
            errors.add(field, _("Enter a whole number from 1 to {most}.", most=most))
    for field, scale in SCALES.items():
        if getattr(profile, field) not in list(scale):
            errors.add(field, _("Choose one of: {choices}.", choices=", ".join(scale)))
    prefixes = {errors.cleaned("entitlement_prefixes", uri, prefix) for prefix in profile.entitlement_prefixes}
    domains = {errors.cleaned("mail_domains", clean_domain, domain) for domain in profile.mail_domains}
    name_hu = errors.cleaned("name_hu", clean_text, profile.name_hu)
    help_mail = errors.cleaned("help_mail", clean_mail, profile.help_mail)
    names.check(work, {"name": name, "name_hu": name_hu}, errors, old)
    errors.refuse()
    return {
        "name": name,
        "name_hu": name_hu,
        "scope": scope,
        "scope_confirmation": confirmation,
        "affiliations": list(with_implied(profile.affiliations)),
        "entitlement_prefixes": sorted(filter(None, prefixes)),
        "mail_domains": sorted(filter(None, domains)),
        "issues_student_ids": profile.issues_student_ids,
        "claims_unique_ids": profile.claims_unique_ids,
        **{field: getattr(profile, field) for field in SCALES},
        "default_months": default_months,
        "longest_months": profile.longest_months,
        "quota": profile.quota,
        "help_mail": help_mail,
    }


def prefix_error(organisation: Organisation) -> Phrase:
    """The error for an entitlement that the organisation may not assert."""
    if not organisation.entitlement_prefixes:
        return _("The operator must first give this organisation a prefix for access rights.")
    return _("Use only values under: {prefixes}", prefixes=", ".join(organisation.entitlement_prefixes))


def may_assert(organisation: Organisation, entitlement: str) -> bool:
    """A prefix is a whole branch: urn:x:uni does not cover urn:x:university."""
    return any(
        entitlement.startswith(prefix)
        and (prefix[-1] in ":/#" or entitlement[len(prefix) :][:1] in ("", ":", "/", "#"))
        for prefix in organisation.entitlement_prefixes
    )
