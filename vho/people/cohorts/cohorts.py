"""Cohorts: people who come and go together, and the sponsor who knows them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlalchemy import delete, select

from vho.attributes.catalogue import with_implied
from vho.attributes.syntax import clean_mail, clean_text, read_date
from vho.core import audit, outbox, stale
from vho.core.actors import Right
from vho.core.audit import Event
from vho.core.errors import InvalidInput, NotAllowed, ValidationErrors
from vho.core.i18n import LANGUAGES, _
from vho.core.work import Work
from vho.models.cohorts import Cohort, CohortGroup
from vho.models.groups import Group
from vho.models.people import Organisation
from vho.people.cohorts import renewals
from vho.people.lifecycle import cohort_defaults
from vho.people.lifecycle.details import DEFAULT_AFFILIATION, LONGEST_NAME, check_last_day
from vho.people.organisations import organisations

STALE = _("Someone else changed this cohort after you opened the form, so nothing was saved.")


@dataclass(frozen=True)
class CohortDetails:
    """A cohort as it is typed."""

    name: str = ""
    sponsor_name: str = ""
    sponsor_mail: str = ""
    sponsor_language: str = ""
    starts: str = ""
    ends: str = ""
    affiliations: Sequence[str] = (DEFAULT_AFFILIATION,)
    group_ids: Sequence[int] = ()


def organisation_of(work: Work, cohort: Cohort) -> Organisation:
    return work.db.get_one(Organisation, cohort.organisation_id)


def groups_on_offer(work: Work, organisation: Organisation) -> dict[int, str]:
    named = select(Group.id, Group.name).where(Group.organisation_id == organisation.id).order_by(Group.name)
    return {group.id: group.name for group in work.execute(named)}


def group_names(work: Work, cohort: Cohort) -> list[str]:
    named = select(Group.name).join(CohortGroup).where(CohortGroup.cohort_id == cohort.id).order_by(Group.name)
    return list(work.execute(named).scalars())


def plan_of(work: Work, cohort: Cohort) -> CohortDetails:
    return CohortDetails(
        cohort.name,
        cohort.sponsor_name,
        cohort.sponsor_mail,
        cohort.sponsor_language,
        cohort.starts_on.isoformat(),
        cohort.ends_on.isoformat(),
        cohort.affiliations,
        sorted(work.execute(select(CohortGroup.group_id).where(CohortGroup.cohort_id == cohort.id)).scalars()),
    )


def add(work: Work, organisation: Organisation, plan: CohortDetails) -> Cohort:
    work.actor.require(Right.MANAGE_PEOPLE, organisation.id)
    if organisation.suspended_at:
        raise NotAllowed(_("This organisation is suspended or closed, so nobody can be registered in it."))
    organisations.take_turn(work, organisation.id)
    cohort = Cohort(organisation_id=organisation.id, **_cleaned(work, organisation, plan, None))
    work.db.add(cohort)
    work.flush()
    _set_groups(work, cohort, plan.group_ids)
    _record(work, Event.COHORT_ADDED, cohort)
    return cohort


def change(work: Work, cohort: Cohort, plan: CohortDetails, *, seen: str | None = None) -> None:
    """`seen` is the stamp of the version that the editor saw. Existing members are not changed."""
    work.actor.require(Right.MANAGE_PEOPLE, cohort.organisation_id)
    organisation = organisation_of(work, cohort)
    organisations.take_turn(work, organisation.id)
    cohort = cohort_defaults.lock(work, cohort.id)
    stale.check(seen, cohort.version, STALE)
    columns = _cleaned(work, organisation, plan, cohort)
    changed = [name for name, value in columns.items() if getattr(cohort, name) != value]
    for name in changed:
        setattr(cohort, name, columns[name])
    if set(plan.group_ids) != set(plan_of(work, cohort).group_ids):
        _set_groups(work, cohort, plan.group_ids)
        changed.append("groups")
    if changed:
        cohort.version += 1
        _record(work, Event.COHORT_CHANGED, cohort, fields=changed)
    if "sponsor_mail" in changed:
        renewals.forget_sponsor(work, cohort)
        if outbox.is_enabled(work.settings) and renewals.renewable(work, cohort):
            renewals.ask(work, cohort)


def remove(work: Work, cohort: Cohort) -> None:
    """Its people stay, with their dates and groups."""
    work.actor.require(Right.MANAGE_PEOPLE, cohort.organisation_id)
    cohort = cohort_defaults.lock(work, cohort.id)
    renewals.forget_sponsor(work, cohort)
    _record(work, Event.COHORT_REMOVED, cohort)
    work.db.delete(cohort)
    work.has_erased = True


def read_last_day(work: Work, cohort: Cohort, typed: str) -> date:
    """The new last day for many of its people, so that a faulty one is refused once and not for each."""
    faults = ValidationErrors()
    day = faults.cleaned("until", read_date, typed)
    _require_last_day(work, organisation_of(work, cohort), day, faults, "until")
    if faults or day is None:
        raise InvalidInput(faults)
    return day


def _require_last_day(
    work: Work, organisation: Organisation, day: date | None, faults: ValidationErrors, field: str
) -> None:
    if day is None:
        faults.add(field, _("Enter the last day."))
    else:
        check_last_day(work, organisation, day, faults, field)


def _cleaned(work: Work, organisation: Organisation, plan: CohortDetails, old: Cohort | None) -> dict[str, Any]:
    """What a cohort already has stays allowed, so that a tighter limit does not block the fix of a typo."""

    def line(text: str) -> str:
        return clean_text(text, LONGEST_NAME)

    faults = ValidationErrors()
    if not (name := faults.cleaned("name", line, plan.name)):
        faults.add("name", _("Enter the cohort’s name."))
    elif _is_taken(work, organisation, name, old):
        faults.add("name", _("Choose another name: the organisation has a cohort with this one."))
    starts = faults.cleaned("starts", read_date, plan.starts) or (old.starts_on if old else work.today)
    ends = faults.cleaned("ends", read_date, plan.ends)
    if not (old and old.ends_on == ends):
        _require_last_day(work, organisation, ends, faults, "ends")
    if ends and starts > ends and "ends" not in faults:
        faults.add("starts", _("Choose a start date on or before the end date, {end}.", end=ends))
    if not (sponsor_name := faults.cleaned("sponsor_name", line, plan.sponsor_name)):
        faults.add("sponsor_name", _("Enter the sponsor’s name."))
    if not (sponsor_mail := faults.cleaned("sponsor_mail", clean_mail, plan.sponsor_mail)):
        faults.add("sponsor_mail", _("Enter the sponsor’s e-mail address."))
    if (language := plan.sponsor_language or work.settings.language) not in LANGUAGES:
        faults.add("sponsor_language", _("Choose the sponsor’s language from the list."))
    chosen = set(plan.affiliations)
    if not chosen or not chosen <= {*organisation.affiliations, *(old.affiliations if old else ())}:
        faults.add("affiliations", _("Choose one or more of: {choices}.", choices=", ".join(organisation.affiliations)))
    if not set(plan.group_ids) <= set(groups_on_offer(work, organisation)):
        faults.add("group_ids", _("Check the groups: one that you ticked no longer exists."))
    faults.refuse()
    return {
        "name": name,
        "sponsor_name": sponsor_name,
        "sponsor_mail": sponsor_mail,
        "sponsor_language": language,
        "starts_on": starts,
        "ends_on": ends,
        "affiliations": sorted(with_implied(chosen)),
    }


def _is_taken(work: Work, organisation: Organisation, name: str, old: Cohort | None) -> bool:
    holder = work.db.scalar(select(Cohort).where(Cohort.organisation_id == organisation.id, Cohort.name == name))
    return holder is not None and holder is not old


def _set_groups(work: Work, cohort: Cohort, group_ids: Sequence[int]) -> None:
    work.execute(delete(CohortGroup).where(CohortGroup.cohort_id == cohort.id))
    work.db.add_all(CohortGroup(cohort_id=cohort.id, group_id=group_id) for group_id in set(group_ids))


def _record(work: Work, event: Event, cohort: Cohort, **details: Any) -> None:
    audit.record(work, event, organisation=organisation_of(work, cohort).slug, cohort=cohort.name, **details)
