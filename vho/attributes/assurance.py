"""What we vouch for about an account, in the words of the REFEDS Assurance Framework. It is derived, never typed."""

from collections.abc import Mapping

from vho.phrases import Phrase, _

BASELINE = "https://refeds.org/assurance"
UNIQUE = f"{BASELINE}/ID/unique"
NAME_NOT_REASSIGNED = f"{BASELINE}/ID/eppn-unique-no-reassign"

MEANINGS: Mapping[str, Phrase] = {
    BASELINE: _("We follow the common rules for managing accounts"),
    UNIQUE: _("The account belongs to one person"),
    NAME_NOT_REASSIGNED: _("The username is never given to anyone else"),
}


def values(*, is_test: bool) -> tuple[str, ...]:
    """A test account is no natural person's, so nothing is claimed for it."""
    return () if is_test else (BASELINE, UNIQUE, NAME_NOT_REASSIGNED)
