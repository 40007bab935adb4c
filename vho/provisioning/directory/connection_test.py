"""The connection test. It reads what a sync would read, and stores nothing."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from vho.core.actors import Actor
from vho.core.i18n import Phrase, _
from vho.core.runtime import Runtime
from vho.ldap.servers import DirectoryError
from vho.models.directories import Directory
from vho.people.directories import directories
from vho.provisioning.directory.groups import GroupMapping
from vho.provisioning.directory.reader import Snapshot, read
from vho.provisioning.entries import Entry

SAMPLE = 5
NAMED_GROUPS = 20
INTERACTIVE_TIMEOUT_SECONDS = 120


@dataclass(frozen=True)
class Probe:
    found: int
    disabled: int
    groups: int
    sample: list[Entry]
    notes: list[Phrase]


def probe(runtime: Runtime, actor: Actor, directory_id: int) -> Probe:
    directory, snapshots, failures = _read_each_server(runtime, actor, directory_id)
    snapshot = snapshots[0]
    with runtime.reading(actor) as work:
        mapping = GroupMapping(work, directory, snapshot.groups)
    entries, notes = snapshot.entries, [*_server_notes(snapshots, failures), *_notes(directory, snapshot, mapping)]
    return Probe(len(entries), snapshot.disabled, len(snapshot.groups), entries[:SAMPLE], notes)


def read_interactively(runtime: Runtime, actor: Actor, directory_id: int) -> tuple[Directory, Snapshot]:
    """Reads the directory with the shorter timeout of an interactive request."""
    with runtime.reading(actor) as work:
        directory = directories.find(work, directory_id)
        server = directories.server_of(work, directory)
    with runtime.bulkheads.remote_call(f"reading {directories.source_key(directory)}"):
        return directory, read(runtime, directory, server, work.now, seconds=INTERACTIVE_TIMEOUT_SECONDS)


def _read_each_server(
    runtime: Runtime, actor: Actor, directory_id: int
) -> tuple[Directory, list[Snapshot], list[tuple[str, DirectoryError]]]:
    """Reads without failover, which would hide a broken server. Raises if none can be read."""
    with runtime.reading(actor) as work:
        directory = directories.find(work, directory_id)
        server = directories.server_of(work, directory)
    snapshots, failures = [], []
    with runtime.bulkheads.remote_call(f"reading {directories.source_key(directory)}"):
        for url in server.urls:
            try:
                alone = replace(server, url=url, second_url="")
                snapshots.append(read(runtime, directory, alone, work.now, seconds=INTERACTIVE_TIMEOUT_SECONDS))
            except DirectoryError as error:
                failures.append((url, error))
        if not snapshots:
            raise failures[0][1]
    return directory, snapshots, failures


def _server_notes(snapshots: list[Snapshot], failures: list[tuple[str, DirectoryError]]) -> Iterator[Phrase]:
    for url, error in failures:
        yield _("Only one of the two servers works: {url} does not. {cause}", url=url, cause=error.reason)
    keys = [{entry.external_id for entry in snapshot.entries} for snapshot in snapshots]
    if differing := keys[0] ^ keys[-1]:
        yield _(
            "The two servers do not list the same people (entries that only one has: {count}). "
            "The second must be a replica of the first.",
            count=len(differing),
        )
    if snapshots[0].warning:
        yield snapshots[0].warning


def _notes(directory: Directory, snapshot: Snapshot, mapping: GroupMapping) -> Iterator[Phrase]:
    entries = snapshot.entries
    if not entries:
        yield _("Nobody was found. Check the base DN and the filter, and what the bind DN may read.")
        return
    for target, attribute in directory.attribute_map.items():
        if target != "affiliations" and not any(_has(entry, target) for entry in entries):
            yield _("No entry has a value of {attribute}, so {target} stays empty.", attribute=attribute, target=target)
    if directory.group_base_dn and not any(group.members for group in snapshot.groups):
        yield _("Nobody is in a group. Check the base DN and the filter of the groups.")
    if names := _some(mapping.matched_names):
        yield _(
            "These groups are here already. The first sync ties each to the directory’s group of that name, "
            "whose members get its values: {names}",
            names=names,
        )
    if names := _some(mapping.new_names):
        yield _("A sync will add these groups, unless the filter of the groups leaves them out: {names}", names=names)


def _some(names: list[str]) -> str:
    return ", ".join(names[:NAMED_GROUPS]) + (", …" if names[NAMED_GROUPS:] else "")


def _has(entry: Entry, target: str) -> bool:
    return bool(entry.alias if target == "login" else entry.fields.get(target) or entry.attributes.get(target))
