"""Reads a whole directory into entries. Nothing here touches the database."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING

from vho.attributes.catalogue import AFFILIATIONS, CATALOGUE
from vho.intake.entries import Entry
from vho.ldap.servers import DirectoryError, Server
from vho.people import directory_records as records
from vho.people.directory_models import Directory
from vho.people.directory_setups import ATTRIBUTES, FIELDS
from vho.phrases import _

if TYPE_CHECKING:
    from vho.ldap.client import Record

MOST_ENTRIES = 50_000
GROUP_ATTRIBUTES = ("cn", "member", "uniqueMember", "memberUid")


@dataclass(frozen=True)
class Reading:
    entries: list[Entry]
    """The enabled ones."""
    disabled: int
    groups: int


def read(directory: Directory, server: Server, now: datetime, *, seconds: int) -> Reading:
    from vho.ldap.client import connect

    wanted = sorted({records.key_attribute(directory), *records.STANDING, *directory.attribute_map.values()})
    with connect(server, seconds=seconds) as client:
        people = _bounded(client.search(directory.base_dn, directory.filter, wanted))
        base = directory.group_base_dn
        groups = _bounded(client.search(base, directory.group_filter, GROUP_ATTRIBUTES)) if base else []
    memberships = Memberships(groups) if base else None
    # An entry that moves while the pages are read can come twice.
    enabled = {_key(directory, record): record for record in people if not records.is_disabled(record, now)}
    entries = [_entry(directory, place, *keyed, memberships) for place, keyed in enumerate(enabled.items(), 1)]
    return Reading(entries, disabled=len(people) - len(entries), groups=len(groups))


class Memberships:
    def __init__(self, groups: Sequence["Record"]) -> None:
        self.names = {_normal(group.dn): name for group in groups for name in group.texts("cn")[:1]}
        self.by_dn: dict[str, set[str]] = defaultdict(set)
        self.by_login: dict[str, set[str]] = defaultdict(set)
        for group in groups:
            dn = _normal(group.dn)
            for member in group.texts("member") + group.texts("uniqueMember"):
                self.by_dn[_normal(member)].add(dn)
            for login in group.texts("memberUid"):
                self.by_login[login].add(dn)

    def of(self, dn: str, login: str) -> list[str]:
        """Also the groups that those groups are members of."""
        reached: set[str] = set()
        waiting = [*self.by_dn.get(_normal(dn), ()), *self.by_login.get(login, ())]
        while waiting:
            if (group := waiting.pop()) not in reached:
                reached.add(group)
                waiting += self.by_dn.get(group, ())
        return sorted({self.names[group] for group in reached if group in self.names})


def _normal(dn: str) -> str:
    """Without the letter case, the spaces around separators, and the `#'01'B` that a uniqueMember may end in."""
    return re.sub(r" ?(?<!\\)([,=+]) ?|#'[01]*'B$", r"\1", dn).casefold()


def _bounded(found: Iterable["Record"]) -> list["Record"]:
    gathered: list[Record] = []
    for record in found:
        if len(gathered) == MOST_ENTRIES:
            raise DirectoryError(_("The directory has more than {most} entries. Narrow the filter.", most=MOST_ENTRIES))
        gathered.append(record)
    return gathered


def _key(directory: Directory, record: "Record") -> str:
    """Skipping an entry without a key would make its person look gone."""
    if key := records.key_of(directory, record):
        return key
    raise DirectoryError(
        _(
            "The entry {dn} has no {key}. Check the kind of directory, and that the bind DN may read that attribute.",
            dn=record.dn,
            key=records.key_attribute(directory),
        )
    )


def _entry(directory: Directory, place: int, key: str, record: "Record", memberships: Memberships | None) -> Entry:
    values = {target: record.texts(attribute) for target, attribute in directory.attribute_map.items()}
    fields = {name: next(iter(values[name]), "") for name in FIELDS if name in values}
    login = fields.pop("login").strip()
    named = {text.partition("@")[0].strip().lower() for text in values.get("affiliations", ())}
    # The default must not stand in for `alum` in an organisation that may not assert that.
    named |= set(directory.affiliations) if named.isdisjoint(AFFILIATIONS) else set()
    no_login = _("Give the entry a value of {attribute}.", attribute=directory.attribute_map["login"])
    return Entry(
        place=place,
        external_id=key,
        username=login.partition("@")[0],
        alias=(login if "@" in login else f"{login}@{directory.login_domain}").lower() if login else None,
        fields=fields,
        affiliations=sorted(named),
        attributes={name: values[name][: None if CATALOGUE[name].many else 1] for name in ATTRIBUTES if name in values},
        groups=memberships.of(record.dn, login) if memberships else None,
        is_active=True,
        faults={} if login else {"alias": no_login},
    )
