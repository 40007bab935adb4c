"""Refreshes each due source in a process of its own, which hands a large feed's memory back when it ends."""

import os
import subprocess
import sys
from datetime import timedelta
from tempfile import TemporaryDirectory

from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.core.settings.kinds import write_duration
from vho.federation import refresh
from vho.federation.generations import Lease
from vho.federation.mdq import refresh as mdq_refresh
from vho.models.federation import Source


def refresh_due(runtime: Runtime) -> None:
    """One at a time, so that the memory needed is that of the largest feed."""
    failed = []
    for name in refresh.due_names(runtime):
        lease = refresh.claim_if_due(runtime, name)
        if lease and not _refresh(lease):
            failed.append(name)
    if failed:
        raise Refusal(f"Could not refresh {', '.join(failed)}. See `vho source list`.")


def _refresh(lease: Lease) -> bool:
    """A responder's answers are small, and need no process of their own."""
    with lease.runtime.reading() as work:
        source = work.db.get(Source, lease.source_id)
    if not (source and source.mdq):
        return _refresh_apart(lease)
    try:
        mdq_refresh.run(lease)
    except Refusal:
        return False
    return True


def _refresh_apart(lease: Lease) -> bool:
    """The process records its own refusals, which ends the lease. What is recorded here is what it could not."""
    arguments = [str(lease.runtime.home), str(lease.source_id), lease.holder]
    limit = refresh.time_limit(lease.runtime.settings)
    try:
        # -P keeps the working directory off the import path.
        status = _run([sys.executable, "-P", "-m", "vho.operations.jobs.feed_process", *arguments], limit)
    except subprocess.TimeoutExpired:
        refresh.record_failure(lease, f"The refresh was stopped after {write_duration(limit)}.")
        return False
    except BaseException:
        refresh.give_up(lease)
        raise
    if status < 0:
        refresh.record_failure(lease, f"The refresh was killed by signal {-status}. It may have run out of memory.")
    elif status:
        refresh.record_failure(lease, "The refresh ended with an error. The scheduler's log has the cause.")
    return status == 0


def _run(command: list[str], limit: timedelta) -> int:
    # The temporary folder is ours, so that a killed process leaves no download behind.
    with (
        TemporaryDirectory(prefix="vho-job-") as folder,
        subprocess.Popen(command, stdin=subprocess.DEVNULL, env=os.environ | {"TMPDIR": folder}) as child,
    ):
        try:
            return child.wait(limit.total_seconds())
        finally:
            child.kill()
            child.wait()
