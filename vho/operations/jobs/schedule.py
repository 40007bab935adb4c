"""The list of scheduled jobs. Any number of schedulers may run: a lease gives each round of a job to one of them."""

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
from vho.operations.backup.journal import journal
from vho.operations.jobs import due_times, expiry, feeds, housekeeping, imports, registrations, role_expiry, syncs
from vho.operations.mail import sending
from vho.operations.monitoring import counters
from vho.people.lifecycle import closure
from vho.protocols.saml.logout import revocation
from vho.provisioning.scim import auto_renewal
from vho.support.statistics import counting

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Job:
    name: str
    interval: timedelta
    """From the end of one run to the start of the next."""
    run: Callable[[Runtime], object]
    longest: timedelta = timedelta(minutes=30)
    """After this long, a run counts as having died with its node, and another may start."""
    despite_leap: bool = False
    """Others wait for the operator after the clock has leapt. This one asks `clock_guard.is_trusted` where it must."""
    meanwhile: Callable[[Runtime], object] = lambda _runtime: None
    """The harmless part of a job that waits."""

    @property
    def lease(self) -> str:
        return f"job {self.name}"


JOBS = (
    Job("clock", timedelta(minutes=1), due_times.pull_back, longest=timedelta(minutes=1), despite_leap=True),
    # Each source has a lease and a due time of its own, so runs of this job may overlap.
    Job("feeds", timedelta(seconds=10), feeds.refresh_due, longest=timedelta(seconds=10), despite_leap=True),
    # So may these four: each mail, logout, directory and batch is claimed by itself.
    Job("mail", timedelta(seconds=2), sending.send_due, longest=timedelta(seconds=2), despite_leap=True),
    Job("logouts", timedelta(seconds=5), revocation.run, longest=timedelta(seconds=5), despite_leap=True),
    Job("syncs", timedelta(seconds=20), syncs.run_due, longest=timedelta(seconds=20), despite_leap=True),
    Job("imports", timedelta(seconds=1), imports.apply_due, longest=timedelta(seconds=5), despite_leap=True),
    Job("plans", timedelta(minutes=10), imports.purge),
    Job("tallies", timedelta(minutes=10), counters.fold),
    Job("statistics", timedelta(minutes=5), counting.roll_up),
    Job("backup", timedelta(minutes=10), daily.run, longest=timedelta(hours=2), despite_leap=True),
    Job("journal", timedelta(seconds=2), journal.bring_up_to_date, longest=timedelta(minutes=1), despite_leap=True),
    Job("scim", timedelta(hours=1), auto_renewal.run),
    Job("endings", timedelta(hours=1), expiry.run),
    Job("closings", timedelta(minutes=10), partial(closure.finish, actor=JOB)),
    Job("registrations", timedelta(hours=1), registrations.purge),
    Job("roles", timedelta(hours=1), role_expiry.run),
    Job("housekeeping", timedelta(minutes=10), housekeeping.sweep, meanwhile=housekeeping.sweep_after_leap),
)


def run_due(runtime: Runtime, jobs: Sequence[Job] = JOBS) -> list[str]:
    """Returns the names of the jobs that failed. One failure, the database's included, does not stop the others."""
    failed = []
    for job in jobs:
        try:
            _run_if_due(runtime, job)
        except storage.OUTAGES as outage:
            log.error("The job %s failed: %s", job.name, storage.cause_of(outage), extra={"job": job.name})
            failed.append(job.name)
        except Exception as error:
            log.error(
                "The job %s failed: %s",
                job.name,
                error,
                exc_info=not isinstance(error, Refusal),
                extra={"job": job.name},
            )
            failed.append(job.name)
    return failed


def _run_if_due(runtime: Runtime, job: Job) -> None:
    with runtime.reading(JOB) as work:
        if leases.is_taken(work, job.lease):
            return
    with runtime.writing(JOB) as work:
        # The guard's row is locked before any lease, as when the operator resumes the jobs.
        is_trusted = clock_guard.note_round(work)
        holder = leases.claim(work, job.lease, job.longest)
    if not holder:
        return
    try:
        if job.despite_leap:
            job.run(runtime)
        elif not (is_trusted and _run_until_leap(runtime, job, work.now)):
            log.warning("The job %s waits: the clock has leapt. See `vho check`.", job.name, extra={"job": job.name})
            job.meanwhile(runtime)
    finally:
        with runtime.writing(JOB) as work:
            leases.claim(work, job.lease, job.interval, holder=holder)


def _run_until_leap(runtime: Runtime, job: Job, start: datetime) -> bool:
    """Returns whether it ran to its end."""
    try:
        job.run(clock_guard.guarded(runtime, start))
    except clock_guard.ClockLeapt as leapt:
        with runtime.writing(JOB) as work:
            clock_guard.note_leap(work, leapt.to)
        return False
    return True
