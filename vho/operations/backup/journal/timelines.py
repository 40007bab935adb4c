"""Timelines: as in PostgreSQL, each restore forks the instance's history, and starts a new timeline.

Within a timeline, audit ids order the changes. No date decides what a backup lacks, so a wrong clock loses nothing.
"""

import secrets
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime, timedelta

from sqlalchemy import delete, func, insert, select

from vho.core.audit import AuditRow
from vho.core.work import Work
from vho.models.backup import TimelineRow
from vho.operations.backup import sequences

FIRST = "0"
STAMP = "%Y%m%dT%H%M%S.%fZ"
AUDIT = AuditRow.__tablename__
MAX_ID = 2**63 - 1


def current(work: Work) -> TimelineRow:
    """Returns a detached copy. `unchecked_save` stores changes to it."""
    row = work.execute(select(TimelineRow)).mappings().first()
    return TimelineRow(**row) if row else TimelineRow(name=FIRST, ancestors={}, restored_through=0, replayed={})


def unchecked_save(work: Work, timeline: TimelineRow) -> None:
    work.execute(delete(TimelineRow))
    work.execute(insert(TimelineRow).values({c.name: getattr(timeline, c.name) for c in TimelineRow.__table__.c}))


def unchecked_fork_after_restore(work: Work, others: Iterable[str]) -> None:
    """Call it before any audit row is added to the restored ones."""
    timeline = current(work)
    timeline.restored_from, timeline.restored_through, timeline.replayed = timeline.name, last_audit_id(work), {}
    _fork(work, timeline, others, timeline.restored_through)


def unchecked_fork_after_id_reuse(work: Work, others: Iterable[str]) -> None:
    """Forks when audit ids may be reused. Nothing was lost, so the old timeline is marked as fully replayed."""
    timeline = current(work)
    timeline.replayed = timeline.replayed | {timeline.name: MAX_ID}
    timeline.ancestors = {name: ids | {AUDIT: 0} for name, ids in timeline.ancestors.items()}
    _fork(work, timeline, others, 0)


def began_at(name: str) -> datetime:
    return datetime.fromisoformat(name.partition("-")[0])


def last_audit_id(work: Work) -> int:
    return work.execute(select(func.max(AuditRow.id))).scalar() or 0


def shared_ids(earlier: str, its_ancestors: Mapping[str, Mapping[str, int]], own: TimelineRow) -> dict[str, int]:
    """For each table, the highest id that means the same row on this timeline and on the earlier one."""
    common = max(own.ancestors.keys() & {earlier, *its_ancestors})
    theirs = its_ancestors.get(common, {})
    return {table: min(last, theirs.get(table, last)) for table, last in own.ancestors[common].items()}


def _fork(work: Work, timeline: TimelineRow, others: Iterable[str], inherited: int) -> None:
    """The new name sorts after every known one, even if the clock is wrong."""
    newest, moment = max([timeline.name, *others]), work.now
    if newest != FIRST:
        moment = max(moment, began_at(newest) + timedelta(microseconds=1))
    ids = sequences.of_stable_id_tables(work.connection) | {AUDIT: inherited}
    timeline.ancestors = timeline.ancestors | {timeline.name: ids}
    timeline.name = f"{moment.astimezone(UTC):{STAMP}}-{secrets.token_hex(4)}"
    unchecked_save(work, timeline)
