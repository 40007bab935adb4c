"""Whether the jobs believe the clock."""

from sqlalchemy import func, select

from vho.core import clock_guard, leases
from vho.core.actors import COMMAND
from vho.core.runtime import Runtime
from vho.operations.checks.findings import Findings, critical, roughly, warning


def leaps(runtime: Runtime) -> Findings:
    with runtime.reading(COMMAND) as work:
        leap = clock_guard.leap(work)
        ahead = work.execute(select(func.max(leases.Lease.taken_at)).where(leases.is_ahead(work))).scalar()
    if leap:
        yield critical(
            f"The clock leapt {roughly(leap.length)} {'ahead' if leap.is_forward else 'back'} after the round of jobs "
            f"on {leap.start:%Y-%m-%d} (a wrong clock, an outage or a restore), so nothing is erased or removed.",
            "Check the clock of every node, read `vho jobs status`, then run `vho jobs resume --today YYYY-MM-DD`.",
        )
    elif ahead:
        yield warning(
            f"Jobs last ran on a clock that is {roughly(ahead - work.now)} ahead of this one.",
            "Check the clock of every node. If one has just been corrected, the next round of jobs clears this.",
        )
