"""Detects a leap of the system clock, after which destructive jobs pause until the operator confirms the date.

A job cannot tell a wrong clock from a long outage. A leap is measured from the last round that ran on a trusted clock,
and no later round moves that mark, so every job on every node detects it.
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
    """The clock's time when a job detected the leap. Only the operator clears it."""


@dataclass(frozen=True)
class Leap:
    start: datetime
    end: datetime

    @property
    def length(self) -> timedelta:
        return abs(self.end - self.start)


class ClockLeapt(Exception):
    """Not a Refusal, so that no job mistakes it for one item's error and continues."""

    def __init__(self, to: datetime) -> None:
        super().__init__(f"The clock leapt to {to.isoformat()}.")
        self.to = to


def leap(work: Work) -> Leap | None:
    """The leap that the operator has not confirmed yet, if any."""
    last, leapt_to = work.execute(select(ClockGuard.last_round_at, ClockGuard.leapt_to)).one()
    if leapt_to:
        return Leap(last, leapt_to)
    return Leap(last, work.now) if is_leap(last, work.now) else None


def is_trusted(work: Work) -> bool:
    """For a job that keeps running after a leap. Call it before an irreversible step, and use `work.now` for that."""
    return leap(work) is None


def is_leap(start: datetime, end: datetime) -> bool:
    """A backward leap counts too: rows dated by a slow clock look old once the clock is corrected."""
    return abs(end - start) > LONGEST_STEP


def unchecked_record_round(work: Work) -> bool:
    """Records a round of jobs, and returns whether the clock is trusted."""
    lock(work)
    if found := leap(work):
        unchecked_record_leap(work, found.end)
    else:
        unchecked_trust(work)
    return found is None


def unchecked_record_leap(work: Work, to: datetime) -> None:
    work.execute(update(ClockGuard).where(ClockGuard.leapt_to.is_(None)).values(leapt_to=to))


def unchecked_trust(work: Work) -> None:
    work.execute(update(ClockGuard).values(last_round_at=work.now, leapt_to=None))


def lock(work: Work) -> None:
    work.execute(select(ClockGuard.id).with_for_update()).one()


def guarded(runtime: Runtime, start: datetime) -> Runtime:
    """A runtime for one job run, whose clock raises after a leap, so that no further transaction can begin."""

    def clock() -> datetime:
        if is_leap(start, now := runtime.clock()):
            raise ClockLeapt(now)
        return now

    return replace(runtime, clock=clock)
