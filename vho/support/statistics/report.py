"""The daily report for the federation (HREF 2.3). Its collector reads it line by line."""

from collections import Counter
from datetime import date
from urllib.parse import quote

from sqlalchemy import select

from vho.core.work import Work
from vho.models.statistics import EVERYWHERE, CountedDay, Figure, FigureType
from vho.support.statistics import counting
from vho.support.statistics.counting import DailyTotals

NO_KEY = "none"


def of(work: Work, day: date) -> str:
    work.actor.require_operator()
    counted, key = _totals(work, day), work.settings.statistics.api_key
    by_service: Counter[str] = Counter()
    for (kind, _slug, service), number in counted.figures.items():
        if kind is FigureType.SIGN_ONS:
            by_service[service] += number
    lines = [
        f"ENTITYID {work.settings.idp_entity_id}",
        f"APIKEY {key.get_secret_value() if key else NO_KEY}",
        f"DATE {day.isoformat()}",
        "",
        "STAT AUTH",
        f"{by_service.total()} logins",
        "",
        "STAT USER_COUNT",
        f"{counted.people} unique userids",
        "",
        "STAT SSO_TO_SERVICE",
        *(f"{number} | {_on_one_line(service)}" for service, number in sorted(by_service.items())),
    ]
    return "".join(f"{line}\n" for line in lines)


def _totals(work: Work, day: date) -> DailyTotals:
    """A day that is not final is counted on the spot, so the report does not depend on when the job last ran."""
    if day > work.today:
        return DailyTotals()
    if day >= counting.first_open_day(work):
        return counting.count_day(work, day)
    people = work.execute(select(CountedDay.people).where(CountedDay.day == day)).scalar()
    rows = work.execute(
        select(Figure).where(Figure.kind == FigureType.SIGN_ONS, Figure.day == day, Figure.organisation == EVERYWHERE)
    )
    return DailyTotals(
        people or 0, Counter({(FigureType.SIGN_ONS, row.organisation, row.subject): row.number for row in rows})
    )


def _on_one_line(entity_id: str) -> str:
    """An entityID is untrusted, and a line break in it would forge a line of the report."""
    return "".join(letter if letter.isprintable() else quote(letter) for letter in entity_id)
