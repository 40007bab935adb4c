"""Snapshots: a subject's rows at one moment, read from the database and encrypted for the journal."""

import json
import zlib
from base64 import b64decode, b64encode
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from sqlalchemy import ColumnElement, select, true

from vho.core.secret import MasterSecret
from vho.core.work import Work
from vho.models.people import Person
from vho.operations.backup.journal.record_types import RecordType, Row, TableRule

PURPOSE = "journal entry"
TAGS = {"$bytes": b64decode, "$moment": datetime.fromisoformat, "$day": date.fromisoformat}


@dataclass(kw_only=True)
class Snapshot:
    """The field names are stored in the journal, so they must not change."""

    subject: str = ""
    """Empty for a person, whom the entry identifies by a keyed hash."""
    person_id: int | None = None
    """None if nobody has the username."""
    person_mark: bytes | None = None
    """Distinguishes two people who had the same username and id on different timelines."""
    rows: dict[str, list[Row]] = field(default_factory=dict)
    replayed: dict[str, int] = field(default_factory=dict)
    """For each other timeline, the last audit id that had been replayed when the snapshot was taken."""


def label(rule: TableRule) -> str:
    """A rule's key in `Snapshot.rows`. A person's row has several rules, told apart by their first merged column."""
    return f"{rule.table.name} {next(iter(rule.merges), '')}" if rule.model is Person else rule.table.name


def read(work: Work, record_type: RecordType, subjects: Collection[str]) -> dict[str, Snapshot]:
    if not record_type.is_per_person:
        return {subject: _read_subject(work, record_type, subject) for subject in subjects}
    found = {username: Snapshot() for username in subjects}
    people = {}
    for person in work.execute(select(Person.id, Person.username, Person.seed).where(Person.username.in_(subjects))):
        fingerprint = work.secret.digest("journal person", person.seed.hex())[:12]
        people[person.id] = found[person.username] = Snapshot(person_id=person.id, person_mark=fingerprint)
        people[person.id].rows = {label(rule): [] for rule in record_type.tables}
    for rule in record_type.tables:
        owner = "id" if rule.model is Person else "person_id"
        for row in _select(work, rule, rule.table.c[owner].in_(people)):
            people[row[owner]].rows[label(rule)].append(row)
    return found


def seal(secret: MasterSecret, snapshot: Snapshot) -> str:
    value = json.dumps(vars(snapshot), default=_tagged, separators=(",", ":"))
    return b64encode(secret.seal(PURPOSE, zlib.compress(value.encode()))).decode()


def unseal(secret: MasterSecret, sealed: str) -> Snapshot:
    return Snapshot(**json.loads(zlib.decompress(secret.unseal(PURPOSE, b64decode(sealed))), object_hook=_untagged))


def _read_subject(work: Work, record_type: RecordType, subject: str) -> Snapshot:
    snapshot = Snapshot(subject=subject)
    for rule in record_type.tables:
        is_subject = rule.table.c[rule.key_columns[0]] == subject if subject else true()
        snapshot.rows[label(rule)] = _select(work, rule, is_subject)
    return snapshot


def _select(work: Work, rule: TableRule, where: ColumnElement[bool]) -> list[Row]:
    found = select(*rule.columns, *(value.label(name) for name, value in rule.extra.items())).where(where)
    return [dict(row) for row in work.execute(found if rule.where is None else found.where(rule.where)).mappings()]


def _tagged(value: bytes | date) -> dict[str, str]:
    if isinstance(value, date):
        return {"$moment" if isinstance(value, datetime) else "$day": value.isoformat()}
    return {"$bytes": b64encode(value).decode()}


def _untagged(value: dict[str, Any]) -> Any:
    tag = next(iter(value), "")
    return TAGS[tag](value[tag]) if tag in TAGS else value  # type: ignore[operator]
