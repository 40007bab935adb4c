"""The loop that runs the scheduled jobs."""

import time
from collections.abc import Callable
from contextlib import suppress

from vho.jobs import process
from vho.jobs.schedule import run_due
from vho.runtime import Runtime

TICK_SECONDS = 5


def run_until_stopped(runtime: Runtime, *, when_ready: Callable[[], object] = lambda: None) -> None:
    """Returns at SIGTERM or SIGINT. Call it in the main thread."""
    with suppress(KeyboardInterrupt):
        process.prepare()
        when_ready()
        while True:
            run_due(runtime)
            time.sleep(TICK_SECONDS)
