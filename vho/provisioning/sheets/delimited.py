"""Rows from CSV and pasted tab-separated text, and the detection of their delimiter."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from vho.core import text_files
from vho.core.errors import Refusal
from vho.core.i18n import _
from vho.provisioning.sheets import headings, tables
from vho.provisioning.sheets.tables import MOST_COLUMNS, Row, excerpt

DELIMITERS = "\t;,|"
"""In a tie the first wins. The bar is last, because it also separates the values within a cell."""
LONGEST_ROW = tables.MEGABYTE

_LINE = re.compile(r"[^\r\n]+(?:\r*\n|\r)?|\r\n?|\n")
_DECLARATION = re.compile(r'"?sep=([^\r\n"\w])"?[,;\t ]*(?:\r\n?|\n)', re.IGNORECASE)


def decode(data: bytes, chosen: str) -> tuple[str, list[str]]:
    """The text, and `Table.encodings`. A byte order mark overrides the chosen encoding."""
    detected = text_files.detect(data)
    encoding = detected if detected in text_files.WITH_BOM else chosen or detected
    try:
        text = text_files.decode(data, "the file", encoding)
    except text_files.WrongEncoding as wrong:
        raise Refusal(
            _(
                "Row {row} is not in the encoding {encoding}. Check its accents, and save the file as “CSV UTF-8”.",
                row=wrong.line,
                encoding=excerpt(encoding.removesuffix("-sig")),
            )
        ) from None
    except (LookupError, ValueError):
        raise Refusal(_("Choose an encoding such as utf-8 or windows-1250.")) from None
    others = (
        ("utf-8", *text_files.CODE_PAGES)
        if detected in ("utf-8", *text_files.CODE_PAGES) and not data.isascii()
        else ()
    )
    fitting = (other for other in others if other != encoding and text_files.fits(data, other))
    return text, [encoding.removesuffix("-sig"), *fitting]


def rows(text: str) -> Iterator[Row]:
    """The rows that are not empty."""
    text = text.lstrip("\ufeff").rstrip("\x00\x1a\r\n")
    if "\x00" in text or text.lstrip()[:5].lower() in ("%pdf-", "<?xml", "<html", "<!doc", "<tabl", "<meta", "{\\rtf"):
        raise Refusal(_("This is not a spreadsheet that can be read. Save it as XLSX or CSV."))
    return _split(*dialect(text))


def dialect(text: str, width: int = 2) -> tuple[str, str]:
    """The text without Excel's `sep=` line, which is not a row, and its delimiter. Rows have `width` cells or more."""
    if declared := _DECLARATION.match(text):
        return text[declared.end() :], declared[1]
    return text, max(DELIMITERS, key=lambda delimiter: _fitness(text, delimiter, width))


def _fitness(text: str, delimiter: str, width: int) -> tuple[int, int]:
    """The right delimiter uncovers the most headings or, failing that, splits the most rows."""
    top: list[Row] = []
    with suppress(Refusal):
        top.extend(islice(_split(text, delimiter), tables.TOP_ROWS))
    known = max((headings.count_known(row.cells) for row in top), default=0)
    return known, sum(len(row.cells) >= width for row in top)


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
            # A stray quotation mark is harmless within a line, but across lines it merges rows.
            if len(record) > 1:
                list(csv.reader(record, delimiter=delimiter, skipinitialspace=True, strict=True))
            if number > tables.LAST_ROW:
                raise Refusal(tables.TOO_MANY_ROWS)
            if "".join(cells).strip():
                if "".join(cells[MOST_COLUMNS:]).strip():
                    raise Refusal(tables.too_many_columns(number))
                yield Row(number, cells[:MOST_COLUMNS])
            number, length = number + 1, 0
            record.clear()
    except csv.Error:
        raise Refusal(
            _("Row {row} has a quotation mark that is never closed, or a cell that is far too long.", row=number)
        ) from None
