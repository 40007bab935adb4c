"""The `syncs` job: syncs each due directory in its own thread, so that one that hangs delays no other."""

import logging
from contextlib import suppress
from threading import Thread

from vho.core.actors import JOB
from vho.core.runtime import Runtime
from vho.models.directories import SyncOutcome
from vho.provisioning.directory import runs, sync

log = logging.getLogger(__name__)


def run_due(runtime: Runtime) -> list[Thread]:
    """Does not wait. The threads inherit the daemon flag: the scheduler exits at once, and `--once` waits for them."""
    with runtime.reading(JOB) as work:
        threads = [Thread(target=_sync, args=(runtime, directory_id)) for directory_id in runs.due(work)]
    for thread in threads:
        thread.start()
    return threads


def _sync(runtime: Runtime, directory_id: int) -> None:
    try:
        with suppress(runs.AlreadyRunning):
            run = sync.sync(runtime, JOB, directory_id)
            if run.outcome != SyncOutcome.DONE:
                log.error("The sync of directory %s was stopped: %s", directory_id, run.cause["en"])
    except Exception:
        log.exception("The sync of directory %s failed.", directory_id)
