"""Takes the bad values out of what a directory or a SCIM client says, so that the rest can be applied.

A bad value counts as not sent, and so the stored one goes too: an old address could recover the account, and an old
affiliation opens services. Only the dates keep what is stored, since having none would lengthen the stay.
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
from vho.people.lifecycle.details import (
    DEFAULT_AFFILIATION,
    NO_NAME,
    Details,
    check_last_day,
    checked_attributes,
    choose_from,
    starts_too_late,
    to_columns,
)
from vho.people.organisations import organisations
from vho.provisioning import languages

TEXT_FIELDS = ("given_name", "surname", "display_name", "language", "mail", "vouched_by")


class Sieve:
    """`faults` are of the entry as a whole, which no dropping mends."""

    def __init__(self, work: Work, organisation: Organisation, person: Person | None) -> None:
        self.work, self.organisation, self.person = work, organisation, person
        self.dropped: list[tuple[str, str, Phrase]] = []
        self.faults = ValidationErrors()

    def sift(self, typed: Details, *, states_affiliations: bool) -> tuple[Details, dict[str, Any]]:
        typed = self._dates(replace(typed, language=languages.preferred(typed.language)))
        if states_affiliations:
            typed = self._affiliations(typed)
        while True:
            try:
                return typed, to_columns(self.work, self.organisation, typed, ValidationErrors(), self.person)
            except InvalidInput as faulty:
                before = typed
                for name, why in faulty.faults.items():
                    typed = self._without(typed, name, why)
                if typed == before:
                    raise

    def _without(self, typed: Details, name: str, why: Phrase) -> Details:
        if why == NO_NAME:
            self.faults.add(name, why)
            # The stand-in only lets the rest be judged: the name in a faulty entry is never stored.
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
        """Those that pass one by one. If all do, it is the set that is wrong, and none stays."""
        bad = {}
        for text in texts if getattr(catalogue.find(name), "many", False) else ():
            faults = ValidationErrors()
            checked_attributes(self.work, self.organisation, {name: [text]}, faults, self.person)
            if faults:
                bad[text] = faults[name]
        self.dropped += [(name, text, fix) for text, fix in (bad or {" | ".join(texts): why}).items()]
        return [text for text in texts if text not in bad] if bad else []

    def _affiliations(self, typed: Details) -> Details:
        """Someone who keeps none gets the one that claims least, if the organisation may assert that."""
        allowed = set(self.organisation.affiliations)
        named = {text.strip().lower() for text in typed.affiliations or ()} - {""}
        kept = set(with_implied(named & allowed))
        chosen = sorted(named & allowed or allowed & {DEFAULT_AFFILIATION})
        refused = sorted(named - kept) if named or chosen else [DEFAULT_AFFILIATION]
        self.dropped += [("affiliations", text, choose_from(self.organisation)) for text in refused]
        return replace(typed, affiliations=chosen, may_lack_affiliations=True)

    def _dates(self, typed: Details) -> Details:
        work, person, faults = self.work, self.person, ValidationErrors()
        stored_end = person.expires_on if person else organisations.default_end(self.organisation, work.today)
        end = faults.cleaned("expires", read_date, typed.expires) or stored_end
        if end != stored_end:
            check_last_day(work, self.organisation, end, faults, "expires")
        if "expires" in faults:
            if end != stored_end and end < work.today:
                # Dropping it would give a stay to someone whose stay is over.
                self.faults.add("expires", faults.pop("expires"))
            end = stored_end
        start = faults.cleaned("starts", read_date, typed.starts)
        if "starts" in faults:
            start = person.starts_on if person else None
        elif start and start > end:
            faults.add("starts", starts_too_late(end))
        self.dropped += [(name, getattr(typed, name), why) for name, why in faults.items()]
        return replace(typed, starts=min(start, end).isoformat() if start else "", expires=end.isoformat())
