"""Resolving a group's member DNs to the entries of a directory or an LDIF file."""

import re
from collections import defaultdict
from collections.abc import Iterable

from vho.attributes.distinguished_names import Comparable, comparable
from vho.people.directories.records import HasTexts

OPTIONAL_UID = re.compile(r"#'[01]*'B$")
"""RFC 4517 3.3.21."""


class Entries:
    def __init__(self, dns: Iterable[str]) -> None:
        self._resolved: dict[str, str | None] = {dn: dn for dn in dns}
        self._equivalent: dict[Comparable, list[str]] = defaultdict(list)
        for dn in self._resolved:
            self._equivalent[comparable(dn)].append(dn)

    def find(self, written: str) -> str | None:
        """The DN as the entry spells it. None if it matches no entry, or several."""
        if written not in self._resolved:
            equivalent = self._equivalent.get(comparable(written), ())
            self._resolved[written] = equivalent[0] if len(equivalent) == 1 else None
        return self._resolved[written]

    def members_of(self, group: HasTexts) -> set[str]:
        listed = [*group.texts("member"), *(OPTIONAL_UID.sub("", dn) for dn in group.texts("uniqueMember"))]
        return {dn for written in listed if (dn := self.find(written))}
