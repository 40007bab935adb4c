"""Writing rows as a CSV or XLSX file that a spreadsheet opens in columns, and in which no cell is a formula."""

import csv
import re
from collections.abc import Sequence
from datetime import date
from io import BytesIO, StringIO
from typing import Literal

from vho.core.errors import Refusal
from vho.core.i18n import Language, _
from vho.provisioning.sheets import cells
from vho.provisioning.sheets.tables import TOP_ROWS, excerpt, letter

FileFormat = Literal["csv", "xlsx"]
Rows = Sequence[Sequence[str | date]]

MEDIA_TYPES: dict[str, str] = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
DELIMITERS = {"en": ",", "hu": ";"}
"""Excel splits a CSV file at the list separator of its locale. A `sep=` line would make it ignore the BOM."""
LONGEST_CELL = 32_767
WIDEST_COLUMN = 45
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


def to_csv(rows: Rows, language: Language) -> bytes:
    """UTF-8 with a BOM. Every cell is quoted, because LibreOffice may split at commas and semicolons alike."""
    text = StringIO()
    csv.writer(text, delimiter=DELIMITERS[language], quoting=csv.QUOTE_ALL).writerows(
        [value.isoformat() if isinstance(value, date) else cells.guard_for_editing(value) for value in row]
        for row in rows
    )
    return text.getvalue().encode("utf-8-sig")


def to_xlsx(rows: Rows, title: str) -> bytes:
    """The first row holds the headings. All but dates are text cells, which stay text when they are edited."""
    from openpyxl import Workbook
    from openpyxl.cell import Cell, WriteOnlyCell
    from openpyxl.styles import Font

    _check_lengths(rows)
    book = Workbook(write_only=True)
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{letter(len(rows[0]) - 1)}{len(rows)}"
    for index, column in enumerate(zip(*rows[:TOP_ROWS], strict=True)):
        sheet.column_dimensions[letter(index)].width = min(max(len(str(one)) for one in column) + 4, WIDEST_COLUMN)

    def cell(value: str | date) -> Cell:
        if isinstance(value, date):
            return WriteOnlyCell(sheet, value)  # type: ignore[arg-type]  # Its stub lacks date.
        made = WriteOnlyCell(sheet, _as_stored(value))
        made.data_type, made.number_format = "s", "@"  # openpyxl takes “=…” for a formula.
        return made

    header = [cell(heading) for heading in rows[0]]
    for heading in header:
        heading.font = Font(name="Calibri", size=11, bold=True)
    sheet.append(header)
    for row in rows[1:]:
        sheet.append([cell(value) if value else None for value in row])
    book.save(file := BytesIO())
    return file.getvalue()


def _as_stored(value: str) -> str:
    """A text cell needs an apostrophe only where the import would otherwise change or refuse its value."""
    if cells.unguard(value) != value or cells.damage(value, is_name=True):
        value = cells.guard(value)
    return _LIKE_AN_ESCAPE.sub("_x005F_", value)  # ECMA-376 part 1, 22.9.2.19


def _check_lengths(rows: Rows) -> None:
    """openpyxl would cut a longer cell short without a word."""
    for row in rows:
        for heading, value in zip(rows[0], row, strict=True):
            if isinstance(value, str) and len(value) > LONGEST_CELL // 2 and len(_as_stored(value)) > LONGEST_CELL:
                fix = _(
                    "“{column}” of {username} is too long for a cell of a workbook. Export as CSV instead.",
                    column=heading,
                    username=excerpt(str(row[0])),
                )
                raise Refusal(fix)
