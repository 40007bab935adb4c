"""Rows from CSV, and from the tab-separated text that a spreadsheet puts on the clipboard."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from vho.core.errors import Refusal
from vho.core.i18n import _
from vho.provisioning.sheets import headings
from vho.provisioning.sheets.tables import LAST_ROW, MEGABYTE, MOST_COLUMNS, TOP_ROWS, Row, TooManyColumns, TooManyRows

DELIMITERS = "\t;,|"
LONGEST_ROW = MEGABYTE

_LINE = re.compile(r"[^\r\n]+(?:\r*\n|\r)?|\r\n?|\n")
_DECLARATION = re.compile(r'"?sep=([^\r\n"\w])"?[,;\t ]*(?:\r\n?|\n)', re.IGNORECASE)


def rows(text: str) -> Iterator[Row]:
    """The filled ones. Excel does not show a `sep=` line, so it has no number."""
    text = text.lstrip("\ufeff").rstrip("\x00\x1a\r\n")
    if "\x00" in text or text.lstrip()[:5].lower() in ("%pdf-", "<?xml", "<html", "<!doc", "{\\rtf"):
        raise Refusal(_("This is not a spreadsheet that can be read. Save it as XLSX or CSV."))
    if declared := _DECLARATION.match(text):
        return _split(text[declared.end() :], declared[1])
    return _split(text, max(DELIMITERS, key=lambda delimiter: _fitness(text, delimiter)))


def _fitness(text: str, delimiter: str) -> tuple[int, int]:
    """The right delimiter uncovers the most headings or, failing that, splits the most rows."""
    top: list[Row] = []
    with suppress(Refusal):
        top.extend(islice(_split(text, delimiter), TOP_ROWS))
    split = sum(len(row.cells) > 1 for row in top) if delimiter != "|" else -1
    return max((headings.count_known(row.cells) for row in top), default=0), split


def _split(text: str, delimiter: str) -> Iterator[Row]:
    number, length = 1, 0
    record: list[str] = []

    def lines() -> Iterator[str]:
        nonlocal length
        for found in _LINE.finditer(text):
            length += found.end() - found.start()
            if length > LONGEST_ROW:
                raise csv.Error
            record.append(found[0])
            yield found[0]

    try:
        for cells in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True):
            # A stray quotation mark is harmless within a line, but across lines it swallows people.
            if len(record) > 1:
                list(csv.reader(record, delimiter=delimiter, skipinitialspace=True, strict=True))
            if number > LAST_ROW:
                raise TooManyRows
            if "".join(cells).strip():
                if "".join(cells[MOST_COLUMNS:]).strip():
                    raise TooManyColumns(number)
                yield Row(number, cells[:MOST_COLUMNS])
            number, length = number + 1, 0
            record.clear()
    except csv.Error:
        raise Refusal(
            _("Row {row} has a quotation mark that is never closed, or a cell that is far too long.", row=number)
        ) from None
