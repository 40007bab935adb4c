"""Keeps requests that wait for another server from holding up those that do not."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Lock

from vho.core.errors import Refusal
from vho.core.fair_semaphore import FairSemaphore
from vho.core.i18n import _

MOST_WAITING = 16
TURNED_AWAY = "vho.turned_away"
"""In the WSGI environment of a password attempt that found the queue full."""

LANES: ContextVar[FairSemaphore | None] = ContextVar("lanes", default=None)
"""The lanes into the application, of which this thread has taken one."""


class Overloaded(Refusal):
    def __init__(self) -> None:
        super().__init__(_("Other requests are still waiting for that server. Try again in a few minutes."))


class Bulkheads:
    """Who in this process waits for which server. After a failure, one caller at a time finds out if it is back."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._waiting: Counter[str] = Counter()
        self._failing: set[str] = set()

    @contextmanager
    def aside(self, server: str) -> Iterator[None]:
        """Hands the lane back meanwhile, so hold no transaction. A block that raises counts as the server's failure."""
        with self._lock:
            if self._waiting[server] >= (1 if server in self._failing else MOST_WAITING):
                raise Overloaded()
            self._waiting[server] += 1
        lanes, mark = LANES.get(), self._failing.add
        if lanes:
            lanes.give_back()
        try:
            yield
            mark = self._failing.discard
        finally:
            with self._lock:
                self._waiting[server] -= 1
                mark(server)
            if lanes:
                lanes.take()
