"""Long work in short write transactions, between which sign-ins get their turn."""

import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from vho.core.runtime import Runtime

T = TypeVar("T")
Progress = Callable[[int, int], object]
"""Is told how many rows are done, and of how many."""

BATCH_SECONDS = 0.08
# SQLite keeps no queue between processes, so those who have waited for a batch need time to find the lock free.
PAUSE_SECONDS = 0.03


def for_one_batch(things: Iterable[T]) -> Iterator[T]:
    """At least one, and then as many as there is time for."""
    deadline = time.monotonic() + BATCH_SECONDS
    for thing in things:
        yield thing
        if time.monotonic() >= deadline:
            return


def give_way(runtime: Runtime) -> None:
    if runtime.engine.dialect.name == "sqlite":
        time.sleep(PAUSE_SECONDS)
