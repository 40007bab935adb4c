"""Monotonic counters for the metrics, summed over all workers and nodes.

Events add no cost to a request: they are counted from the audit rows, which a job folds into totals long before they
are purged.
"""

import threading
import time
from collections import Counter
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from sqlalchemy import func, select, union_all, update
from sqlalchemy.exc import SQLAlchemyError

from vho.core.actors import JOB
from vho.core.audit import AuditRow
from vho.core.db.storage import upsert
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.statistics import CounterRow

EVENT, SERVER_ERROR = "event", "server error"
SETTLED = timedelta(minutes=5)
"""Rows this old are all committed. Row ids cannot serve as the watermark, since they commit out of order."""
FLUSH_SECONDS = 10

_TOTALS = select(CounterRow.name, CounterRow.total)
_FOLDED_UNTIL = select(func.coalesce(func.max(CounterRow.until), datetime(1970, 1, 1, tzinfo=UTC))).where(
    CounterRow.family == EVENT
)
# Grouped by the bare column, SQLite would walk that column's whole index instead of the last minutes.
_NAME = func.trim(AuditRow.event)
_UNFOLDED = select(_NAME, func.count()).where(AuditRow.at >= _FOLDED_UNTIL.scalar_subquery()).group_by(_NAME)


def events(work: Work) -> Counter[str]:
    """The totals by event. One statement, so that a concurrent fold can neither hide a row nor count it twice."""
    totals: Counter[str] = Counter()
    for name, count in work.execute(union_all(_TOTALS.where(CounterRow.family == EVENT), _UNFOLDED)):
        totals[name] += count
    return totals


def fold(runtime: Runtime) -> None:
    """The job that adds settled audit rows to the totals. Counting may be slow, so it holds no write lock."""
    with runtime.reading(JOB) as work:
        since, until = work.execute(_FOLDED_UNTIL).scalar_one(), work.now - SETTLED
        counted = work.execute(_UNFOLDED.where(AuditRow.at < until)).all()
    if not counted:
        return
    with runtime.writing(JOB) as work:
        _lock(work)  # Of two concurrent folds, the second adds nothing.
        if work.execute(_FOLDED_UNTIL).scalar_one() == since:
            for name, count in counted:
                _add(work, EVENT, name, count, until)


def reset_watermark(runtime: Runtime) -> None:
    """Resets a watermark that a fast clock left in the future, where it would hide new events. Totals stay."""
    with runtime.reading(JOB) as work:
        if work.execute(_FOLDED_UNTIL).scalar_one() <= work.now:
            return
    with runtime.writing(JOB) as work:
        _lock(work)
        ahead = (AuditRow.at >= work.now, AuditRow.at < _FOLDED_UNTIL.scalar_subquery())
        for name, count in work.execute(select(_NAME, func.count()).where(*ahead).group_by(_NAME)).all():
            _add(work, EVENT, name, -count, work.now)
        watermarks = update(CounterRow).where(CounterRow.family == EVENT, CounterRow.until > work.now)
        work.execute(watermarks.values(until=work.now))


def _lock(work: Work) -> None:
    """The upsert takes the row's lock, even if it adds nothing."""
    _add(work, "fold", EVENT, 0, work.now)


def server_errors(work: Work) -> Counter[str]:
    rows = work.execute(_TOTALS.where(CounterRow.family == SERVER_ERROR))
    return Counter({row.name: row.total for row in rows})


class ServerErrors:
    """Counts a worker's 5xx responses. They are buffered in memory, since the database is their likeliest cause."""

    def __init__(self, runtime: Runtime) -> None:
        self.runtime = runtime
        self._lock = threading.Lock()
        self._buffer: Counter[str] = Counter()
        self._due = 0.0

    def note(self, status: str) -> None:
        """Called for every response. A later response triggers the flush, so an idle worker needs no thread."""
        if status.startswith("5"):
            self._add_to_buffer(Counter([status[:3]]))
        if self._buffer and time.monotonic() >= self._due:
            self._due = time.monotonic() + FLUSH_SECONDS
            threading.Thread(target=self.store, daemon=True).start()

    def store(self) -> None:
        with self._lock:
            taken, self._buffer = self._buffer, Counter()
        if taken:
            with suppress(SQLAlchemyError):
                with self.runtime.writing(JOB) as work:
                    for status, count in sorted(taken.items()):
                        _add(work, SERVER_ERROR, status, count, work.now)
                return
            self._add_to_buffer(taken)

    def _add_to_buffer(self, counts: Counter[str]) -> None:
        with self._lock:
            if not self._buffer:
                self._due = time.monotonic() + FLUSH_SECONDS
            self._buffer.update(counts)


def _add(work: Work, family: str, name: str, count: int, until: datetime) -> None:
    row = upsert(work.connection, CounterRow).values(family=family, name=name, total=count, until=until)
    grown = {"total": CounterRow.total + count, "until": until}
    work.execute(row.on_conflict_do_update(index_elements=["family", "name"], set_=grown))
