"""Reading a whole directory into entries, without touching the database."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from typing import TYPE_CHECKING

from vho.attributes import distinguished_names
from vho.attributes.catalogue import CATALOGUE
from vho.attributes.vocabulary import AFFILIATIONS
from vho.core import sanitize
from vho.core.i18n import Phrase, _
from vho.core.runtime import Runtime
from vho.ldap.failover import with_failover
from vho.ldap.servers import DirectoryError, Server
from vho.models.directories import Directory
from vho.people.directories import records
from vho.people.directories.config import ATTRIBUTES, FIELDS
from vho.provisioning import members
from vho.provisioning.entries import Entry

if TYPE_CHECKING:
    from vho.ldap.client import Client, Record

MOST_ENTRIES = 50_000
GROUP_ATTRIBUTES = ("cn", "member", "uniqueMember", "memberUid")


@dataclass(frozen=True, slots=True)
class FoundGroup:
    key: str
    cn: str
    dn: str
    members: set[str]
    """The keys of its enabled members, including those of nested groups."""


@dataclass(frozen=True)
class Snapshot:
    entries: list[Entry]
    """The enabled entries, without their groups."""
    disabled: int
    groups: list[FoundGroup]
    warning: Phrase | None


def read(runtime: Runtime, directory: Directory, server: Server, now: datetime, *, seconds: int) -> Snapshot:
    key, base = records.key_attribute(directory), directory.group_base_dn
    wanted = sorted({key, *records.STATUS_ATTRIBUTES, *directory.attribute_map.values()})

    def search(client: "Client") -> tuple[list["Record"], list["Record"]]:
        people = _bounded(client.search(directory.base_dn, directory.filter, wanted))
        return people, _bounded(client.search(base, directory.group_filter, [key, *GROUP_ATTRIBUTES])) if base else []

    people, groups = with_failover(server, search, seconds=seconds, demoted=runtime.demoted_servers)
    # Keys come first, because a missing key reveals the wrong preset.
    keys = {record.dn: _key(directory, record) for record in people if not records.is_disabled(record, now)}
    usable, warning = records.enabled(directory, people, now)
    # An entry that moves during a paged search can appear twice.
    enabled = {keys[record.dn]: record for record in usable}
    entries = [_entry(directory, place, *keyed) for place, keyed in enumerate(enabled.items(), 1)]
    found = _groups(directory, {_key(directory, record): record for record in groups}, enabled) if groups else []
    return Snapshot(entries, disabled=len(people) - len(entries), groups=found, warning=warning)


def _groups(directory: Directory, groups: Mapping[str, "Record"], people: Mapping[str, "Record"]) -> list[FoundGroup]:
    keys = {record.dn: key for key, record in (*people.items(), *groups.items())}
    entries, keys_by_login = members.Entries(keys), defaultdict(list)
    for key, record in people.items():
        keys_by_login[_login(directory, record)].append(key)
    parents = defaultdict(set)
    for key, group in groups.items():
        # A memberUid that two entries share is ambiguous, and is ignored.
        holders = (keys_by_login[login] for login in group.texts("memberUid") if login)
        by_login = [holder[0] for holder in holders if len(holder) == 1]
        for member in (*map(keys.__getitem__, entries.members_of(group)), *by_login):
            parents[member].add(key)
    found = {
        key: FoundGroup(key, _name(group), sanitize.strip_controls(group.dn), set()) for key, group in groups.items()
    }
    for person in people:
        to_visit = list(parents[person])
        while to_visit:
            if person not in (reached := found[to_visit.pop()]).members:
                reached.members.add(person)
                to_visit += parents[reached.key]
    return list(found.values())


def _name(group: "Record") -> str:
    """Of several CNs, the one in the DN, because the values of an attribute are unordered."""
    own, cns = distinguished_names.names(group.dn)[:1], group.texts("cn")
    return next(iter(cns if len(cns) == 1 else own or cns), "")


def _login(directory: Directory, record: "Record") -> str:
    return next(iter(record.texts(directory.attribute_map["login"])), "").strip()


def _bounded(found: Iterable["Record"]) -> list["Record"]:
    gathered = list(islice(found, MOST_ENTRIES + 1))
    if len(gathered) > MOST_ENTRIES:
        raise DirectoryError(_("The directory has more than {most} entries. Narrow the filter.", most=MOST_ENTRIES))
    return gathered


def _key(directory: Directory, record: "Record") -> str:
    """Skipping an entry without a key would make its person or group look gone."""
    if key := records.key_of(directory, record):
        return key
    raise DirectoryError(
        _(
            "The entry {dn} has no {key}. Check the kind of directory, and that the bind DN may read that attribute.",
            dn=record.dn,
            key=records.key_attribute(directory),
        )
    )


def _entry(directory: Directory, place: int, key: str, record: "Record") -> Entry:
    values = {target: record.texts(attribute) for target, attribute in directory.attribute_map.items()}
    fields = {name: next(iter(values[name]), "") for name in FIELDS if name in values and name != "login"}
    login = _login(directory, record)
    named = {text.partition("@")[0].strip().lower() for text in values.get("affiliations", ())}
    # The default must not replace a known value, such as `alum`, that the organisation may not assert.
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
        is_active=True,
        errors={} if login else {"alias": no_login},
    )
