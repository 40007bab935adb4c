"""The loop that runs the scheduled jobs."""

import logging
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from vho.core import logs
from vho.core.db import storage
from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.operations.backup.journal import journal_writer
from vho.operations.jobs.schedule import JOBS, Job, run_due

LONGEST_PAUSE_SECONDS = 60
PAUSE_AFTER_FAILURE_SECONDS = 5
SECONDS_TO_FINISH = 10

log = logging.getLogger(__name__)


def run_until_stopped(runtime: Runtime, *, when_ready: Callable[[], object] = lambda: None) -> None:
    """Returns at SIGTERM or SIGINT. Call it in the main thread."""
    storage.limit_waits(runtime.engine)
    stopping = threading.Event()
    jobs = {job.name: job for job in JOBS}
    feeds = jobs.pop("feeds")
    threads = [threading.Thread(target=_repeat, args=(runtime, job, stopping), daemon=True) for job in jobs.values()]
    with suppress(KeyboardInterrupt):
        logs.start()
        signal.signal(signal.SIGTERM, _stop)
        signal.signal(signal.SIGINT, _stop)
        when_ready()
        for thread in threads:
            thread.start()
        # The feeds job stays in the main thread, where a signal can stop its child process.
        _repeat(runtime, feeds, stopping)
    # Let running jobs finish: an interrupted one keeps its lease until that expires, and may send a mail twice.
    stopping.set()
    deadline = time.monotonic() + SECONDS_TO_FINISH
    for thread in filter(threading.Thread.is_alive, threads):
        thread.join(max(deadline - time.monotonic(), 0))
    _write_journal(runtime)


def _stop(_number: int, _frame: object) -> None:
    """SIGTERM unwinds like Ctrl-C, so that a child is killed, leases are released and temporary files are deleted."""
    # A second signal, as when a whole process group is told to stop, must not cut the unwinding short.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    raise KeyboardInterrupt


def run_once(runtime: Runtime) -> list[str]:
    """Returns the names of the jobs that failed."""
    failed = run_due(runtime)
    _write_journal(runtime)
    return failed


def _write_journal(runtime: Runtime) -> None:
    """Even if it is not due: whoever stops the jobs may be about to restore, and needs the latest changes."""
    try:
        journal_writer.bring_up_to_date(runtime)
    except (Refusal, *storage.OUTAGES) as error:
        log.error("The journal was not brought up to date: %s", storage.cause_of(error))


def _repeat(runtime: Runtime, job: Job, stopping: threading.Event) -> None:
    """Each job has its own thread, so that a slow feed does not delay mail."""
    pause = min(job.interval.total_seconds() / 2, LONGEST_PAUSE_SECONDS)
    while not stopping.is_set():
        has_failed = run_due(runtime, [job])
        stopping.wait(max(pause, PAUSE_AFTER_FAILURE_SECONDS) if has_failed else pause)
