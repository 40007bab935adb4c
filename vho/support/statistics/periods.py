"""The reporting periods that the dashboard offers."""

from dataclasses import dataclass
from datetime import date, timedelta

from sqlalchemy import func, select

from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.statistics import CountedDay

DEFAULT = "30d"


@dataclass(frozen=True, slots=True)
class Period:
    label: Phrase | str
    first: date
    last: date
    is_by_month: bool = False

    def step_of(self, day: date) -> date:
        """The first day of the column that this day belongs to."""
        return day.replace(day=1) if self.is_by_month else day

    @property
    def days(self) -> list[date]:
        return [self.first + timedelta(days=n) for n in range((self.last - self.first).days + 1)]

    @property
    def steps(self) -> list[date]:
        return list(dict.fromkeys(map(self.step_of, self.days)))


def offered(work: Work) -> dict[str, Period]:
    """The recent past, and each calendar year since counting began."""
    today = work.today
    began = work.execute(select(func.min(CountedDay.day))).scalar() or today
    eleven_months_back = date(today.year - (today.month < 12), today.month % 12 + 1, 1)
    periods = {}
    for days in (7, 30, 90):
        periods[f"{days}d"] = Period(_("The last {days} days", days=days), today - timedelta(days=days - 1), today)
    periods["12m"] = Period(_("The last 12 months"), eleven_months_back, today, is_by_month=True)
    for year in range(today.year, began.year - 1, -1):
        periods[str(year)] = Period(str(year), date(year, 1, 1), min(today, date(year, 12, 31)), is_by_month=True)
    return periods
