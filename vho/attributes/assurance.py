"""eduPersonAssurance values (REFEDS Assurance Framework). They are derived, never entered by hand."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Self

from vho.core.i18n import Phrase, _

BASELINE = "https://refeds.org/assurance"
VERSION_2 = f"{BASELINE}/version/2"
UNIQUE = f"{BASELINE}/ID/unique"
NAME_NOT_REASSIGNED = f"{BASELINE}/ID/eppn-unique-no-reassign"
LOW = f"{BASELINE}/IAP/low"
MEDIUM = f"{BASELINE}/IAP/medium"
HIGH = f"{BASELINE}/IAP/high"
WITHIN_A_MONTH = f"{BASELINE}/ATP/ePA-1m"
WITHIN_A_DAY = f"{BASELINE}/ATP/ePA-1d"
CAPPUCCINO = f"{BASELINE}/profile/cappuccino"
ESPRESSO = f"{BASELINE}/profile/espresso"

MEANINGS: Mapping[str, Phrase] = {
    BASELINE: _("We follow the common rules for managing accounts"),
    VERSION_2: _("We use version 2 of those rules"),
    UNIQUE: _("The account belongs to one person"),
    NAME_NOT_REASSIGNED: _("The username is never given to anyone else"),
    LOW: _("The account’s owner can be reached"),
    MEDIUM: _("The owner has shown an identity document"),
    HIGH: _("That document was confirmed with a trusted source"),
    WITHIN_A_MONTH: _("Leaving the institution shows here within a month"),
    WITHIN_A_DAY: _("Leaving the institution shows here within a working day"),
    CAPPUCCINO: _("Together, this is enough for services of moderate risk"),
    ESPRESSO: _("It is also enough for services of higher risk"),
}
TRACKED_AFFILIATIONS = frozenset({"faculty", "student", "member"})
"""The framework defines freshness only for these affiliations."""


class Scale(StrEnum):
    """An enum whose members are declared in ascending order."""

    @property
    def rank(self) -> int:
        return list(type(self)).index(self)

    def capped(self, limit: Self) -> Self:
        return self if self.rank <= limit.rank else limit


class AssuranceLevel(Scale):
    NONE = "none"
    LOW = "low"
    MEDIUM = "medium"
    HIGH = "high"

    @property
    def label(self) -> Phrase:
        return {
            AssuranceLevel.NONE: _("Nothing is claimed"),
            AssuranceLevel.LOW: _("Low: contact details are checked"),
            AssuranceLevel.MEDIUM: _("Medium: a document is seen"),
            AssuranceLevel.HIGH: _("High: a document is confirmed"),
        }[self]


class Freshness(Scale):
    NONE = "none"
    MONTH = "month"
    DAY = "day"

    @property
    def label(self) -> Phrase:
        return {
            Freshness.NONE: _("Nothing is claimed"),
            Freshness.MONTH: _("Within 31 days"),
            Freshness.DAY: _("Within one working day"),
        }[self]


def values(*, is_unique: bool, level: AssuranceLevel, freshness: Freshness | None) -> tuple[str, ...]:
    """`freshness` is None for a person with no tracked affiliation; the profiles do not require it then."""
    claimed = [BASELINE, VERSION_2]
    if is_unique:
        claimed += [UNIQUE, NAME_NOT_REASSIGNED]
    claimed += [LOW, MEDIUM, HIGH][: level.rank]
    if freshness:
        claimed += [WITHIN_A_MONTH, WITHIN_A_DAY][: freshness.rank]
    if is_unique and freshness is not Freshness.NONE:
        claimed += {AssuranceLevel.MEDIUM: [CAPPUCCINO], AssuranceLevel.HIGH: [CAPPUCCINO, ESPRESSO]}.get(level, [])
    return tuple(claimed)
