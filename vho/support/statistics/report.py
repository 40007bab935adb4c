"""The daily report for the federation (HREF 2.3). Its collector reads it line by line."""

from collections import Counter
from datetime import date
from urllib.parse import quote

from sqlalchemy import select

from vho.core.work import Work
from vho.models.statistics import EVERYWHERE, CountedDay, Figure, FigureType
from vho.support.statistics import counting

NO_KEY = "none"


def of(work: Work, day: date) -> str:
    work.actor.require_operator()
    people, by_service = _totals(work, day)
    key = work.settings.statistics.api_key
    lines = [
        f"ENTITYID {work.settings.idp_entity_id}",
        f"APIKEY {key.get_secret_value() if key else NO_KEY}",
        f"DATE {day.isoformat()}",
        "",
        "STAT AUTH",
        f"{by_service.total()} logins",
        "",
        "STAT USER_COUNT",
        f"{people} unique userids",
        "",
        "STAT SSO_TO_SERVICE",
        *(f"{number} | {_on_one_line(service)}" for service, number in sorted(by_service.items())),
    ]
    return "".join(f"{line}\n" for line in lines)


def _totals(work: Work, day: date) -> tuple[int, Counter[str]]:
    """The people, and the sign-ons by service. A day that is not final is counted here, whenever the job last ran."""
    by_service: Counter[str] = Counter()
    if day > work.today:
        return 0, by_service
    if day >= counting.first_open_day(work):
        counted = counting.count_day(work, day)
        for (kind, _slug, service), number in counted.figures.items():
            if kind is FigureType.SIGN_ONS:
                by_service[service] += number
        return counted.people, by_service
    people = work.execute(select(CountedDay.people).where(CountedDay.day == day)).scalar()
    stored = Figure.kind == FigureType.SIGN_ONS, Figure.day == day, Figure.organisation == EVERYWHERE
    return people or 0, Counter({row.subject: row.number for row in work.execute(select(Figure).where(*stored))})


def _on_one_line(entity_id: str) -> str:
    """An entityID is untrusted, and a line break in it would forge a line of the report."""
    return "".join(letter if letter.isprintable() else quote(letter) for letter in entity_id)
