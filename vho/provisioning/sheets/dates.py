"""Dates as spreadsheets write them. The order of day and month is inferred from the file or asked for."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from vho.attributes.catalogue import BIRTH_DATE
from vho.attributes.syntax import read_date
from vho.core.errors import BadValue
from vho.core.i18n import Phrase, _
from vho.provisioning.sheets.tables import Ambiguity, Table

COLUMNS = frozenset({"expires", "starts", BIRTH_DATE})
DAY_FIRST, MONTH_FIRST = "day-first", "month-first"
ORDERS = {DAY_FIRST: _("The day: 03/04/2027 is 3 April"), MONTH_FIRST: _("The month: 03/04/2027 is 4 March")}
EXCEL_EPOCH = date(1899, 12, 30)
ROMAN_MONTHS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")

_YEAR_LAST = re.compile(r"(\d\d?) ?[-./ ] ?(\d\d?) ?[-./ ] ?(\d{4})\.?", re.ASCII)
_TIME = re.compile(r"(?:,? |T)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[AP]M|Z|UTC|[+-]\d\d:?\d\d)?$", re.IGNORECASE)
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?", re.ASCII)
_ROMAN = re.compile(rf"\b({'|'.join(ROMAN_MONTHS)})\b")


def proved_order(table: Table, columns: Sequence[str]) -> str:
    """A date such as 30/06/2027 settles the others, unless another contradicts it."""
    pairs = [(first, second) for _cell, first, second in _with_year_last(table, columns)]
    orders = {DAY_FIRST if first > 12 else MONTH_FIRST for first, second in pairs if (first > 12) != (second > 12)}
    return orders.pop() if len(orders) == 1 else ""


def ambiguity(table: Table, columns: Sequence[str]) -> Ambiguity | None:
    if proved_order(table, columns) or not (found := _first_ambiguous(table, columns)):
        return None
    row, index, text = found
    question = _(
        "The date “{text}” in row {row}, column “{column}”, is ambiguous. Which comes first?",
        text=text,
        row=row,
        column=table.column_name(index),
    )
    return Ambiguity("date_order", question, ORDERS)


def note(table: Table, columns: Sequence[str]) -> Phrase | None:
    """The order may rest on a single mistyped date, so the preview shows its effect."""
    if not ((order := proved_order(table, columns)) and (found := _first_ambiguous(table, columns))):
        return None
    row, _index, text = found
    try:
        day = date.fromisoformat(to_iso(text, order))
    except BadValue:
        return None
    return _(
        "Other dates in the file show the order of day and month, so “{text}” in row {row} was read as {day}.",
        text=text,
        row=row,
        day=day,
    )


def _first_ambiguous(table: Table, columns: Sequence[str]) -> tuple[int, int, str] | None:
    found = _with_year_last(table, columns)
    return next((cell for cell, first, second in found if first != second and max(first, second) <= 12), None)


def to_iso(cell: str, order: str) -> str:
    text = _bare(cell)
    if serial := _SERIAL.fullmatch(text):
        return (EXCEL_EPOCH + timedelta(days=int(serial[1]))).isoformat()
    if found := _YEAR_LAST.fullmatch(text):
        first, second = int(found[1]), int(found[2])
        if order or first == second or max(first, second) > 12:
            day, month = (first, second) if (order == DAY_FIRST if order else first > 12) else (second, first)
            try:
                return read_date(f"{found[3]}-{month}-{day}").isoformat()
            except BadValue:
                raise BadValue(_("Check the month and the day: “{text}” is not in the calendar.", text=text)) from None
    if roman := _ROMAN.search(text):
        day_and_year = sorted(re.findall("[0-9]+", text), key=len)
        if len(day_and_year) == 2:
            text = f"{day_and_year[1]}-{ROMAN_MONTHS.index(roman[1]) + 1}-{day_and_year[0]}"
    return read_date(text).isoformat()


def _bare(cell: str) -> str:
    return _TIME.sub("", " ".join(cell[:100].split())).lstrip("'")


def _with_year_last(table: Table, columns: Sequence[str]) -> Iterator[tuple[tuple[int, int, str], int, int]]:
    for index in (index for index, column in enumerate(columns) if column in COLUMNS):
        for row in table.rows:
            if found := _YEAR_LAST.fullmatch(_bare(row.cell(index))):
                yield (row.number, index, found[0]), int(found[1]), int(found[2])
