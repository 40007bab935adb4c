"""Batching: long work is done in short write transactions, with pauses in which sign-ons can write.

Loop over `of` for known items, or over `rounds` until nothing is left, and open one transaction per iteration.
"""

import time
from collections.abc import Callable, Iterable, Iterator
from itertools import count, islice
from typing import TypeVar

from vho.core.runtime import Runtime

T = TypeVar("T")
Progress = Callable[[int, int], object]
"""Called with the number of rows done, and the total."""

SIZE = 25
"""For work that costs several statements per item, such as a verb per person."""
BATCH_SECONDS = 0.08
# SQLite keeps no queue between processes: writers poll for the lock, and need a gap to get it.
PAUSE_SECONDS = 0.03


def of(runtime: Runtime, items: Iterable[T], size: int = SIZE) -> Iterator[list[T]]:
    """Sort rows that are locked one by one, so that two transactions cannot deadlock."""
    return _paced(runtime, chunks(items, size))


def rounds(runtime: Runtime) -> Iterator[int]:
    """Endless: the caller leaves the loop when it is done."""
    return _paced(runtime, count())


def timeboxed(items: Iterable[T]) -> Iterator[T]:
    """Fills one transaction with items of unknown cost: at least one, then as many as fit in BATCH_SECONDS."""
    deadline = time.monotonic() + BATCH_SECONDS
    for item in items:
        yield item
        if time.monotonic() >= deadline:
            return


def chunks(items: Iterable[T], size: int = SIZE) -> Iterator[list[T]]:
    """With no pauses, for reading, or within one transaction."""
    rest = iter(items)
    while chunk := list(islice(rest, size)):
        yield chunk


def _paced(runtime: Runtime, batches: Iterable[T]) -> Iterator[T]:
    """Pauses whenever the loop's body has run for BATCH_SECONDS in all, so cheap batches share a pause."""
    busy = 0.0
    for batch in batches:
        started = time.monotonic()
        yield batch
        busy += time.monotonic() - started
        if busy >= BATCH_SECONDS:
            _pause(runtime)
            busy = 0.0


def _pause(runtime: Runtime) -> None:
    if runtime.engine.dialect.name == "sqlite":
        time.sleep(PAUSE_SECONDS)
