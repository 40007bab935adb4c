"""Per-process concurrency and rate limits, so that one slow kind of request cannot take all of a worker's threads."""

import math
import os
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Lock
from typing import ParamSpec, TypeVar
from weakref import WeakValueDictionary

from vho.core.errors import Refusal
from vho.core.i18n import _

P = ParamSpec("P")
T = TypeVar("T")

HASH_THREADS = min(4, max(1, (os.cpu_count() or 1) // 2))
"""With two workers, more would find no free core."""
WAITING_DUPLICATES = 16
PASSWORD_CHECKS = WAITING_DUPLICATES + 8
"""Few, since each counts as a failed attempt while it runs. A duplicate of a sign-in form waits in such a slot."""


class Overloaded(Refusal):
    def __init__(self) -> None:
        super().__init__(_("Other requests are still waiting for that server. Try again in a few minutes."))


class TooManyPasswords(Refusal):
    def __init__(self) -> None:
        super().__init__(
            _("Too many people are signing in just now, so your password was not checked. Try again in a minute.")
        )


class Bulkhead:
    """A semaphore with a bounded FIFO queue. Python's own lets newcomers overtake, which starves a few waiters."""

    def __init__(self, slots: int, *, queue: float = 0, refusal: Callable[[], Exception] = Overloaded) -> None:
        self._lock, self._free, self._queue_limit, self._refusal = Lock(), slots, queue, refusal
        self._queue: deque[Lock] = deque()

    @contextmanager
    def slot(self, timeout: float = -1) -> Iterator[None]:
        """Raises the refusal if the queue is full, or if no slot comes free within `timeout` seconds."""
        ticket = Lock()
        with self._lock:
            if self._free:
                self._free -= 1
            elif len(self._queue) < self._queue_limit:
                ticket.acquire()
                self._queue.append(ticket)
            else:
                raise self._refusal()
        try:
            if not ticket.acquire(timeout=timeout):
                raise self._refusal()
            yield
        finally:
            with self._lock:
                if ticket in self._queue:  # Timed out or interrupted before it got a slot.
                    self._queue.remove(ticket)
                elif self._queue:
                    self._queue.popleft().release()
                else:
                    self._free += 1


class Bulkheads:
    """Shares out a worker's threads: at most half wait for password checks, and a quarter for other servers."""

    def __init__(self, threads: int = 512) -> None:
        self.passwords = Bulkhead(math.ceil(threads / 2), refusal=TooManyPasswords)
        self._checks = Bulkhead(PASSWORD_CHECKS, queue=math.inf)
        self._usernames: WeakValueDictionary[str, Bulkhead] = WeakValueDictionary()
        self.duplicates = Bulkhead(min(WAITING_DUPLICATES, math.ceil(threads / 8)))
        self._hash_threads = ThreadPoolExecutor(HASH_THREADS, "hash")
        self._remote_calls, self._calls_per_server = Bulkhead(math.ceil(threads / 4)), math.ceil(threads / 8)
        self._lock = Lock()
        self._calls: Counter[str] = Counter()
        self._failing: set[str] = set()

    @contextmanager
    def password_check(self, username: str) -> Iterator[None]:
        """One at a time for a username, or right passwords that are sent together would reach its rate limit."""
        with self._lock:
            same_username = self._usernames.setdefault(username, Bulkhead(1, queue=math.inf))
        with self.passwords.slot(), same_username.slot(), self._checks.slot():
            yield

    def run_hash(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Uses a fixed pool, since malloc keeps a hash's memory for the thread that ran it. Not before a fork."""
        return self._hash_threads.submit(function, *args, **kwargs).result()

    @contextmanager
    def remote_call(self, server: str) -> Iterator[None]:
        """Hold no transaction in it. Once a call has raised, the server gets one at a time until one succeeds."""
        with self._remote_calls.slot():
            with self._lock:
                if self._calls[server] >= (1 if server in self._failing else self._calls_per_server):
                    raise Overloaded()
                self._calls[server] += 1
            record_outcome = self._failing.add
            try:
                yield
                record_outcome = self._failing.discard
            finally:
                with self._lock:
                    self._calls -= Counter([server])
                    record_outcome(server)


class RateLimiter:
    """A token bucket for each key. It is kept in memory, so that refusing a flood costs no database write."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._full_at: dict[str, float] = {}

    def allows(self, key: str, *, per_second: int, burst: int) -> bool:
        with self._lock:
            now = time.monotonic()
            full_at = max(self._full_at.get(key, now), now) + 1 / per_second
            if full_at - now > burst / per_second:
                return False
            self._full_at[key] = full_at
            return True
