"""Rolls audit rows up into daily figures.

On PostgreSQL, rows do not commit in the order of their ids or timestamps, so a high-water mark would miss some.
Instead a day is recounted until well after its end, and is then final. A stored figure can only rise, so a repeated
run, a slower run on another node and the pruning of audit rows are all harmless.
"""

from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta

from sqlalchemy import case, func, select

from vho.core.actors import JOB
from vho.core.audit import AuditRow, Event
from vho.core.db.storage import upsert
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.statistics import EVERYWHERE, CountedDay, Figure, FigureType

DAY = timedelta(days=1)
SETTLING = timedelta(hours=6)
"""Far longer than any transaction lasts, or than the clocks of working nodes differ."""
KINDS = {
    Event.SIGN_ON: FigureType.SIGN_ONS,
    Event.SIGN_IN_FAILED: FigureType.FAILURES,
    Event.SIGN_ON_REFUSED: FigureType.FAILURES,
}


@dataclass(frozen=True, slots=True)
class DailyTotals:
    people: int = 0
    figures: Counter[tuple[FigureType, str, str]] = field(default_factory=Counter)
    """By kind, organisation and subject."""


def roll_up(runtime: Runtime) -> None:
    """Counts every day that is not final, oldest first. The counting takes no write lock."""
    with runtime.reading(JOB) as work:
        today, day = work.today, first_open_day(work)
    while day <= today:
        with runtime.reading(JOB) as work:
            counted_at, counted = work.now, count_day(work, day)
            following = today + DAY if day == today else _next_with_rows(work, day + DAY)
        with runtime.writing(JOB) as work:
            _store(work, day, counted, counted_at)
        day = following


def first_open_day(work: Work) -> date:
    """The figures of all earlier days are stored, and final. A day without figures had no use."""
    # A clock that once ran ahead may have closed days that are still to come.
    last = work.execute(select(func.max(CountedDay.day)).where(CountedDay.is_final, CountedDay.day < work.today))
    final = last.scalar()
    return _next_with_rows(work, final + DAY if final else date(1970, 1, 2))


def count_day(work: Work, day: date) -> DailyTotals:
    """One statement, so that the figures agree with each other while sign-ons go on."""
    cause = func.coalesce(AuditRow.details["cause"].as_string(), AuditRow.details["status"].as_string())
    rows = (
        select(AuditRow.event, AuditRow.organisation, AuditRow.username, AuditRow.service, cause.label("cause"))
        .add_columns(AuditRow.id)
        .where(AuditRow.at >= _start(work, day), AuditRow.at < _start(work, day + DAY), AuditRow.event.in_(KINDS))
        .subquery()
    )
    figures: Counter[tuple[FigureType, str, str]] = Counter()
    *alike, row_id = rows.c
    grouped = select(*alike, func.count()).group_by(*alike).order_by(func.min(row_id))
    slugs_by_person: dict[str, list[str]] = {}
    for event, slug, username, service, why, number in work.execute(grouped):
        if KINDS[event] is FigureType.SIGN_ONS:
            figures[FigureType.SIGN_ONS, slug, service] += number
            if slug not in (earlier := slugs_by_person.setdefault(username, [])):
                figures[FigureType.PEOPLE, slug, ""] += 1
                if earlier:
                    figures[FigureType.MOVED_IN, slug, " ".join(earlier)] += 1
                earlier.append(slug)
        else:
            figures[FigureType.FAILURES, slug or "", why or ""] += number
    return DailyTotals(len(slugs_by_person), figures)


def _start(work: Work, day: date) -> datetime:
    return datetime.combine(day, time(), work.settings.zone).astimezone(UTC)


def _next_with_rows(work: Work, since: date) -> date:
    """Today at the latest."""
    first = work.execute(select(func.min(AuditRow.at)).where(AuditRow.at >= _start(work, since))).scalar()
    return min(first or work.now, work.now).astimezone(work.settings.zone).date()


def _store(work: Work, day: date, counted: DailyTotals, at: datetime) -> None:
    """Writes the day's row first: its lock serialises concurrent runs."""
    state = {"counted_at": at, "is_final": at >= _start(work, day + DAY) + SETTLING}
    days = upsert(work.connection, CountedDay).values(day=day, people=counted.people, **state)
    most = case((CountedDay.people > counted.people, CountedDay.people), else_=counted.people)
    work.execute(days.on_conflict_do_update(index_elements=["day"], set_={"people": most, **state}))
    numbers = counted.figures.copy()
    for (kind, _slug, subject), number in counted.figures.items():
        if kind in KINDS.values():
            numbers[kind, EVERYWHERE, subject] += number
    if numbers:
        figures = upsert(work.connection, Figure)
        work.execute(
            figures.on_conflict_do_update(
                index_elements=["kind", "day", "organisation", "subject"],
                set_={"number": figures.excluded.number},
                where=Figure.number < figures.excluded.number,
            ),
            [
                {"kind": kind.value, "day": day, "organisation": slug, "subject": subject, "number": number}
                for (kind, slug, subject), number in numbers.items()
            ],
        )
