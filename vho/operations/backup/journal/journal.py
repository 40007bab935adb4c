"""Keeps, outside the database, the last state of whatever an audit row shows to have changed.

A job does it, so it adds nothing to any request, and catches up after any pause.
"""

import logging
import os
from collections.abc import Collection, Iterator
from datetime import date, datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, select

from vho.core import clock_guard
from vho.core.actors import JOB
from vho.core.audit import AuditRow
from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.backup import TimelineRow
from vho.models.people import Person
from vho.operations.backup import folder, sequences
from vho.operations.backup.journal import events, journal_file, snapshots, timelines
from vho.operations.backup.journal.facets import Facet
from vho.operations.backup.journal.journal_file import NO_STATE, Cursor, Journal, JournalEntry, Timeline
from vho.operations.backup.journal.person_facets import USERNAME
from vho.operations.backup.report import Replayed
from vho.people.accounts import usernames

BATCH = 500
GAPS_WITHIN, MOST_GAPS = 100_000, 1000
"""How far below the newest audit row a late one is still looked for."""

log = logging.getLogger(__name__)


class _Round(NamedTuple):
    file: tuple[int, int] | None
    timeline: str
    day: date
    cursor: Cursor


_last_rounds: dict[Path, _Round] = {}
"""So that a round in which nothing happened reads a few audit rows, and no file."""


def bring_up_to_date(runtime: Runtime, *, reserving: Collection[str] = ()) -> Path | None:
    """`reserving` names usernames that no audit row does. Returns the file, if one is kept."""
    if not (place := folder.prepared(runtime)):
        return None
    path = journal_file.path_in(place, runtime.secret)
    if not reserving and _is_up_to_date(runtime, path):
        return path
    journal = _read_or_set_aside(runtime, path)
    with runtime.reading(JOB) as work:
        known = journal.timelines.get(timelines.current(work).name)
        is_renumbered = known is not None and not _still_holds(work, known.cursor)
    if is_renumbered:
        with runtime.writing(JOB) as work:
            timelines.begin_anew(work, journal.timelines)
    with runtime.reading(JOB) as work:
        own = _record(work, journal, reserving)
        if clock_guard.is_trusted(work):
            _trim(journal, work.now - timedelta(days=work.settings.backup.journal_days))
    journal_file.write(path, runtime.secret, journal)
    _last_rounds[path] = _Round(_version(path), own.name, work.now.date(), own.cursor)
    return path


def go_on(runtime: Runtime, *, after: int) -> None:
    """For a command, if there are changes since that audit number. Only the job starts a timeline's journal.

    So a restored copy that is only looked at adds nothing, and root leaves no file that the server cannot read.
    """
    path = path_of(runtime)
    if not (path and os.access(path, os.R_OK) and path.stat().st_uid == os.geteuid()):
        return
    with runtime.reading(JOB) as work:
        has_changes, name = any(changes(work, AuditRow.id > after)), timelines.current(work).name
    if has_changes and name in journal_file.read(path, runtime.secret).timelines:
        bring_up_to_date(runtime)


def path_of(runtime: Runtime) -> Path | None:
    place = runtime.settings.backup.folder
    return None if place is None else journal_file.path_in(runtime.home / place, runtime.secret)


def keep(runtime: Runtime, replayed: Journal, done: Replayed) -> None:
    """Copies a journal from elsewhere into the instance's own, for the next restore."""
    try:
        if place := folder.prepared(runtime):
            path = journal_file.path_in(place, runtime.secret)
            if (journal := _read_or_set_aside(runtime, path)).absorb(replayed):
                journal_file.write(path, runtime.secret, journal)
    except Refusal as refusal:
        done.tell(f"{refusal} Then run `vho db replay --journal` with this journal, so that it is kept there.")


def waiting_since(work: Work, journal: Journal) -> datetime | None:
    """When the oldest change was made that the journal lacks."""
    own = journal.timelines.get(timelines.current(work).name)
    rows = changes(work, AuditRow.id > (own.cursor.head if own else 0))
    return next((row.at for _facet, _subject, row in rows), None)


def changes(work: Work, among: ColumnElement[bool]) -> Iterator[tuple[Facet, str, Any]]:
    rows = select(AuditRow.id, AuditRow.at, AuditRow.event, AuditRow.username, AuditRow.service, AuditRow.details)
    rows, after = rows.where(among, AuditRow.event.in_(events.RECORDED)).order_by(AuditRow.id), 0
    while batch := work.execute(rows.where(AuditRow.id > after).limit(20 * BATCH)).all():
        yield from ((facet, subject, row) for row in batch for facet, subject in events.subjects(row))
        after = batch[-1].id


def key_of(work: Work, facet: Facet, subject: str) -> tuple[str, bytes]:
    if facet.is_personal:
        return facet.name, usernames.hash_of(work, subject)
    return facet.name, work.secret.digest("journal subject", subject)[:16]


def _is_up_to_date(runtime: Runtime, path: Path) -> bool:
    if not (last := _last_rounds.get(path)):
        return False
    with runtime.reading(JOB) as work:
        is_same = last[:3] == (_version(path), timelines.current(work).name, work.now.date())
        if not (is_same and _still_holds(work, last.cursor)):
            return False
        cursor, unread = _advanced(work, last.cursor)
        if any(changes(work, unread)):
            return False
    _last_rounds[path] = last._replace(cursor=cursor)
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


def _still_holds(work: Work, cursor: Cursor) -> bool:
    """Once its newest audit row is removed, SQLite gives that number out again."""
    return work.execute(select(AuditRow.at).where(AuditRow.id == cursor.head)).scalar() == cursor.head_at


def _advanced(work: Work, cursor: Cursor) -> tuple[Cursor, ColumnElement[bool]]:
    """Returns the cursor at the newest audit row, and which rows it has passed."""
    newest = work.execute(select(AuditRow.id, AuditRow.at).order_by(AuditRow.id.desc()).limit(1)).first()
    head, head_at = newest or (0, None)
    start, old_gaps = max(cursor.head, head - GAPS_WITHIN), [n for n in cursor.gaps if n > head - GAPS_WITHIN]
    recent = AuditRow.id.between(start + 1, head) | AuditRow.id.in_(old_gaps)
    there = set(work.execute(select(AuditRow.id).where(recent)).scalars())
    gaps = [number for number in (*old_gaps, *range(start + 1, head + 1)) if number not in there]
    passed = AuditRow.id.between(cursor.head + 1, head) | AuditRow.id.in_(cursor.gaps)
    return Cursor(head=head, head_at=head_at, gaps=gaps[-MOST_GAPS:]), passed


def _record(work: Work, journal: Journal, reserving: Collection[str]) -> Timeline:
    here = timelines.current(work)
    own = journal.timelines.setdefault(
        here.name, Timeline(name=here.name, ancestors=here.ancestors, written_at=work.now)
    )
    entries = journal.entries.setdefault(here.name, {})
    # What is dated by a slow clock would be trimmed as soon as that clock is corrected.
    at = max(work.now, leap.start) if (leap := clock_guard.leap(work)) else work.now
    own.cursor, unread = _advanced(work, own.cursor)
    due: dict[Facet, dict[str, int]] = {USERNAME: dict.fromkeys(reserving, own.cursor.head)}
    for facet, subject, row in changes(work, unread):
        if not journal.has_from_ancestor(here.name, row.id):
            due.setdefault(facet, {})[subject] = row.id
    for facet, numbers in due.items():
        subjects = iter(numbers)
        while batch := list(islice(subjects, BATCH)):
            for subject, state in snapshots.read(work, facet, batch).items():
                key, state.replayed = key_of(work, facet, subject), here.replayed
                entries[key] = JournalEntry(
                    at, numbers[subject], snapshots.seal(work.secret, state) if facet.rows else NO_STATE
                )
                if facet.is_personal and state.person_id is None:
                    _forget(work, journal, here, key)
    own.counters, own.written_at = sequences.of_numbered_tables(work.connection), work.now
    return own


def _forget(work: Work, journal: Journal, here: TimelineRow, key: tuple[str, bytes]) -> None:
    """What earlier timelines recorded of someone who is erased here. Every replay of theirs now meets the erasure."""
    for name, entries in journal.entries.items():
        if name < here.name and (entry := entries.get(key)) and entry.sealed_state != NO_STATE:
            last = timelines.shared_numbers(name, journal.timelines[name].ancestors, here)[Person.__tablename__]
            if 0 < (snapshots.unseal(work.secret, entry.sealed_state).person_id or 0) <= last:
                entries[key] = entry._replace(sealed_state=NO_STATE)


def _trim(journal: Journal, horizon: datetime) -> None:
    journal.deeds = {deed for deed in journal.deeds if deed.at >= horizon}
    for name, timeline in journal.timelines.items():
        entries = journal.entries[name]
        for key in [key for key, entry in entries.items() if entry.at < horizon]:
            timeline.trimmed_through = max(timeline.trimmed_through, entries.pop(key).number)
