"""`vho jobs status` and `vho jobs resume`: restarts the jobs that were paused after a leap of the clock."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from sqlalchemy import func, select, update

from vho.core import audit, clock_guard
from vho.core.actors import Actor
from vho.core.audit import AuditRow
from vho.core.errors import Refusal
from vho.core.leases import Lease
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.people import Person
from vho.models.roles import RoleGrant
from vho.operations.jobs import expiry, housekeeping, unused_registrations
from vho.operations.jobs.schedule import JOBS
from vho.people.roles.validity import is_unlapsed
from vho.provisioning.scim import auto_renewal

TIME_ZONE_TOLERANCE = timedelta(days=1)


@dataclass(frozen=True)
class PendingDeletions:
    """What the paused jobs would delete if the clock were trusted."""

    accounts: int
    registrations: int
    roles: int
    audit_rows: int


def pending_deletions(work: Work) -> PendingDeletions:
    def count(table: Any, condition: Any) -> int:
        return int(work.execute(select(func.count()).select_from(table).where(condition)).scalar_one())

    return PendingDeletions(
        accounts=count(Person, expiry.is_past_grace(work)),
        registrations=len(unused_registrations.due(work)),
        roles=count(RoleGrant, ~is_unlapsed(work.today)),
        audit_rows=count(AuditRow, housekeeping.is_past_retention(work.settings, work.now)),
    )


def resume(runtime: Runtime, actor: Actor, today: date) -> bool:
    """Returns whether any job was paused. The operator gives today's date, so a wrong clock is never confirmed."""
    actor.require_operator()
    with runtime.reading(actor) as work:
        _require_date(work, today)
        if clock_guard.is_trusted(work):
            return False
    # First, or accounts that a SCIM client keeps active could be erased because their renewal was paused too.
    auto_renewal.run(runtime)
    with runtime.writing(actor) as work:
        _require_date(work, today)
        clock_guard.lock(work)
        if leap := clock_guard.leap(work):
            clock_guard.unchecked_trust(work)
            paused = [job.lease for job in JOBS if not job.runs_after_leap]
            work.execute(update(Lease).where(Lease.name.in_(paused)).values(taken_at=work.now, until=work.now))
            audit.record(work, audit.Event.JOBS_RESUMED, last_round=leap.start.isoformat(), leap=leap.end.isoformat())
    return leap is not None


def _require_date(work: Work, today: date) -> None:
    if abs(work.today - today) > TIME_ZONE_TOLERANCE:
        raise Refusal(f"By this machine's clock today is {work.today}, not {today}. Correct the clock first.")
