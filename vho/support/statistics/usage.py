"""The dashboard's queries. They read the daily figures, never the audit log."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from sqlalchemy import ColumnElement, func, select

from vho.core.actors import Right
from vho.core.errors import NotAllowed
from vho.core.work import Work
from vho.models.people import Organisation, Person
from vho.models.statistics import EVERYWHERE, CountedDay, Figure, FigureType
from vho.people.accounts.accounts import SELECT_ACCOUNTS, Account
from vho.people.organisations import organisations
from vho.support.statistics.periods import Period

WEEKS_AHEAD = 8
ADDED_UP = (FigureType.SIGN_ONS, FigureType.FAILURES)


@dataclass(frozen=True, slots=True)
class UsageScope:
    """The organisations whose figures are shown. Get one from `scope_of`, which checks the right."""

    orgs: list[Organisation]
    chosen: Organisation | None
    is_everything: bool

    @property
    def shown(self) -> list[Organisation]:
        return [self.chosen] if self.chosen else self.orgs


@dataclass(frozen=True, slots=True)
class Step:
    first: date
    sign_ons: int
    failures: int
    people: int
    """On its busiest day. Days cannot be added up, since the figures do not say who came."""


@dataclass(frozen=True, slots=True)
class Usage:
    steps: list[Step]
    services: Counter[str]
    causes: Counter[str]
    counted_at: datetime | None


def scope_of(work: Work, slug: str | None) -> UsageScope:
    orgs = organisations.open_to(work, Right.MANAGE_PEOPLE)
    if not orgs and not work.actor.is_operator:
        raise NotAllowed()
    chosen = organisations.find(work, slug) if slug else None
    if chosen:
        work.actor.require(Right.MANAGE_PEOPLE, chosen.id)
    return UsageScope(orgs, chosen, work.actor.is_operator and not chosen)


def during(work: Work, within: UsageScope, period: Period) -> Usage:
    number = func.sum(Figure.number)
    slugs = [EVERYWHERE] if within.is_everything else [org.slug for org in within.shown]
    # With a range of days in place of their list, every organisation's figures would be read.
    shown = (Figure.kind.in_(ADDED_UP), Figure.day.in_(period.days), Figure.organisation.in_(slugs))
    by_step: Counter[tuple[str, date]] = Counter()
    days = select(Figure.kind, Figure.day, number).where(*shown).group_by(Figure.kind, Figure.day)
    for kind, day, total in work.execute(days):
        by_step[kind, period.step_of(day)] += int(total)
    for day, people in _people_by_day(work, within, period).items():
        key = FigureType.PEOPLE, period.step_of(day)
        by_step[key] = max(by_step[key], people)
    by_subject: dict[str, Counter[str]] = {kind: Counter() for kind in ADDED_UP}
    subjects = select(Figure.kind, Figure.subject, number).where(*shown).group_by(Figure.kind, Figure.subject)
    for kind, subject, total in work.execute(subjects.order_by(Figure.subject)):
        by_subject[kind][subject] = int(total)
    columns = FigureType.SIGN_ONS, FigureType.FAILURES, FigureType.PEOPLE
    steps = [Step(first, *(by_step[kind, first] for kind in columns)) for first in period.steps]
    counted_at = work.execute(select(CountedDay.counted_at).order_by(CountedDay.day.desc()).limit(1)).scalar()
    return Usage(steps, by_subject[FigureType.SIGN_ONS], by_subject[FigureType.FAILURES], counted_at)


def _people_by_day(work: Work, within: UsageScope, period: Period) -> Counter[date]:
    """Someone who moved between two of the organisations shown is counted once."""
    if within.is_everything:
        days = select(CountedDay.day, CountedDay.people).where(CountedDay.day.between(period.first, period.last))
        return Counter({row.day: row.people for row in work.execute(days)})
    slugs = {org.slug for org in within.shown}
    kinds = Figure.kind.in_((FigureType.PEOPLE, FigureType.MOVED_IN))
    people: Counter[date] = Counter()
    for row in work.execute(select(Figure).where(kinds, Figure.day.in_(period.days), Figure.organisation.in_(slugs))):
        if row.kind == FigureType.PEOPLE:
            people[row.day] += row.number
        elif slugs.intersection(row.subject.split()):
            people[row.day] -= row.number
    return people


def endings_by_week(work: Work, within: UsageScope) -> dict[date, int]:
    """By the first day of each week, counted from today."""
    weeks = {work.today + timedelta(weeks=n): 0 for n in range(WEEKS_AHEAD)}
    days = select(Person.expires_on, func.count()).where(*_ends_soon(work, within))
    for day, number in work.execute(days.group_by(Person.expires_on)):
        weeks[day - timedelta(days=(day - work.today).days % 7)] += number
    return weeks


def ending(work: Work, within: UsageScope, *, offset: int = 0, limit: int) -> list[Account]:
    soonest = SELECT_ACCOUNTS.where(*_ends_soon(work, within)).order_by(Person.expires_on, Person.search_text)
    return [Account(*row) for row in work.execute(soonest.offset(offset).limit(limit))]


def _ends_soon(work: Work, within: UsageScope) -> list[ColumnElement[bool]]:
    """One covering index serves these conditions."""
    if within.is_everything:
        is_counted = Person.organisation_id.not_in([org.id for org in within.orgs if org.suspended_at])
    else:
        is_counted = Person.organisation_id.in_([org.id for org in within.shown if not org.suspended_at])
    return [
        Person.expires_on >= work.today,
        Person.expires_on < work.today + timedelta(weeks=WEEKS_AHEAD),
        Person.suspended_at.is_(None),
        is_counted,
    ]
