"""Scheduling a directory's syncs, and recording each run under a lease."""

from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import delete, select, update

from vho.core import audit, clock_guard, leases
from vho.core.errors import NotAllowed, Refusal
from vho.core.i18n import Phrase, _, in_each_language
from vho.core.work import Work
from vho.models.directories import Directory, SyncOutcome, SyncRun
from vho.models.people import Organisation
from vho.people.directories import directories

LEASE = timedelta(minutes=30)
RETRY = timedelta(minutes=15)
KEPT = timedelta(days=30)
COMPLETED = (SyncOutcome.DONE, SyncOutcome.STOPPED)
IS_ON_SCHEDULE = Directory.is_scheduled & Directory.synced_at.is_not(None)
CUT_SHORT = _("The run was cut short. The next one goes on from where it was.")


class AlreadyRunning(Refusal):
    def __init__(self) -> None:
        super().__init__(_("This directory is being synced. Wait until that run has ended."))


@dataclass(frozen=True)
class ActiveRun:
    """A run that holds the directory's lease."""

    directory: Directory
    run_id: int
    holder: str
    accepted: int
    """How many suspensions an administrator has accepted."""


def due(work: Work) -> list[int]:
    running = select(leases.Lease.name).where(leases.is_running(work))
    leased = set(work.execute(running).scalars())
    served = select(Directory).join(Organisation).where(Organisation.suspended_at.is_(None))
    every = work.db.scalars(served.order_by(Directory.id))
    return [directory.id for directory in every if _is_due(work, directory) and lease_of(directory) not in leased]


def _is_due(work: Work, directory: Directory) -> bool:
    if directory.requested_by:
        return True
    if not (directory.is_scheduled and directory.synced_at and directory.tried_at):
        return False
    if directory.tried_at > work.now + RETRY:  # The clock was ahead then. Leavers must not wait until that time.
        return True
    interval = timedelta(minutes=directory.interval_minutes)
    return work.now >= max(directory.synced_at + interval, directory.tried_at + min(interval, RETRY))


def request(work: Work, directory_id: int, *, accept: int | None = None) -> None:
    """Asks the scheduler for a sync. `accept` names a stopped run whose missing people have really left."""
    directory = _open(work, directory_id)
    if accept is not None:
        if not ((run := acceptable(work, directory)) and run.id == accept):
            raise Refusal(_("Only the latest run can be accepted, and only if it found too few people."))
        if not run.accepted_by:
            run.accepted_by, event = work.actor.name, audit.Event.DIRECTORY_SYNC_ACCEPTED
            audit.record(work, event, organisation=directory.organisation.slug, directory=directory.name, gone=run.gone)
    directory.requested_by = work.actor.name


def acceptable(work: Work, directory: Directory) -> SyncRun | None:
    """The last completed run, if it was stopped for finding too few people."""
    run = latest(work, directory, *COMPLETED)
    return run if run and run.outcome == SyncOutcome.STOPPED else None


def why_not_sync(directory: Directory) -> Phrase | None:
    if directory.organisation.suspended_at:
        return _("This organisation is suspended or closed, so its directories are not synced.")
    return None


def begin(work: Work, directory_id: int) -> ActiveRun:
    directory = _open(work, directory_id)
    holder = leases.claim(work, lease_of(directory), LEASE)
    if not holder:
        raise AlreadyRunning()
    own = SyncRun.directory_id == directory.id
    abandoned = update(SyncRun).where(own, SyncRun.outcome == SyncOutcome.RUNNING)
    work.execute(abandoned.values(outcome=SyncOutcome.FAILED, cause=in_each_language(CUT_SHORT)))
    if clock_guard.is_trusted(work):
        work.execute(delete(SyncRun).where(own, SyncRun.started_at < work.now - KEPT))
    last, by = latest(work, directory, *COMPLETED), directory.requested_by or work.actor.name
    run = SyncRun(directory_id=directory.id, started_at=work.now, started_by=by, outcome=SyncOutcome.RUNNING)
    directory.tried_at, directory.requested_by = work.now, None
    work.db.add(run)
    work.flush()
    return ActiveRun(directory, run.id, holder, accepted=(last.gone or 0) if last and last.accepted_by else 0)


def unchecked_update(work: Work, active: ActiveRun, **columns: object) -> None:
    """Updates the run and renews its lease. Refuses if the lease was lost."""
    if not leases.claim(work, lease_of(active.directory), LEASE, holder=active.holder):
        raise AlreadyRunning()
    work.execute(update(SyncRun).where(SyncRun.id == active.run_id).values(**columns))


def finish(work: Work, active: ActiveRun, outcome: SyncOutcome, cause: Phrase | str | None = None) -> SyncRun:
    leases.release(work, lease_of(active.directory), active.holder)
    directory, run = directories.lock(work, active.directory.id), work.db.get_one(SyncRun, active.run_id)
    run.outcome, run.finished_at, run.cause = outcome, work.now, in_each_language(cause) if cause else {}
    if outcome is SyncOutcome.DONE:
        directory.synced_at = run.started_at
    return run


def _open(work: Work, directory_id: int) -> Directory:
    directory = directories.lock(work, directory_id)
    if obstacle := why_not_sync(directory):
        raise NotAllowed(obstacle)
    return directory


def latest(work: Work, directory: Directory, *outcomes: SyncOutcome) -> SyncRun | None:
    own = select(SyncRun).where(SyncRun.directory_id == directory.id, SyncRun.outcome.in_(outcomes))
    return work.db.scalar(own.order_by(SyncRun.id.desc()).limit(1))


def lease_of(directory: Directory) -> str:
    return f"directory {directory.id}"
