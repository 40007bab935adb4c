"""What a restore would undo and must not, kept outside the database: a time, a deed and a username's keyed hash.

A job copies it from the audit rows, so it adds nothing to any request, and catches up after any pause.
"""

import hmac
import logging
from collections.abc import Set
from datetime import datetime, timedelta
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import select

from vho.actors import JOB
from vho.audit import AuditRow, Event
from vho.backup import files, folder
from vho.people import usernames
from vho.people.factors.kinds import Kind
from vho.refusals import Refusal
from vho.runtime import Runtime
from vho.secret import MasterSecret
from vho.work import Work

SUFFIX = ".journal"
HEADING = "vho-journal 1"
OVERLAP = timedelta(minutes=5)
"""A row is dated before it is committed, and by its own node's clock."""

log = logging.getLogger(__name__)


class Deed(StrEnum):
    ISSUED = "issued"
    ACTIVATED = "activated"
    ERASED = "erased"
    SUSPENDED = "suspended"
    RESUMED = "resumed"
    HELD = "held"
    RELEASED = "released"
    CODES = "codes"
    """A recovery code was used, or the set replaced."""
    CREDENTIALS = "credentials"


DEEDS: dict[str, Deed] = {
    Event.PERSON_REGISTERED: Deed.ISSUED,
    Event.PERSON_ACTIVATED: Deed.ACTIVATED,
    Event.PERSON_ERASED: Deed.ERASED,
    Event.PERSON_SUSPENDED: Deed.SUSPENDED,
    Event.PERSON_RESUMED: Deed.RESUMED,
    Event.INCIDENT_HELD: Deed.HELD,
    Event.INCIDENT_RELEASED: Deed.RELEASED,
    **dict.fromkeys((Event.PASSWORD_SET, Event.FACTOR_ADDED, Event.FACTOR_REMOVED), Deed.CREDENTIALS),
    Event.FACTOR_CLEARED: Deed.CREDENTIALS,
}


class Entry(NamedTuple):
    at: datetime
    deed: Deed
    username_hash: bytes


class Unreadable(Refusal):
    def __init__(self, path: Path) -> None:
        super().__init__(f"The journal {path} is damaged, or is another instance's. Use another copy, or do without.")


_last_rounds: dict[Path, tuple[datetime, set[Entry]]] = {}
"""So that a round in which nothing happened reads a few audit rows, and no file."""


def path_in(place: Path, secret: MasterSecret) -> Path:
    return place / f"{folder.prefix(secret)}{SUFFIX}"


def bring_up_to_date(runtime: Runtime) -> None:
    if not (place := folder.prepared(runtime)):
        return
    path = path_in(place, runtime.secret)
    with runtime.reading(JOB) as work:
        horizon = work.now - timedelta(days=runtime.settings.backup.journal_days)
        last, written = _last_rounds.get(path, (horizon, None)) if path.exists() else (horizon, None)
        recent = from_audit(work, last - OVERLAP)
    if written is None or not recent <= written or last.date() != work.now.date():
        try:
            old = read(path, runtime.secret) if path.exists() else set()
        except Unreadable:
            log.error("The journal %s is damaged. It is set aside, and made again from the audit rows.", path)
            path.replace(path.with_suffix(".damaged"))
            old = set()
            with runtime.reading(JOB) as work:
                recent = from_audit(work, horizon)
        _write(path, runtime.secret, {entry for entry in old | recent if entry.at >= horizon})
    _last_rounds[path] = work.now, recent


def from_audit(work: Work, since: datetime) -> set[Entry]:
    rows = select(AuditRow.at, AuditRow.event, AuditRow.username, AuditRow.details).where(
        AuditRow.at >= since, AuditRow.event.in_([*DEEDS, Event.FACTOR_PROVED]), AuditRow.username.is_not(None)
    )
    return {
        Entry(row.at, deed, usernames.hash_of(work, row.username))
        for row in work.execute(rows)
        if (deed := Deed.CODES if row.details.get("kind") == Kind.RECOVERY_CODE else DEEDS.get(row.event))
    }


def read(path: Path, secret: MasterSecret) -> set[Entry]:
    body, _, seal = files.read(path).decode("ascii", "replace").rstrip().rpartition("\n")
    if not hmac.compare_digest(seal.encode(), _seal(secret, body).encode()) or body.partition("\n")[0] != HEADING:
        raise Unreadable(path)
    lines = map(str.split, body.splitlines()[1:])
    return {Entry(datetime.fromisoformat(at), Deed(deed), bytes.fromhex(key)) for at, deed, key in lines}


def _write(path: Path, secret: MasterSecret, entries: Set[Entry]) -> None:
    body = "\n".join([HEADING, *(f"{at.isoformat()} {deed} {key.hex()}" for at, deed, key in sorted(entries))])
    with files.appearing(path, replacing=True) as file:
        file.write(f"{body}\n{_seal(secret, body)}\n".encode())


def _seal(secret: MasterSecret, body: str) -> str:
    return secret.digest("journal", body).hex()
