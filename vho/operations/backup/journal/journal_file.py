"""The journal as a file. docs/reference/formats.md has the format."""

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
HEADING, FIRST_HEADING = "vho-journal 2", "vho-journal 1"
NO_STATE = "-"


class Cursor(BaseModel):
    """How far the audit rows have been read."""

    head: int = 0
    head_at: AwareDatetime | None = None
    """By which a row that has taken the same number is told apart."""
    gaps: list[int] = []
    """Lower numbers that were not there. PostgreSQL may commit them later."""


class Timeline(BaseModel):
    name: str
    ancestors: dict[str, dict[str, int]]
    cursor: Cursor = Cursor()
    counters: dict[str, int] = {}
    written_at: AwareDatetime
    trimmed_through: int = 0
    """The highest audit number among the entries that were dropped for their age."""


class JournalEntry(NamedTuple):
    at: datetime
    number: int
    """Of the audit row that called for it."""
    sealed_state: str


class Deed(NamedTuple):
    """A line of the first format."""

    at: datetime
    deed: str
    username_hash: bytes


@dataclass
class Journal:
    timelines: dict[str, Timeline] = field(default_factory=dict)
    entries: dict[str, dict[tuple[str, bytes], JournalEntry]] = field(default_factory=dict)
    """By timeline, then by facet and the subject's keyed hash."""
    deeds: set[Deed] = field(default_factory=set)
    is_first_format: bool = False

    @property
    def written_at(self) -> datetime | None:
        """A change that came later is not in it."""
        if self.timelines:
            return self.timelines[max(self.timelines)].written_at
        return max((deed.at for deed in self.deeds), default=None)

    def has_from_ancestor(self, timeline: str, number: int) -> bool:
        """Whether that audit row was inherited from a timeline whose entries cover it, and may go further."""
        writer = timelines.writer_of(number, self.timelines[timeline].ancestors)
        return writer in self.timelines and number <= self.timelines[writer].cursor.head

    def absorb(self, other: "Journal") -> bool:
        """Of each timeline, keeps the copy that has read further. Returns whether anything was new."""
        is_new = not other.deeds <= self.deeds
        self.deeds |= other.deeds
        for name, timeline in other.timelines.items():
            if name not in self.timelines or self.timelines[name].cursor.head < timeline.cursor.head:
                self.timelines[name], self.entries[name], is_new = timeline, other.entries[name], True
        return is_new


class Unreadable(Refusal):
    def __init__(self, path: Path) -> None:
        super().__init__(f"The journal {path} is damaged, or is another instance's. Use another copy, or do without.")


def path_in(place: Path, secret: MasterSecret) -> Path:
    return place / f"{folder.prefix(secret)}{SUFFIX}"


def read(path: Path, secret: MasterSecret) -> Journal:
    body, _, seal = files.read(path).decode("ascii", "replace").rstrip().rpartition("\n")
    if not hmac.compare_digest(seal.encode(), _seal(secret, body).encode()):
        raise Unreadable(path)
    heading, *lines = body.splitlines()
    if heading not in (HEADING, FIRST_HEADING):
        raise Refusal(f"The journal {path} is from a newer release of VHO. Install that release to use it.")
    journal, name = Journal(is_first_format=heading == FIRST_HEADING), None
    for line in lines:
        if line.startswith("{"):
            timeline = Timeline.model_validate_json(line)
            name = timeline.name
            journal.timelines[name], journal.entries[name] = timeline, {}
        elif name is None:
            at, deed, key = line.split()
            journal.deeds.add(Deed(datetime.fromisoformat(at), deed, bytes.fromhex(key)))
        else:
            at, facet, key, number, state = line.split()
            journal.entries[name][facet, bytes.fromhex(key)] = JournalEntry(
                datetime.fromisoformat(at), int(number), state
            )
    return journal


def write(path: Path, secret: MasterSecret, journal: Journal) -> None:
    body = "\n".join(_lines(journal))
    with files.appearing(path, replacing=True) as file:
        file.write(f"{body}\n{_seal(secret, body)}\n".encode())


def _lines(journal: Journal) -> Iterator[str]:
    yield HEADING
    yield from (f"{at.isoformat()} {deed} {key.hex()}" for at, deed, key in sorted(journal.deeds))
    for name, timeline in sorted(journal.timelines.items()):
        yield timeline.model_dump_json()
        for (facet, key), entry in journal.entries[name].items():
            yield f"{entry.at.isoformat()} {facet} {key.hex()} {entry.number} {entry.sealed_state}"


def _seal(secret: MasterSecret, body: str) -> str:
    return secret.digest("journal", body).hex()
