"""Rows from an XLSX file. It is streamed, so a cell in a far corner costs nothing."""

import re
import warnings
from collections.abc import Iterator
from datetime import date, datetime
from io import BytesIO
from itertools import islice
from typing import Any

from vho.core.errors import Refusal
from vho.core.i18n import Phrase, _
from vho.provisioning.sheets import archives, headings
from vho.provisioning.sheets.tables import LAST_ROW, MOST_COLUMNS, TOP_ROWS, Ambiguity, Row, TooManyColumns, excerpt

MOST_CHARACTERS = 100_000_000
"""A shared string is stored once, however many cells show it."""

# ECMA-376, 22.9.2.19: how a carriage return or a tab is written in a cell.
_ESCAPED_SPACE = re.compile("_x000[9AD]_")


def read(data: bytes, chosen: str) -> tuple[list[Row], list[Phrase], list[Ambiguity]]:
    try:
        surveys = archives.survey(data)
        with warnings.catch_warnings(action="ignore"):
            return _read(data, surveys, chosen)
    except Refusal:
        raise
    except Exception:  # A damaged file makes the library raise nearly anything.
        raise Refusal(_("This is not a spreadsheet that can be read. Save it as XLSX or CSV.")) from None


def _read(
    data: bytes, surveys: dict[str, archives.Survey], chosen: str
) -> tuple[list[Row], list[Phrase], list[Ambiguity]]:
    from openpyxl import load_workbook

    book: Any = load_workbook(BytesIO(data), read_only=True, data_only=True, keep_links=False)
    sheets = {sheet.title: (sheet, surveys[sheet._worksheet_path]) for sheet in book.worksheets}
    filled = [name for name, (sheet, survey) in sheets.items() if survey.filled_rows and sheet.sheet_state == "visible"]
    if chosen and chosen not in filled:
        raise Refusal(_("Choose one of these sheets: {names}.", names=", ".join(map(excerpt, filled))))
    if not filled:
        return [], [], []
    candidates = [chosen] if chosen else [name for name in filled if _has_header(_rows(*sheets[name]))] or filled
    name, notes, ambiguities = candidates[0], [], []
    sheet, survey = sheets[name]
    if len(candidates) > 1:
        choices = {each: Phrase("{name}", {"name": excerpt(each)}) for each in candidates}
        ambiguities.append(Ambiguity("sheet", _("The workbook has several lists. Which sheet is meant?"), choices))
    elif len(filled) > 1:
        notes.append(_("Only the sheet “{name}” was read.", name=excerpt(name)))
    if survey.uncalculated:
        raise Refusal(
            _(
                "The formula in cell {cell} has no result yet. Open the file in a spreadsheet and save it again.",
                cell=excerpt(survey.uncalculated),
            )
        )
    if survey.has_hidden_rows:
        notes.append(_("Hidden rows were read too. Delete those that you do not want to import."))
    return _with_merged(list(_rows(sheet, survey)), survey.merged), notes, ambiguities


def _has_header(rows: Iterator[Row]) -> bool:
    return any(headings.count_known(row.cells) for row in islice(rows, TOP_ROWS))


def _rows(sheet: Any, survey: archives.Survey) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs declare wrong ones.
    if survey.last_row > LAST_ROW:
        raise archives.TooIntricate
    characters = padded = 0
    for number, cells in enumerate(sheet.iter_rows(max_row=survey.last_row), 1):
        if not cells:
            continue
        texts = [_text(cell) for cell in cells[:MOST_COLUMNS]]
        characters, padded = characters + sum(map(len, texts)), padded + len(cells)
        if characters > MOST_CHARACTERS or padded > 4 * archives.MOST_ELEMENTS:
            raise archives.TooIntricate
        if any(cell.value is not None for cell in cells[MOST_COLUMNS:]):
            raise TooManyColumns(number)
        while texts and not texts[-1].strip():
            texts.pop()
        if texts:
            yield Row(number, texts)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return _ESCAPED_SPACE.sub(" ", value)
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    if type(value) in (int, float) and abs(value) >= 1e15:
        return f"{value:E}"  # A spreadsheet keeps 15 digits. This form is reported as damaged.
    if type(value) in (int, float) and value == int(value):
        return str(int(value)).zfill(len(cell.number_format) if set(cell.number_format) == {"0"} else 0)
    return str(value)


def _with_merged(rows: list[Row], ranges: list[str]) -> list[Row]:
    """A cell that is merged downwards speaks for each of its rows."""
    from openpyxl.utils import range_boundaries

    cells = {row.number: list(row.cells) for row in rows}
    left = archives.MOST_ELEMENTS
    for merged in ranges:
        column, top, _right, bottom = (bound or 0 for bound in range_boundaries(merged))
        if (left := left - abs(bottom - top)) < 0:
            raise archives.TooIntricate
        for value in cells.get(top, [])[column - 1 : column]:
            for below in filter(None, map(cells.get, range(top + 1, bottom + 1))):
                below.extend([""] * (column - len(below)))
                below[column - 1] = value
    return [Row(*row) for row in cells.items()]
