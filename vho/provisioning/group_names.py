"""Unique names for groups from a directory or an LDIF file, where a CN need not be unique."""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from itertools import count

from vho.attributes import distinguished_names
from vho.attributes.syntax import clean_text
from vho.core import sanitize
from vho.people.groups.groups import LONGEST_NAME

LONGEST_CONTAINER = 30


def plain(cn: str) -> str:
    """A name is only a label, so an invalid one is cleaned up and not refused."""
    composed = unicodedata.normalize("NFC", sanitize.controls_to_spaces(cn[: 4 * LONGEST_NAME]))
    return clean_text(composed[:LONGEST_NAME]) or "?"


class GroupNames:
    def __init__(self, cns: Iterable[str], taken: Iterable[str] = ()) -> None:
        self._counts = Counter(plain(cn).casefold() for cn in cns)
        self._taken = {name.casefold() for name in taken}

    def take(self, cn: str, dn: str) -> str:
        """`staff` if it is the only one, otherwise `staff (Physics)` after its container, then `staff (Physics 2)`."""
        name = own = plain(cn)
        container = plain("".join(distinguished_names.names(dn)[1:2]))[:LONGEST_CONTAINER].rstrip()
        numbers = count(1)
        while name.casefold() in self._taken or (name == own and self._counts[own.casefold()] > 1):
            suffix = f" ({container})" if (number := next(numbers)) == 1 else f" ({container} {number})"
            name = own[: LONGEST_NAME - len(suffix)].rstrip() + suffix
        self._taken.add(name.casefold())
        return name
