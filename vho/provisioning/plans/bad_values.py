"""Dropping the invalid values from a directory's or SCIM client's entry, so that the rest can be applied.

An invalid value counts as absent, so the stored value is cleared too: a stale address could recover the account, and a
stale affiliation grants access. Dates keep their stored value, because clearing them would extend the account.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from vho.attributes import catalogue
from vho.attributes.syntax import read_date
from vho.attributes.vocabulary import with_implied
from vho.core.errors import InvalidInput, ValidationErrors
from vho.core.i18n import Phrase
from vho.core.work import Work
from vho.models.people import Organisation, Person
from vho.people.lifecycle import details
from vho.people.lifecycle.details import DEFAULT_AFFILIATION, NO_NAME, Details
from vho.people.organisations import organisations
from vho.provisioning import languages

TEXT_FIELDS = ("given_name", "surname", "display_name", "language", "mail", "vouched_by")


class ValueFilter:
    """`errors` are those that dropping a value cannot fix."""

    def __init__(self, work: Work, organisation: Organisation, person: Person | None) -> None:
        self.work, self.organisation, self.person = work, organisation, person
        self.dropped: list[tuple[str, str, Phrase]] = []
        self.errors = ValidationErrors()

    def filtered(self, typed: Details, *, states_affiliations: bool) -> tuple[Details, dict[str, Any]]:
        typed = self._dates(replace(typed, language=languages.preferred(typed.language)))
        if states_affiliations:
            typed = self._affiliations(typed)
        while True:
            try:
                return typed, details.to_columns(self.work, self.organisation, typed, ValidationErrors(), self.person)
            except InvalidInput as invalid:
                before = typed
                for name, why in invalid.errors.items():
                    typed = self._without(typed, name, why)
                if typed == before:
                    raise

    def _without(self, typed: Details, name: str, why: Phrase) -> Details:
        if why == NO_NAME:
            self.errors.add(name, why)
            # A placeholder, so that the other fields get validated. An invalid entry's name is never stored.
            return replace(typed, surname="?")
        if name in TEXT_FIELDS:
            self.dropped.append((name, getattr(typed, name), why))
            cleared: dict[str, Any] = {name: ""}
            return replace(typed, **cleared)
        if name in typed.attributes:
            kept = self._values(name, typed.attributes[name], why)
            others = {other: texts for other, texts in typed.attributes.items() if other != name}
            return replace(typed, attributes=others | ({name: kept} if kept else {}))
        return typed

    def _values(self, name: str, texts: Sequence[str], why: Phrase) -> list[str]:
        """The individually valid values. If all are valid, the combination is at fault, and none is kept."""
        bad = {}
        for text in texts if getattr(catalogue.find(name), "many", False) else ():
            errors = ValidationErrors()
            details.checked_attributes(self.work, self.organisation, {name: [text]}, errors, self.person)
            if errors:
                bad[text] = errors[name]
        self.dropped += [(name, text, fix) for text, fix in (bad or {" | ".join(texts): why}).items()]
        return [text for text in texts if text not in bad] if bad else []

    def _affiliations(self, typed: Details) -> Details:
        """If none is allowed, the default affiliation is used, provided that the organisation may assert it."""
        allowed = set(self.organisation.affiliations)
        named = {text.strip().lower() for text in typed.affiliations or ()} - {""}
        kept = set(with_implied(named & allowed))
        chosen = sorted(named & allowed or allowed & {DEFAULT_AFFILIATION})
        refused = sorted(named - kept) if named or chosen else [DEFAULT_AFFILIATION]
        self.dropped += [("affiliations", text, details.choose_from(self.organisation)) for text in refused]
        return replace(typed, affiliations=chosen, may_lack_affiliations=True)

    def _dates(self, typed: Details) -> Details:
        work, person, errors = self.work, self.person, ValidationErrors()
        stored_end = person.expires_on if person else organisations.default_end(self.organisation, work.today)
        end = errors.cleaned("expires", read_date, typed.expires) or stored_end
        if end != stored_end:
            details.check_last_day(work, self.organisation, end, errors, "expires")
        if "expires" in errors:
            if end != stored_end and end < work.today:
                # Dropping a past end date would keep an expired person active.
                self.errors.add("expires", errors.pop("expires"))
            end = stored_end
        start = errors.cleaned("starts", read_date, typed.starts)
        if "starts" in errors:
            start = person.starts_on if person else None
        elif start and start > end:
            errors.add("starts", details.starts_too_late(end))
        self.dropped += [(name, getattr(typed, name), why) for name, why in errors.items()]
        return replace(typed, starts=min(start, end).isoformat() if start else "", expires=end.isoformat())
