"""The Runtime: the settings, database, secrets and per-process state that pages, commands and jobs share."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from pathlib import Path
from threading import Lock
from typing import Any

from sqlalchemy import Engine

from vho.core.actors import NOBODY, Actor
from vho.core.bulkheads import Bulkheads, RateLimiter
from vho.core.db import storage
from vho.core.secret import MasterSecret
from vho.core.settings import Settings
from vho.core.work import Work

Clock = Callable[[], datetime]


def real_time() -> datetime:
    return datetime.now(UTC)


class DailyTally:
    """Counts by day and organisation, which a process keeps until it can store them."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._counts: Counter[tuple[date, str]] = Counter()

    def add(self, day: date, slug: str) -> bool:
        """Whether it is the first since the last `take`."""
        with self._lock:
            is_first = not self._counts
            self._counts[day, slug] += 1
        return is_first

    def take(self) -> Counter[tuple[date, str]]:
        with self._lock:
            taken, self._counts = self._counts, Counter()
        return taken


@dataclass(frozen=True, kw_only=True)
class Runtime:
    home: Path
    settings: Settings
    engine: Engine
    secret: MasterSecret
    reservation_key: bytes
    """The HMAC key of the hashes that reserve usernames and identifiers. It never changes."""
    clock: Clock = field(default=real_time, compare=False)
    bulkheads: Bulkheads = field(default_factory=Bulkheads)
    rate_limiter: RateLimiter = field(default_factory=RateLimiter)
    demoted_servers: dict[str, float] = field(default_factory=dict)
    """LDAP servers that have failed, by URL, with the monotonic time until which their replicas are tried first."""
    writers: storage.Writers = field(default_factory=storage.Writers)
    cbc_warned: set[str] = field(default_factory=set)
    """The services for which this process has logged the CBC warning."""
    journal_checkpoints: dict[Path, Any] = field(default_factory=dict)
    """What the journal job saw at its last run, by file."""
    waits: DailyTally = field(default_factory=DailyTally)
    """The sign-ins that a rate limit has refused."""

    def reading(self, actor: Actor = NOBODY) -> AbstractContextManager[Work]:
        """A read-only transaction, which takes no lock."""
        return self._work(actor, writing=False)

    def writing(self, actor: Actor = NOBODY) -> AbstractContextManager[Work]:
        """Commits unless the block raises. Keep it short, never nested: SQLite has one writer."""
        return self._work(actor, writing=True)

    @contextmanager
    def _work(self, actor: Actor, *, writing: bool) -> Iterator[Work]:
        is_queued = writing and self.engine.dialect.name == "sqlite"
        with self.writers.turn() if is_queued else nullcontext(0.0) as timeout, self.engine.connect() as connection:
            storage.begin(connection, writing=writing, timeout=timeout)
            work = Work(connection, actor, self.clock(), self.settings, self.secret, self.reservation_key)
            try:
                yield work
                if writing:
                    work.flush()
                    connection.commit()
            finally:
                work.close()
        if work.has_erased:
            storage.scrub(self.engine)
