"""A restore forks an instance's history. Each branch is a timeline, whose audit numbers order its changes.

So no date decides what a backup lacks, and a wrong clock loses nothing.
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
ENDLESS = 2**63 - 1

Ancestors = Mapping[str, Mapping[str, int]]


def current(work: Work) -> TimelineRow:
    """A copy: `store` changes it."""
    row = work.execute(select(TimelineRow)).mappings().first()
    return TimelineRow(**row) if row else TimelineRow(name=FIRST, ancestors={}, restored_through=0, replayed={})


def store(work: Work, timeline: TimelineRow) -> None:
    work.execute(delete(TimelineRow))
    work.execute(insert(TimelineRow).values({c.name: getattr(timeline, c.name) for c in TimelineRow.__table__.c}))


def begin_after_restore(work: Work, others: Iterable[str]) -> None:
    """Before any audit row is added to the backup's."""
    timeline = current(work)
    timeline.restored_from, timeline.restored_through, timeline.replayed = timeline.name, last_audit_number(work), {}
    _fork(work, timeline, others, timeline.restored_through)


def begin_anew(work: Work, others: Iterable[str]) -> None:
    """For audit numbers that may be used again. Nothing was lost, so nothing of the old timeline is to be repeated."""
    timeline = current(work)
    timeline.replayed = timeline.replayed | {timeline.name: ENDLESS}
    timeline.ancestors = {name: numbers | {AUDIT: 0} for name, numbers in timeline.ancestors.items()}
    _fork(work, timeline, others, 0)


def last_audit_number(work: Work) -> int:
    return work.execute(select(func.max(AuditRow.id))).scalar() or 0


def writer_of(number: int, ancestors: Ancestors) -> str | None:
    """The ancestor from which an audit row was inherited, if it was."""
    return min((name for name, numbers in ancestors.items() if number <= numbers[AUDIT]), default=None)


def shared_numbers(earlier: str, its_ancestors: Ancestors, own: TimelineRow) -> dict[str, int]:
    """For each table, the number up to which a row here is the row that another timeline had under that number."""
    common = max(own.ancestors.keys() & {earlier, *its_ancestors})
    theirs = its_ancestors.get(common, {})
    return {table: min(last, theirs.get(table, last)) for table, last in own.ancestors[common].items()}


def _fork(work: Work, timeline: TimelineRow, others: Iterable[str], inherited: int) -> None:
    """The name sorts after every known one, whatever the clock says."""
    newest, moment = max([timeline.name, *others]), work.now
    if newest != FIRST:
        moment = max(moment, datetime.fromisoformat(newest.partition("-")[0]) + timedelta(microseconds=1))
    numbers = sequences.of_numbered_tables(work.connection) | {AUDIT: inherited}
    timeline.ancestors = timeline.ancestors | {timeline.name: numbers}
    timeline.name = f"{moment.astimezone(UTC):{STAMP}}-{secrets.token_hex(4)}"
    store(work, timeline)
