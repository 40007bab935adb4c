"""Everything that is built once from the settings, and that the pages, the command, the jobs and the tests share."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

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


@dataclass(frozen=True, kw_only=True)
class Runtime:
    home: Path
    settings: Settings
    engine: Engine
    secret: MasterSecret
    reservation_key: bytes
    """Keys the hashes that keep usernames and identifiers from being issued again. It never changes."""
    clock: Clock = field(default=real_time, compare=False)
    bulkheads: Bulkheads = field(default_factory=Bulkheads)
    rate_limiter: RateLimiter = field(default_factory=RateLimiter)
    demoted_servers: dict[str, float] = field(default_factory=dict)
    """LDAP servers that have failed, by URL, with the monotonic time until which their replicas are tried first."""
    writers: storage.Writers = field(default_factory=storage.Writers)
    cbc_warned: set[str] = field(default_factory=set)
    """The services for which this process has logged the CBC warning."""

    def reading(self, actor: Actor = NOBODY) -> AbstractContextManager[Work]:
        """Waits for nobody, and commits nothing."""
        return self._work(actor, writing=False)

    def writing(self, actor: Actor = NOBODY) -> AbstractContextManager[Work]:
        """Commits unless the block raises. Keep it short and never nest it: SQLite has one writer."""
        return self._work(actor, writing=True)

    @contextmanager
    def _work(self, actor: Actor, *, writing: bool) -> Iterator[Work]:
        is_queued = writing and self.engine.dialect.name == "sqlite"
        with self.writers.turn() if is_queued else nullcontext(0.0) as patience, self.engine.connect() as connection:
            storage.begin(connection, writing=writing, patience=patience)
            work = Work(
                connection,
                actor=actor,
                now=self.clock(),
                settings=self.settings,
                secret=self.secret,
                reservation_key=self.reservation_key,
            )
            try:
                yield work
                if writing:
                    work.flush()
                    connection.commit()
            finally:
                work.close()
        if work.has_erased:
            storage.scrub(self.engine)
