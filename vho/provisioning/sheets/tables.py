"""The table that a spreadsheet is read into, the import options, and the size limits."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from vho.core import sanitize
from vho.core.i18n import Phrase, _

MEGABYTE = 1024 * 1024
LARGEST_FILE = 20 * MEGABYTE
LARGEST_UNZIPPED = 200 * MEGABYTE
MOST_ROWS = 50_000
MOST_COLUMNS = 200
TOP_ROWS = 30
"""The header is among this many filled rows."""
LAST_ROW = 1_048_576
"""Where a sheet ends, in Excel and in LibreOffice."""
TOO_MANY_ROWS = _("Split the file: it has more than {limit} rows.", limit=MOST_ROWS)
NO_HEADER = "0"

_ADDRESS = re.compile(r"[^@\s]@[^@\s]+\.\w")


@dataclass(frozen=True, kw_only=True)
class Options:
    """The administrator's choices. An empty one is detected, or asked for."""

    encoding: str = ""
    sheet: str = ""
    header_row: str = ""
    """The number of the row that holds the headings, or `NO_HEADER`."""
    first_row: str = ""
    name_order: str = ""
    date_order: str = ""


@dataclass(frozen=True)
class Ambiguity:
    option: str
    """The field of `Options` that settles it."""
    question: Phrase
    choices: Mapping[str, Phrase]


class Row(NamedTuple):
    number: int
    """As the spreadsheet numbers it."""
    cells: Sequence[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def shown(self) -> str:
        return excerpt(", ".join(filter(str.strip, self.cells)))


@dataclass(frozen=True, kw_only=True)
class Table:
    header: Sequence[str]
    """One heading for each column, empty where it has none."""
    rows: Sequence[Row]
    header_row: int = 0
    """Its number, or 0 if there is none."""
    top: Sequence[Row] = ()
    """The first filled rows, any of which may be chosen as the header."""
    notes: Sequence[Phrase] = ()
    ambiguities: Sequence[Ambiguity] = ()
    """While there are any, the cells are only a provisional reading."""
    encodings: Sequence[str] = ()
    """Of a text file: the encoding that it was read in, then the others that can decode it."""
    declared_width: int | None = None
    """Of a text file's header. A longer row has an unquoted delimiter."""

    def column_name(self, index: int) -> str:
        return excerpt(self.header[index]) or letter(index)

    def sample(self, index: int) -> str:
        return next((excerpt(row.cell(index)) for row in self.rows if row.cell(index).strip()), "")


def too_many_columns(row: int) -> Phrase:
    return _("Row {row} has more than {limit} columns. Delete those that you do not need.", row=row, limit=MOST_COLUMNS)


def has_address(cell: str) -> bool:
    return bool(_ADDRESS.search(cell[:300]))


def letter(index: int) -> str:
    """A, B, …, Z, AA."""
    before, last = divmod(index, 26)
    return (letter(before - 1) if before else "") + chr(ord("A") + last)


def excerpt(text: str) -> str:
    """Short, and safe to print on a terminal."""
    shown = " ".join(sanitize.controls_to_spaces(text[:200]).split())
    return shown[:60] + "…" if len(shown) > 60 else shown
