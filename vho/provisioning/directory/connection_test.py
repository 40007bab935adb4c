"""The connection test. It reads what a sync would read, and stores nothing."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from vho.core.actors import Actor
from vho.core.i18n import Phrase, _
from vho.core.runtime import Runtime
from vho.ldap.servers import DirectoryError
from vho.models.directories import Directory
from vho.people.directories import directories
from vho.provisioning.directory.groups import GroupMapping, Target
from vho.provisioning.directory.reader import Snapshot, read
from vho.provisioning.entries import Entry

SAMPLE = 5
NAMED_GROUPS = 20
INTERACTIVE_TIMEOUT_SECONDS = 120
NOBODY_FOUND = _("Nobody was found. Check the base DN and the filter, and what the bind DN may read.")


@dataclass(frozen=True)
class Probe:
    found: int
    disabled: int
    groups: int
    sample: list[Entry]
    notes: list[Phrase]


def probe(runtime: Runtime, actor: Actor, directory_id: int) -> Probe:
    """Reads each server without failover, which would hide a broken one. Raises if none can be read."""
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
    snapshot = snapshots[0]
    with runtime.reading(actor) as work:
        mapping = GroupMapping(work, directory, snapshot.groups)
    notes = list(_notes(directory, snapshots, failures, mapping))
    return Probe(len(snapshot.entries), snapshot.disabled, len(snapshot.groups), snapshot.entries[:SAMPLE], notes)


def read_interactively(runtime: Runtime, actor: Actor, directory_id: int) -> tuple[Directory, Snapshot]:
    """Reads the directory with the shorter timeout of an interactive request."""
    with runtime.reading(actor) as work:
        directory = directories.find(work, directory_id)
        server = directories.server_of(work, directory)
    with runtime.bulkheads.remote_call(f"reading {directories.source_key(directory)}"):
        return directory, read(runtime, directory, server, work.now, seconds=INTERACTIVE_TIMEOUT_SECONDS)


def _notes(
    directory: Directory, snapshots: list[Snapshot], failures: list[tuple[str, DirectoryError]], mapping: GroupMapping
) -> Iterator[Phrase]:
    snapshot, entries = snapshots[0], snapshots[0].entries
    for url, error in failures:
        yield _("Only one of the two servers works: {url} does not. {cause}", url=url, cause=error.reason)
    if differing := {entry.external_id for entry in entries} ^ {entry.external_id for entry in snapshots[-1].entries}:
        yield _(
            "The two servers do not list the same people (entries that only one has: {count}). "
            "The second must be a replica of the first.",
            count=len(differing),
        )
    if snapshot.warning:
        yield snapshot.warning
    if not entries:
        yield NOBODY_FOUND
        return
    for target, attribute in directory.attribute_map.items():
        values = (e.alias if target == "login" else e.fields.get(target) or e.attributes.get(target) for e in entries)
        if target != "affiliations" and not any(values):
            yield _("No entry has a value of {attribute}, so {target} stays empty.", attribute=attribute, target=target)
    if directory.group_base_dn and not any(group.members for group in snapshot.groups):
        yield _("Nobody is in a group. Check the base DN and the filter of the groups.")
    if names := _names_of(target for target in mapping.targets if target.group_id in mapping.name_matches):
        yield _(
            "These groups are here already. The first sync ties each to the directory’s group of that name, "
            "whose members get its values: {names}",
            names=names,
        )
    if names := _names_of(target for target in mapping.targets if target.group_id is None):
        yield _("A sync will add these groups, unless the filter of the groups leaves them out: {names}", names=names)


def _names_of(targets: Iterable[Target]) -> str:
    names = sorted(target.name for target in targets)
    return ", ".join(names[:NAMED_GROUPS]) + (", …" if names[NAMED_GROUPS:] else "")
