"""Reads and writes the journal file, which an HMAC protects. docs/reference/formats.md describes the format."""

import hmac
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from pydantic import AwareDatetime, BaseModel

from vho.core.errors import Refusal
from vho.core.secret import MasterSecret
from vho.operations.backup import files, folder
from vho.operations.backup.journal import timelines

SUFFIX = ".journal"
HEADER, V1_HEADER = "vho-journal 2", "vho-journal 1"
NO_SNAPSHOT = "-"


class Cursor(BaseModel):
    """How far the audit log has been read."""

    head: int = 0
    head_at: AwareDatetime | None = None
    """The time of the audit row at `head`, to detect that its id has been reused."""
    gaps: list[int] = []
    """Lower ids that were missing. PostgreSQL may commit them later."""


class Timeline(BaseModel):
    name: str
    ancestors: dict[str, dict[str, int]]
    cursor: Cursor = Cursor()
    counters: dict[str, int] = {}
    written_at: AwareDatetime
    trimmed_through: int = 0
    """The highest audit id among the entries that were dropped as too old."""


class JournalEntry(NamedTuple):
    at: datetime
    audit_id: int
    """The id of the audit row that caused the entry."""
    snapshot: str


class V1Entry(NamedTuple):
    """An entry of format 1, which has no snapshot."""

    at: datetime
    action: str
    username_hash: bytes


@dataclass
class Journal:
    timelines: dict[str, Timeline] = field(default_factory=dict)
    entries: dict[str, dict[tuple[str, bytes], JournalEntry]] = field(default_factory=dict)
    """By timeline, then by record type and the subject's keyed hash."""
    v1_entries: set[V1Entry] = field(default_factory=set)
    is_v1: bool = False

    @property
    def written_at(self) -> datetime | None:
        """The journal holds no change made after this."""
        if self.timelines:
            return self.timelines[max(self.timelines)].written_at
        return max((action.at for action in self.v1_entries), default=None)

    def is_covered_by_ancestor(self, timeline: str, audit_id: int) -> bool:
        """Whether the audit row is inherited from an ancestor timeline whose own entries already cover it."""
        ancestors = self.timelines[timeline].ancestors
        writer = min((name for name, ids in ancestors.items() if audit_id <= ids[timelines.AUDIT]), default=None)
        return writer in self.timelines and audit_id <= self.timelines[writer].cursor.head

    def merge(self, other: "Journal") -> bool:
        """Keeps the more advanced copy of each timeline. Returns whether anything was new."""
        is_new = not other.v1_entries <= self.v1_entries
        self.v1_entries |= other.v1_entries
        for name, timeline in other.timelines.items():
            if name not in self.timelines or self.timelines[name].cursor.head < timeline.cursor.head:
                self.timelines[name], self.entries[name], is_new = timeline, other.entries[name], True
        return is_new


class Unreadable(Refusal):
    def __init__(self, path: Path) -> None:
        super().__init__(f"The journal {path} is damaged, or is another instance's. Use another copy, or do without.")


def path_in(directory: Path, secret: MasterSecret) -> Path:
    return directory / f"{folder.prefix(secret)}{SUFFIX}"


def read(path: Path, secret: MasterSecret) -> Journal:
    body, _, mac = files.read(path).decode("ascii", "replace").rstrip().rpartition("\n")
    if not hmac.compare_digest(mac.encode(), _mac(secret, body).encode()):
        raise Unreadable(path)
    header, *lines = body.splitlines()
    if header not in (HEADER, V1_HEADER):
        raise Refusal(f"The journal {path} is from a newer release of VHO. Install that release to use it.")
    journal, name = Journal(is_v1=header == V1_HEADER), None
    for line in lines:
        if line.startswith("{"):
            timeline = Timeline.model_validate_json(line)
            name = timeline.name
            journal.timelines[name], journal.entries[name] = timeline, {}
        elif name is None:
            at, action, key = line.split()
            journal.v1_entries.add(V1Entry(datetime.fromisoformat(at), action, bytes.fromhex(key)))
        else:
            at, record_type, key, audit_id, snapshot = line.split()
            entry = JournalEntry(datetime.fromisoformat(at), int(audit_id), snapshot)
            journal.entries[name][record_type, bytes.fromhex(key)] = entry
    return journal


def write(path: Path, secret: MasterSecret, journal: Journal) -> None:
    body = "\n".join(_lines(journal))
    with files.atomic_write(path, replacing=True) as file:
        file.write(f"{body}\n{_mac(secret, body)}\n".encode())


def _lines(journal: Journal) -> Iterator[str]:
    yield HEADER
    yield from (f"{at.isoformat()} {action} {key.hex()}" for at, action, key in sorted(journal.v1_entries))
    for name, timeline in sorted(journal.timelines.items()):
        yield timeline.model_dump_json()
        for (record_type, key), entry in journal.entries[name].items():
            yield f"{entry.at.isoformat()} {record_type} {key.hex()} {entry.audit_id} {entry.snapshot}"


def _mac(secret: MasterSecret, body: str) -> str:
    return secret.digest("journal", body).hex()
