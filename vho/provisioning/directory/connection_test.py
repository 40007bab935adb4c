"""The connection test. It reads what a sync would read, and stores nothing."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from vho.core.actors import Actor
from vho.core.i18n import Phrase, _
from vho.core.runtime import Runtime
from vho.ldap.servers import DirectoryError
from vho.models.directories import Directory
from vho.people.directories import directories
from vho.provisioning.directory.groups import Grouping
from vho.provisioning.directory.reader import Reading, read
from vho.provisioning.entries import Entry

SAMPLE = 5
NAMED_GROUPS = 20
PATIENCE_SECONDS = 120


@dataclass(frozen=True)
class Probe:
    found: int
    disabled: int
    groups: int
    sample: list[Entry]
    notes: list[Phrase]


def probe(runtime: Runtime, actor: Actor, directory_id: int) -> Probe:
    directory, readings, failures = _read_each_server(runtime, actor, directory_id)
    reading = readings[0]
    with runtime.reading(actor) as work:
        grouping = Grouping(work, directory, reading.groups)
    entries, notes = reading.entries, [*_server_notes(readings, failures), *_notes(directory, reading, grouping)]
    return Probe(len(entries), reading.disabled, len(reading.groups), entries[:SAMPLE], notes)


def read_while_waiting(runtime: Runtime, actor: Actor, directory_id: int) -> tuple[Directory, Reading]:
    """For an administrator who waits for the answer."""
    with runtime.reading(actor) as work:
        directory = directories.find(work, directory_id)
        server = directories.server_of(work, directory)
    with runtime.bulkheads.remote_call(f"reading {directories.source_key(directory)}"):
        return directory, read(runtime, directory, server, work.now, seconds=PATIENCE_SECONDS)


def _read_each_server(
    runtime: Runtime, actor: Actor, directory_id: int
) -> tuple[Directory, list[Reading], list[tuple[str, DirectoryError]]]:
    """Failing over would hide that one of two is broken. It raises unless one can be read."""
    with runtime.reading(actor) as work:
        directory = directories.find(work, directory_id)
        server = directories.server_of(work, directory)
    readings, failures = [], []
    with runtime.bulkheads.remote_call(f"reading {directories.source_key(directory)}"):
        for url in server.urls:
            try:
                alone = replace(server, url=url, second_url="")
                readings.append(read(runtime, directory, alone, work.now, seconds=PATIENCE_SECONDS))
            except DirectoryError as error:
                failures.append((url, error))
        if not readings:
            raise failures[0][1]
    return directory, readings, failures


def _server_notes(readings: list[Reading], failures: list[tuple[str, DirectoryError]]) -> Iterator[Phrase]:
    for url, error in failures:
        yield _("Only one of the two servers works: {url} does not. {cause}", url=url, cause=error.reason)
    keys = [{entry.external_id for entry in reading.entries} for reading in readings]
    if differing := keys[0] ^ keys[-1]:
        yield _(
            "The two servers do not list the same people (entries that only one has: {count}). "
            "The second must be a replica of the first.",
            count=len(differing),
        )
    if readings[0].warning:
        yield readings[0].warning


def _notes(directory: Directory, reading: Reading, grouping: Grouping) -> Iterator[Phrase]:
    entries = reading.entries
    if not entries:
        yield _("Nobody was found. Check the base DN and the filter, and what the bind DN may read.")
        return
    for target, attribute in directory.attribute_map.items():
        if target != "affiliations" and not any(_has(entry, target) for entry in entries):
            yield _("No entry has a value of {attribute}, so {target} stays empty.", attribute=attribute, target=target)
    if directory.group_base_dn and not any(group.members for group in reading.groups):
        yield _("Nobody is in a group. Check the base DN and the filter of the groups.")
    if names := _some(grouping.inherited_names):
        yield _(
            "These groups are here already. The first sync ties each to the directory’s group of that name, "
            "whose members get its values: {names}",
            names=names,
        )
    if names := _some(grouping.new_names):
        yield _("A sync will add these groups, unless the filter of the groups leaves them out: {names}", names=names)


def _some(names: list[str]) -> str:
    return ", ".join(names[:NAMED_GROUPS]) + (", …" if names[NAMED_GROUPS:] else "")


def _has(entry: Entry, target: str) -> bool:
    return bool(entry.alias if target == "login" else entry.fields.get(target) or entry.attributes.get(target))
