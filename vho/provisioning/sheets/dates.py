"""Dates as spreadsheets write them. The order of day and month is inferred from the file or asked for."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

from vho.attributes.catalogue import BIRTH_DATE
from vho.attributes.syntax import read_date
from vho.core.errors import BadValue
from vho.core.i18n import Phrase, _
from vho.provisioning.sheets.tables import Ambiguity, Table
from vho.provisioning.sheets.words import NOTHING

COLUMNS = frozenset({"expires", "starts", BIRTH_DATE})
DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day-first", "month-first", "year-first"
ORDERS = {
    DAY_FIRST: _("The day: 03/04/2027 is 3 April"),
    MONTH_FIRST: _("The month: 03/04/2027 is 4 March"),
    YEAR_FIRST: _("The year: 27.04.03 is 3 April 2027"),
}
EXCEL_EPOCH = date(1899, 12, 30)
ROMAN_MONTHS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")

_NUMERIC = re.compile(r"(\d\d?) ?[-./ ] ?(\d\d?) ?[-./ ] ?(\d{4}|\d\d)\.?", re.ASCII)
_NAMED_MONTH = re.compile(r"([0-9]{1,2})[-./ ]+([^\W\d]+)[-./ ]+([0-9]{2})\.?")
_ORNAMENT = re.compile(r"^(mon|tues|wednes|thurs|fri|satur|sun)day,? |(?<=\d)(st|nd|rd|th)\b( of)?", re.IGNORECASE)
_TIME = re.compile(r"(?:,? |T)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[AP]M|Z|UTC|[+-]\d\d:?\d\d)?$", re.IGNORECASE)
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?", re.ASCII)
_ROMAN = re.compile(rf"\b({'|'.join(ROMAN_MONTHS)})\b")


class _Numeric(NamedTuple):
    """A date in digits that does not begin with a whole year."""

    row: int
    column: int
    text: str
    first: int
    second: int
    has_short_year: bool

    @property
    def has_year_last(self) -> bool:
        """Hungarians write 27.04.25. and Germans 25.04.27. Those who write slashes put the year last."""
        return not self.has_short_year or "/" in self.text

    @property
    def may_be_swapped(self) -> bool:
        return self.first != self.second and max(self.first, self.second) <= 12


def proved_order(table: Table, columns: Sequence[str]) -> str:
    """A date such as 30/06/2027 settles the others, unless another contradicts it."""
    pairs = [(one.first, one.second) for one in _numeric(table, columns) if one.has_year_last]
    orders = {DAY_FIRST if first > 12 else MONTH_FIRST for first, second in pairs if (first > 12) != (second > 12)}
    return orders.pop() if len(orders) == 1 else ""


def ambiguity(table: Table, columns: Sequence[str]) -> Ambiguity | None:
    open_year = next((one for one in _numeric(table, columns) if not one.has_year_last), None)
    if not (found := open_year or (None if proved_order(table, columns) else _first_ambiguous(table, columns))):
        return None
    question = _(
        "The date “{text}” in row {row}, column “{column}”, is ambiguous. Which comes first?",
        text=found.text,
        row=found.row,
        column=table.column_name(found.column),
    )
    choices = {order: label for order, label in ORDERS.items() if order != YEAR_FIRST or found.has_short_year}
    return Ambiguity("date_order", question, choices)


def note(table: Table, columns: Sequence[str]) -> Phrase | None:
    """The order may rest on a single mistyped date, so the preview shows its effect."""
    order = proved_order(table, columns)
    if not any(one.may_be_swapped for one in _numeric(table, columns)):
        return example(table, columns, order)
    if order and (facts := _example(table, columns, order)):
        return _(
            "Other dates in the file show the order of day and month, so “{text}” in row {row} was read as {day}.",
            **facts,
        )
    return None


def example(table: Table, columns: Sequence[str], order: str) -> Phrase | None:
    facts = _example(table, columns, order)
    return _("The date “{text}” in row {row} was read as {day}.", **facts) if facts else None


def to_iso(cell: str, order: str, column: str) -> str:
    text = _bare(cell)
    if serial := _SERIAL.fullmatch(text):
        return (EXCEL_EPOCH + timedelta(days=int(serial[1]))).isoformat()
    if (found := _NUMERIC.fullmatch(text)) and (parts := _year_month_day(found, order)):
        try:
            return read_date(f"{_whole_year(parts[0], column)}-{parts[1]}-{parts[2]}").isoformat()
        except BadValue:
            raise BadValue(_("Check the month and the day: “{text}” is not in the calendar.", text=text)) from None
    if short := _NAMED_MONTH.fullmatch(text):
        # Excel writes 25-Apr-27, and Hungarians write 27. ápr. 25.
        year, day = (short[1], short[3]) if order == YEAR_FIRST or text.endswith(".") else (short[3], short[1])
        text = f"{day} {short[2]} {_whole_year(year, column)}"
    if roman := _ROMAN.search(text):
        day_and_year = sorted(re.findall("[0-9]+", text), key=len)
        if len(day_and_year) == 2:
            text = f"{day_and_year[1]}-{ROMAN_MONTHS.index(roman[1]) + 1}-{day_and_year[0]}"
    return read_date(text).isoformat()


def _year_month_day(found: re.Match[str], order: str) -> tuple[str, str, str] | None:
    first, second, last = found.groups()
    if order == YEAR_FIRST and len(last) == 2:
        return first, second, last
    if order == DAY_FIRST or (order != MONTH_FIRST and (int(first) > 12 or int(first) == int(second))):
        return last, second, first
    return (last, first, second) if order == MONTH_FIRST or int(second) > 12 else None


def _whole_year(year: str, column: str) -> str:
    """A birth's century is chosen as Excel does it."""
    if len(year) == 4:
        return year
    return f"{19 if column == BIRTH_DATE and int(year) >= 30 else 20}{year:0>2}"


def _example(table: Table, columns: Sequence[str], order: str) -> dict[str, object]:
    if found := _first_ambiguous(table, columns):
        with suppress(BadValue):
            day = date.fromisoformat(to_iso(found.text, order, columns[found.column]))
            return {"text": found.text, "row": found.row, "day": day}
    return {}


def _first_ambiguous(table: Table, columns: Sequence[str]) -> _Numeric | None:
    found = [one for one in _numeric(table, columns) if one.has_short_year or one.may_be_swapped]
    return max(found, key=lambda one: one.may_be_swapped, default=None)


def _bare(cell: str) -> str:
    return _ORNAMENT.sub("", _TIME.sub("", " ".join(cell[:100].split())).lstrip("'"))


def _numeric(table: Table, columns: Sequence[str]) -> Iterator[_Numeric]:
    for index in (index for index, column in enumerate(columns) if column in COLUMNS):
        for row in table.rows:
            if (found := _NUMERIC.fullmatch(_bare(row.cell(index)))) and found[0] not in NOTHING:
                yield _Numeric(row.number, index, found[0], int(found[1]), int(found[2]), len(found[3]) == 2)
