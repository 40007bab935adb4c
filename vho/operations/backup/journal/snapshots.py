"""A facet's rows at one moment: read from the database, and sealed for the journal."""

import json
import zlib
from base64 import b64decode, b64encode
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from sqlalchemy import select

from vho.core.secret import MasterSecret
from vho.core.work import Work
from vho.models.people import Person
from vho.operations.backup.journal.facets import Facet, Row, Rows

PURPOSE = "journal entry"
TAGS = {"$bytes": b64decode, "$moment": datetime.fromisoformat, "$day": date.fromisoformat}


@dataclass(kw_only=True)
class Snapshot:
    subject: str = ""
    """Empty for a person, whom the entry names by a keyed hash."""
    person_id: int | None = None
    """None if nobody has the username."""
    person_mark: bytes | None = None
    """Tells apart two people who had one username and one number, on two timelines."""
    rows: dict[str, list[Row]] = field(default_factory=dict)
    replayed: dict[str, int] = field(default_factory=dict)
    """How much of each other timeline had been repeated by then."""


def label(rows: Rows) -> str:
    """A facet may take several sets of columns from one table."""
    return f"{rows.table.name} {next(iter(rows.merges), '')}" if rows.model is Person else rows.table.name


def read(work: Work, facet: Facet, subjects: Collection[str]) -> dict[str, Snapshot]:
    if not facet.is_personal:
        return {subject: _of_thing(work, facet, subject) for subject in subjects}
    found = {username: Snapshot() for username in subjects}
    people = {}
    for person in work.execute(select(Person.id, Person.username, Person.seed).where(Person.username.in_(subjects))):
        mark = work.secret.digest("journal person", person.seed.hex())[:12]
        people[person.id] = found[person.username] = Snapshot(person_id=person.id, person_mark=mark)
        people[person.id].rows = {label(rows): [] for rows in facet.rows}
    for rows in facet.rows:
        owner = "id" if rows.model is Person else "person_id"
        for row in _select(work, rows, rows.table.c[owner].in_(people)):
            people[row[owner]].rows[label(rows)].append(row)
    return found


def seal(secret: MasterSecret, state: Snapshot) -> str:
    written = json.dumps(vars(state), default=_tagged, separators=(",", ":"))
    return b64encode(secret.seal(PURPOSE, zlib.compress(written.encode()))).decode()


def unseal(secret: MasterSecret, sealed: str) -> Snapshot:
    return Snapshot(**json.loads(zlib.decompress(secret.unseal(PURPOSE, b64decode(sealed))), object_hook=_untagged))


def _of_thing(work: Work, facet: Facet, subject: str) -> Snapshot:
    state = Snapshot(subject=subject)
    for rows in facet.rows:
        state.rows[label(rows)] = _select(work, rows, *([rows.table.c[rows.key[0]] == subject] if subject else []))
    return state


def _select(work: Work, rows: Rows, *conditions: Any) -> list[Row]:
    found = select(*rows.columns, *(value.label(name) for name, value in rows.also.items())).where(*conditions)
    return [dict(row) for row in work.execute(found if rows.where is None else found.where(rows.where)).mappings()]


def _tagged(value: bytes | date) -> dict[str, str]:
    if isinstance(value, date):
        return {"$moment" if isinstance(value, datetime) else "$day": value.isoformat()}
    return {"$bytes": b64encode(value).decode()}


def _untagged(written: dict[str, Any]) -> Any:
    tag = next(iter(written), "")
    return TAGS[tag](written[tag]) if tag in TAGS else written  # type: ignore[operator]
