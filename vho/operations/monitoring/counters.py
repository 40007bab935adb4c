"""Counters that add up across workers and nodes, and never go back.

An event costs its request nothing here: it is counted from its audit row, long before that row is removed.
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
"""By then every transaction that began earlier has ended. Row numbers would not do: they commit out of order."""
HELD_SECONDS = 10

_FOLDED_UNTIL = select(func.coalesce(func.max(CounterRow.until), datetime(1970, 1, 1, tzinfo=UTC))).where(
    CounterRow.family == EVENT
)
# Grouped by the bare column, SQLite would walk that column's whole index instead of the last minutes.
_NAME = func.trim(AuditRow.event)
_UNFOLDED = select(_NAME, func.count()).where(AuditRow.at >= _FOLDED_UNTIL.scalar_subquery()).group_by(_NAME)


def events(work: Work) -> Counter[str]:
    """One statement, so that a fold in between can neither hide a row nor show it twice."""
    totals: Counter[str] = Counter()
    for name, count in work.execute(
        union_all(select(CounterRow.name, CounterRow.total).where(CounterRow.family == EVENT), _UNFOLDED)
    ):
        totals[name] += count
    return totals


def fold(runtime: Runtime) -> None:
    """The job. Counting may take long, so it holds no write lock."""
    with runtime.reading(JOB) as work:
        since, until = work.execute(_FOLDED_UNTIL).scalar_one(), work.now - SETTLED
        counted = work.execute(_UNFOLDED.where(AuditRow.at < until)).all()
    if not counted:
        return
    with runtime.writing(JOB) as work:
        _lock(work)  # Of two folds from the same moment, the second adds nothing.
        if work.execute(_FOLDED_UNTIL).scalar_one() == since:
            for name, count in counted:
                _add(work, EVENT, name, count, until)


def pull_back(runtime: Runtime) -> None:
    """After a fold on a fast clock, no event would count until that time really comes. The sums stay as they are."""
    with runtime.reading(JOB) as work:
        if work.execute(_FOLDED_UNTIL).scalar_one() <= work.now:
            return
    with runtime.writing(JOB) as work:
        _lock(work)
        ahead = (AuditRow.at >= work.now, AuditRow.at < _FOLDED_UNTIL.scalar_subquery())
        for name, count in work.execute(select(_NAME, func.count()).where(*ahead).group_by(_NAME)).all():
            _add(work, EVENT, name, -count, work.now)
        work.execute(
            update(CounterRow).where(CounterRow.family == EVENT, CounterRow.until > work.now).values(until=work.now)
        )


def _lock(work: Work) -> None:
    row = upsert(work.connection, CounterRow).values(family="fold", name=EVENT, total=0, until=work.now)
    work.execute(row.on_conflict_do_update(index_elements=["family", "name"], set_={"until": work.now}))


def server_errors(work: Work) -> Counter[str]:
    rows = work.execute(select(CounterRow.name, CounterRow.total).where(CounterRow.family == SERVER_ERROR))
    return Counter({row.name: row.total for row in rows})


class ServerErrors:
    """A worker's 5xx answers. They wait in memory, since the database is the likeliest cause."""

    def __init__(self, runtime: Runtime) -> None:
        self.runtime = runtime
        self._lock = threading.Lock()
        self._held: Counter[str] = Counter()
        self._due = 0.0

    def note(self, status: str) -> None:
        """For every answer. A later one sends the held ones on, so an idle worker needs no thread."""
        if status.startswith("5"):
            self._hold(Counter([status[:3]]))
        if self._held and time.monotonic() >= self._due:
            self._due = time.monotonic() + HELD_SECONDS
            threading.Thread(target=self.store, daemon=True).start()

    def store(self) -> None:
        with self._lock:
            taken, self._held = self._held, Counter()
        if taken:
            with suppress(SQLAlchemyError):
                with self.runtime.writing(JOB) as work:
                    for status, count in sorted(taken.items()):
                        _add(work, SERVER_ERROR, status, count, work.now)
                return
            self._hold(taken)

    def _hold(self, counts: Counter[str]) -> None:
        with self._lock:
            if not self._held:
                self._due = time.monotonic() + HELD_SECONDS
            self._held.update(counts)


def _add(work: Work, family: str, name: str, count: int, until: datetime) -> None:
    row = upsert(work.connection, CounterRow).values(family=family, name=name, total=count, until=until)
    grown = {"total": CounterRow.total + count, "until": until}
    work.execute(row.on_conflict_do_update(index_elements=["family", "name"], set_=grown))
