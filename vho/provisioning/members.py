"""Which entry a group means by a member's DN, in a directory or in an LDIF file."""

import re
from collections import defaultdict
from collections.abc import Iterable

from vho.attributes.distinguished_names import Comparable, comparable
from vho.people.directories.records import HasTexts

OPTIONAL_UID = re.compile(r"#'[01]*'B$")
"""RFC 4517 3.3.21."""


class Entries:
    def __init__(self, dns: Iterable[str]) -> None:
        self._meant: dict[str, str | None] = {dn: dn for dn in dns}
        self._alike: dict[Comparable, list[str]] = defaultdict(list)
        for dn in self._meant:
            self._alike[comparable(dn)].append(dn)

    def find(self, written: str) -> str | None:
        """The DN as the entry itself has it. A spelling that fits several entries means none."""
        if written not in self._meant:
            alike = self._alike.get(comparable(written), ())
            self._meant[written] = alike[0] if len(alike) == 1 else None
        return self._meant[written]

    def members_of(self, group: HasTexts) -> set[str]:
        listed = [*group.texts("member"), *(OPTIONAL_UID.sub("", dn) for dn in group.texts("uniqueMember"))]
        return {dn for written in listed if (dn := self.find(written))}
