"""Whether the jobs may believe the clock. They cannot tell a wrong clock from a long outage, so the operator does.

A leap is measured from the last round on a trusted clock, which no later round moves. So every job of every node sees
it, whichever of them comes first.
"""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from sqlalchemy import select, update
from sqlalchemy.orm import Mapped

from vho.core.db.schema import Base, Id
from vho.core.runtime import Runtime
from vho.core.work import Work

LONGEST_STEP = timedelta(days=3)


class ClockGuard(Base):
    """One row."""

    __tablename__ = "clock_guard"

    id: Mapped[Id]
    last_round_at: Mapped[datetime]
    leapt_to: Mapped[datetime | None]
    """What the clock showed when a job met the leap. Only the operator clears it."""


@dataclass(frozen=True)
class Leap:
    start: datetime
    end: datetime

    @property
    def length(self) -> timedelta:
        return abs(self.end - self.start)

    @property
    def is_forward(self) -> bool:
        return self.end > self.start


class ClockLeapt(Exception):
    """No refusal, so that no job takes it for one item's fault and goes on."""

    def __init__(self, to: datetime) -> None:
        super().__init__(f"The clock leapt to {to.isoformat()}.")
        self.to = to


def leap(work: Work) -> Leap | None:
    """The one that awaits the operator's word."""
    last, leapt_to = work.execute(select(ClockGuard.last_round_at, ClockGuard.leapt_to)).one()
    if leapt_to:
        return Leap(last, leapt_to)
    return Leap(last, work.now) if is_leap(last, work.now) else None


def is_trusted(work: Work) -> bool:
    """For a job that goes on after a leap. Ask before an irreversible step, and decide that step by `work.now`."""
    return leap(work) is None


def is_leap(start: datetime, end: datetime) -> bool:
    """Backwards too: what is dated on a slow clock is old as soon as that clock is corrected."""
    return abs(end - start) > LONGEST_STEP


def note_round(work: Work) -> bool:
    """Returns whether the clock is trusted."""
    lock(work)
    if found := leap(work):
        note_leap(work, found.end)
    else:
        trust(work)
    return found is None


def note_leap(work: Work, to: datetime) -> None:
    work.execute(update(ClockGuard).where(ClockGuard.leapt_to.is_(None)).values(leapt_to=to))


def trust(work: Work) -> None:
    work.execute(update(ClockGuard).values(last_round_at=work.now, leapt_to=None))


def lock(work: Work) -> None:
    work.execute(select(ClockGuard.id).with_for_update()).one()


def guarded(runtime: Runtime, start: datetime) -> Runtime:
    """For one run of a job. Every transaction reads the clock first, so none can begin after a leap."""

    def clock() -> datetime:
        if is_leap(start, now := runtime.clock()):
            raise ClockLeapt(now)
        return now

    return replace(runtime, clock=clock)
