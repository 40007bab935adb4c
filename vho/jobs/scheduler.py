"""The loop that runs the scheduled jobs."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

from vho.jobs import process
from vho.jobs.schedule import JOBS, Job, run_due
from vho.runtime import Runtime

LONGEST_PAUSE_SECONDS = 60


def run_until_stopped(runtime: Runtime, *, when_ready: Callable[[], object] = lambda: None) -> None:
    """Returns at SIGTERM or SIGINT. Call it in the main thread."""
    with suppress(KeyboardInterrupt):
        process.prepare()
        when_ready()
        # The feeds come first, and stay in this thread, where a signal can end their process.
        for job in JOBS[1:]:
            threading.Thread(target=_repeat, args=(runtime, job), daemon=True).start()
        _repeat(runtime, JOBS[0])


def _repeat(runtime: Runtime, job: Job) -> None:
    """Each job has a thread, so that a slow feed holds back no mail."""
    while True:
        run_due(runtime, [job])
        time.sleep(min(job.interval.total_seconds() / 2, LONGEST_PAUSE_SECONDS))
