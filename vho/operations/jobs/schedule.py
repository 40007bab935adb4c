"""The list of scheduled jobs. Any number of schedulers may run: a lease gives each run of a job to one of them."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

from vho.core import clock_guard, leases
from vho.core.actors import JOB
from vho.core.db import storage
from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.operations.backup import daily
from vho.operations.backup.journal import journal_writer
from vho.operations.jobs import (
    bulk_actions,
    due_times,
    expiry,
    feeds,
    housekeeping,
    imports,
    role_expiry,
    syncs,
    unused_registrations,
)
from vho.operations.mail import sending
from vho.operations.monitoring import counters
from vho.people.lifecycle import closure
from vho.protocols.saml.logout import revocation
from vho.provisioning.scim import auto_renewal
from vho.support.statistics import counting

SECOND, MINUTE, HOUR = timedelta(seconds=1), timedelta(minutes=1), timedelta(hours=1)

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Job:
    name: str
    interval: timedelta
    """From the end of one run to the start of the next."""
    run: Callable[[Runtime], object]
    timeout: timedelta = 30 * MINUTE
    """After this long, a run is presumed dead, and another may start. It is not interrupted."""
    runs_after_leap: bool = False
    """Other jobs pause after a leap of the clock. This one checks `clock_guard.is_trusted` itself where needed."""
    while_paused: Callable[[Runtime], object] = lambda _runtime: None
    """The safe part of the job, which runs instead while it is paused."""

    @property
    def lease(self) -> str:
        return f"job {self.name}"


JOBS = (
    Job("clock", MINUTE, due_times.reset_future_times, timeout=MINUTE, runs_after_leap=True),
    # Each source has a lease and a due time of its own, so runs of this job may overlap.
    Job("feeds", 10 * SECOND, feeds.refresh_due, timeout=10 * SECOND, runs_after_leap=True),
    # So may runs of these five: each mail, logout, directory and batch is claimed separately.
    Job("mail", 2 * SECOND, sending.send_due, timeout=2 * SECOND, runs_after_leap=True),
    Job("logouts", 5 * SECOND, revocation.run, timeout=5 * SECOND, runs_after_leap=True),
    Job("syncs", 20 * SECOND, syncs.run_due, timeout=20 * SECOND, runs_after_leap=True),
    Job("imports", SECOND, imports.apply_due, timeout=5 * SECOND, runs_after_leap=True),
    Job("bulk", 2 * SECOND, bulk_actions.run_due, timeout=5 * SECOND, runs_after_leap=True),
    Job("plans", 10 * MINUTE, imports.purge),
    Job("tallies", 10 * MINUTE, counters.fold),
    Job("statistics", 5 * MINUTE, counting.roll_up),
    Job("backup", 10 * MINUTE, daily.run, timeout=2 * HOUR, runs_after_leap=True),
    Job("journal", 2 * SECOND, journal_writer.bring_up_to_date, timeout=MINUTE, runs_after_leap=True),
    Job("scim", HOUR, auto_renewal.run),
    Job("endings", HOUR, expiry.run),
    Job("closings", 10 * MINUTE, partial(closure.finish, actor=JOB)),
    Job("registrations", HOUR, unused_registrations.run),
    Job("roles", HOUR, role_expiry.run),
    Job("housekeeping", 10 * MINUTE, housekeeping.sweep, while_paused=housekeeping.sweep_after_leap),
)


def run_due(runtime: Runtime, jobs: Sequence[Job] = JOBS) -> list[str]:
    """Returns the names of the jobs that failed. One failure, the database's included, does not stop the others."""
    failed = []
    for job in jobs:
        try:
            _run_if_due(runtime, job)
        except Exception as error:
            is_outage = isinstance(error, storage.OUTAGES)
            cause = storage.cause_of(error) if is_outage else error
            is_bug = not (is_outage or isinstance(error, Refusal))
            log.error("The job %s failed: %s", job.name, cause, exc_info=is_bug, extra={"job": job.name})
            failed.append(job.name)
    return failed


def _run_if_due(runtime: Runtime, job: Job) -> None:
    with runtime.reading(JOB) as work:
        if leases.is_taken(work, job.lease):
            return
    with runtime.writing(JOB) as work:
        # Lock order: the clock guard's row before any lease, as in `resume`.
        is_trusted = clock_guard.unchecked_record_round(work)
        holder = leases.claim(work, job.lease, job.timeout)
    if not holder:
        return
    try:
        if job.runs_after_leap:
            job.run(runtime)
        elif not (is_trusted and _run_until_leap(runtime, job, work.now)):
            log.warning("The job %s waits: the clock has leapt. See `vho check`.", job.name, extra={"job": job.name})
            job.while_paused(runtime)
    finally:
        with runtime.writing(JOB) as work:
            leases.claim(work, job.lease, job.interval, holder=holder)


def _run_until_leap(runtime: Runtime, job: Job, start: datetime) -> bool:
    """Returns False if a leap of the clock interrupted the job."""
    try:
        job.run(clock_guard.guarded(runtime, start))
    except clock_guard.ClockLeapt as leapt:
        with runtime.writing(JOB) as work:
            clock_guard.unchecked_record_leap(work, leapt.to)
        return False
    return True
