"""Addresses that stand in the wrong rows, as after one column of a spreadsheet was sorted on its own."""

import re
from collections.abc import Sequence

from vho.people.accounts.names import fold
from vho.provisioning.entries import Entry
from vho.provisioning.plans import likeness, matching

FEWEST = 2
"""A single one may be a relative's address, but a swap or a shift makes more."""


def addresses(entries: Sequence[Entry]) -> dict[int, int]:
    """By the place of a row whose address lacks its own given name: that of the row whose whole name it spells."""
    people = {entry.place: likeness.of_entry(entry) for entry in entries if not matching.is_migration(entry)}
    spellings = {
        _letters(spelling): place
        for place, one in people.items()
        for given, family in zip(one.given[:1], one.family[:1], strict=False)
        for spelling in (given + family, family + given)
    }
    found = {}
    for place, one in people.items():
        mailbox = _letters(fold(one.mail.partition("@")[0]))
        owner = spellings.get(mailbox) if mailbox and one.name else None
        if owner and not any(_letters(word) in mailbox for word in one.given):
            found[place] = owner
    return found if len(found) >= FEWEST else {}


def _letters(text: str) -> str:
    return re.sub(r"[\W\d_]", "", text)
