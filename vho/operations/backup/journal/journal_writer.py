"""The `journal` job: follows the audit log, and writes a snapshot of each changed subject to the journal file.

As a job it adds nothing to any request, and catches up after any pause.
"""

import logging
import os
from collections.abc import Collection, Iterator
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, select

from vho.core import batching, clock_guard
from vho.core.actors import JOB
from vho.core.audit import AuditRow
from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.backup import TimelineRow
from vho.models.people import Person
from vho.operations.backup import folder, sequences
from vho.operations.backup.journal import events, journal_file, snapshots, timelines
from vho.operations.backup.journal.journal_file import NO_SNAPSHOT, Cursor, Journal, JournalEntry, Timeline
from vho.operations.backup.journal.person_records import USERNAME
from vho.operations.backup.journal.record_types import RecordType
from vho.operations.backup.report import ReplayReport
from vho.people.accounts import usernames

BATCH = 500
GAP_WINDOW, MAX_GAPS = 100_000, 1000
"""How far below the newest audit id, and for how many ids, a late commit is still expected."""

log = logging.getLogger(__name__)


class _Checkpoint(NamedTuple):
    """What the last run saw. While it still holds, a run reads a few audit rows, and not the file."""

    file: tuple[int, int] | None
    timeline: str
    day: date
    cursor: Cursor


def bring_up_to_date(runtime: Runtime, *, reserving: Collection[str] = ()) -> Path | None:
    """Returns the journal's path, if one is kept. `reserving` adds usernames that appear in no audit row."""
    if not (directory := folder.ensure(runtime)):
        return None
    path = journal_file.path_in(directory, runtime.secret)
    if not reserving and _is_up_to_date(runtime, path):
        return path
    journal = _read_or_set_aside(runtime, path)
    with runtime.reading(JOB) as work:
        known = journal.timelines.get(timelines.current(work).name)
        are_ids_reused = known is not None and not _is_valid(work, known.cursor)
    if are_ids_reused:
        with runtime.writing(JOB) as work:
            timelines.unchecked_fork_after_id_reuse(work, journal.timelines)
    with runtime.reading(JOB) as work:
        own = _record(work, journal, reserving)
        if clock_guard.is_trusted(work):
            _trim(journal, work.now - timedelta(days=work.settings.backup.journal_days))
    journal_file.write(path, runtime.secret, journal)
    runtime.journal_checkpoints[path] = _Checkpoint(_version(path), own.name, work.now.date(), own.cursor)
    return path


def record_command(runtime: Runtime, *, after: int) -> None:
    """Journals a command's changes, which follow the audit id `after`. Only the job starts a timeline's journal.

    So inspecting a restored copy adds nothing, and a command run as root leaves no file that the server cannot read.
    """
    path = path_of(runtime)
    if not (path and os.access(path, os.R_OK) and path.stat().st_uid == os.geteuid()):
        return
    with runtime.reading(JOB) as work:
        has_changes, name = any(changes(work, AuditRow.id > after)), timelines.current(work).name
    if has_changes and name in journal_file.read(path, runtime.secret).timelines:
        bring_up_to_date(runtime)


def path_of(runtime: Runtime) -> Path | None:
    directory = runtime.settings.backup.folder
    return None if directory is None else journal_file.path_in(runtime.home / directory, runtime.secret)


def import_journal(runtime: Runtime, replayed: Journal, report: ReplayReport) -> None:
    """Merges a replayed journal into the instance's own, so that the next restore has it too."""
    try:
        if directory := folder.ensure(runtime):
            path = journal_file.path_in(directory, runtime.secret)
            if (journal := _read_or_set_aside(runtime, path)).merge(replayed):
                journal_file.write(path, runtime.secret, journal)
    except Refusal as refusal:
        report.advise(f"{refusal} Then run `vho db replay --journal` with this journal, so that it is kept there.")


def waiting_since(work: Work, journal: Journal) -> datetime | None:
    """The time of the oldest change that is not in the journal yet."""
    own = journal.timelines.get(timelines.current(work).name)
    rows = changes(work, AuditRow.id > (own.cursor.head if own else 0))
    return next((row.at for _type, _subject, row in rows), None)


def changes(work: Work, where: ColumnElement[bool]) -> Iterator[tuple[RecordType, str, Any]]:
    rows = select(AuditRow.id, AuditRow.at, AuditRow.event, AuditRow.username, AuditRow.service, AuditRow.details)
    rows, after = rows.where(where, AuditRow.event.in_(events.RECORDED)).order_by(AuditRow.id), 0
    while batch := work.execute(rows.where(AuditRow.id > after).limit(20 * BATCH)).all():
        yield from ((record_type, subject, row) for row in batch for record_type, subject in events.subjects(row))
        after = batch[-1].id


def key_of(work: Work, record_type: RecordType, subject: str) -> tuple[str, bytes]:
    if record_type.is_per_person:
        return record_type.name, usernames.hash_of(work, subject)
    return record_type.name, work.secret.digest("journal subject", subject)[:16]


def _is_up_to_date(runtime: Runtime, path: Path) -> bool:
    if not (last := runtime.journal_checkpoints.get(path)):
        return False
    with runtime.reading(JOB) as work:
        is_same = last[:3] == (_version(path), timelines.current(work).name, work.now.date())
        if not (is_same and _is_valid(work, last.cursor)):
            return False
        cursor, unread = _advanced(work, last.cursor)
        if any(changes(work, unread)):
            return False
    runtime.journal_checkpoints[path] = last._replace(cursor=cursor)
    return True


def _version(path: Path) -> tuple[int, int] | None:
    return (path.stat().st_ino, path.stat().st_mtime_ns) if path.exists() else None


def _read_or_set_aside(runtime: Runtime, path: Path) -> Journal:
    try:
        return journal_file.read(path, runtime.secret) if path.exists() else Journal()
    except journal_file.Unreadable:
        log.error("The journal %s is damaged. It is set aside, and made again from the audit rows.", path)
        path.replace(path.with_suffix(".damaged"))
        return Journal()


def _is_valid(work: Work, cursor: Cursor) -> bool:
    """False if the audit row at the cursor is gone: SQLite reuses the id of a deleted newest row."""
    return work.execute(select(AuditRow.at).where(AuditRow.id == cursor.head)).scalar() == cursor.head_at


def _advanced(work: Work, cursor: Cursor) -> tuple[Cursor, ColumnElement[bool]]:
    """Returns the cursor moved to the newest audit row, and a condition that selects the rows that it passed."""
    newest = work.execute(select(AuditRow.id, AuditRow.at).order_by(AuditRow.id.desc()).limit(1)).first()
    head, head_at = newest or (0, None)
    start, old_gaps = max(cursor.head, head - GAP_WINDOW), [n for n in cursor.gaps if n > head - GAP_WINDOW]
    recent = AuditRow.id.between(start + 1, head) | AuditRow.id.in_(old_gaps)
    present = set(work.execute(select(AuditRow.id).where(recent)).scalars())
    gaps = [audit_id for audit_id in (*old_gaps, *range(start + 1, head + 1)) if audit_id not in present]
    passed = AuditRow.id.between(cursor.head + 1, head) | AuditRow.id.in_(cursor.gaps)
    return Cursor(head=head, head_at=head_at, gaps=gaps[-MAX_GAPS:]), passed


def _record(work: Work, journal: Journal, reserving: Collection[str]) -> Timeline:
    current = timelines.current(work)
    own = journal.timelines.setdefault(
        current.name, Timeline(name=current.name, ancestors=current.ancestors, written_at=work.now)
    )
    entries = journal.entries.setdefault(current.name, {})
    # An entry dated by a slow clock would be trimmed as soon as the clock is corrected.
    at = max(work.now, leap.start) if (leap := clock_guard.leap(work)) else work.now
    own.cursor, unread = _advanced(work, own.cursor)
    due: dict[RecordType, dict[str, int]] = {USERNAME: dict.fromkeys(reserving, own.cursor.head)}
    for record_type, subject, row in changes(work, unread):
        if not journal.is_covered_by_ancestor(current.name, row.id):
            due.setdefault(record_type, {})[subject] = row.id
    for record_type, audit_ids in due.items():
        for batch in batching.chunks(audit_ids, BATCH):
            for subject, snapshot in snapshots.read(work, record_type, batch).items():
                key, snapshot.replayed = key_of(work, record_type, subject), current.replayed
                sealed = snapshots.seal(work.secret, snapshot) if record_type.tables else NO_SNAPSHOT
                entries[key] = JournalEntry(at, audit_ids[subject], sealed)
                if record_type.is_per_person and snapshot.person_id is None:
                    _drop_old_snapshots(work, journal, current, key)
    own.counters, own.written_at = sequences.of_stable_id_tables(work.connection), work.now
    return own


def _drop_old_snapshots(work: Work, journal: Journal, current: TimelineRow, key: tuple[str, bytes]) -> None:
    """Drops earlier timelines' snapshots of an erased person. Any replay of those reaches the erasure anyway."""
    for name, entries in journal.entries.items():
        if name < current.name and (entry := entries.get(key)) and entry.snapshot != NO_SNAPSHOT:
            last = timelines.shared_ids(name, journal.timelines[name].ancestors, current)[Person.__tablename__]
            if 0 < (snapshots.unseal(work.secret, entry.snapshot).person_id or 0) <= last:
                entries[key] = entry._replace(snapshot=NO_SNAPSHOT)


def _trim(journal: Journal, horizon: datetime) -> None:
    journal.v1_entries = {entry for entry in journal.v1_entries if entry.at >= horizon}
    for name, timeline in journal.timelines.items():
        entries = journal.entries[name]
        for key in [key for key, entry in entries.items() if entry.at < horizon]:
            timeline.trimmed_through = max(timeline.trimmed_through, entries.pop(key).audit_id)
