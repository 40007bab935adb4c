"""CSV and psql or mysql table dumps. Identifiers are hashed from the cells, so a code page is never guessed."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from vho.core import text_files
from vho.core.errors import Refusal
from vho.provisioning.sheets import delimited, workbooks

NULLS = frozenset({"NULL", "\\N", "(null)", "[NULL]", "<null>"})
RULE_OR_FOOTER = re.compile(r"[-+| ]+|\(\d+ rows?\)|\d+ rows? in set.*")
ERRORS_SHOWN = 30


class InvalidFile(Refusal):
    def __init__(self, errors: Sequence[str]) -> None:
        more = [f"And {len(errors) - ERRORS_SHOWN} more."] if len(errors) > ERRORS_SHOWN else []
        super().__init__("\n".join(["The file has faults, so nothing was changed.", *errors[:ERRORS_SHOWN], *more]))


@dataclass(frozen=True, slots=True)
class Dump:
    header: list[str]
    rows: Iterator[tuple[int, list[str]]]
    """Numbered as a spreadsheet does. A null is an empty cell."""


def read(file: Path, *, charset: str | None = None, columns: Sequence[str] = ()) -> Dump:
    """`columns` stand in for a missing header."""
    saved = file.read_bytes()
    if saved.startswith(workbooks.SIGNATURES):
        raise Refusal(f"{file} is a workbook or an archive. Save the table as CSV.")
    try:
        decoded = text_files.decode(saved, file, charset)
    except (Refusal, UnicodeError):
        raise Refusal(f"{file} is not in {charset or 'UTF-8'}. Name its character set with --charset.") from None
    except LookupError:
        raise Refusal(f"{charset} is not a character set. Try utf-8, windows-1250 or latin-1.") from None
    text, delimiter = delimited.dialect(decoded, max(len(columns), 2))
    lines = (line.strip("\r\n") for line in io.StringIO(text, newline=""))
    first = next((line for line in lines if line.strip() and not RULE_OR_FOOTER.fullmatch(line)), "")
    rows = _rows(text, delimiter, is_boxed=first.startswith("|"))
    header = list(columns) or next(rows, (0, []))[1]
    if not header:
        raise Refusal(f"{file} is empty.")
    return Dump([name.strip().strip("`'\"") for name in header], rows)


def _rows(text: str, delimiter: str, *, is_boxed: bool) -> Iterator[tuple[int, list[str]]]:
    number = 0
    try:
        for number, cells in enumerate(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True), 1):
            if not "".join(cells).strip() or (len(cells) == 1 and RULE_OR_FOOTER.fullmatch(cells[0])):
                continue
            # psql and mysql pad the tables that they draw.
            bare = [cell.strip(" ") for cell in (cells[1:-1] if is_boxed else cells)] if delimiter == "|" else cells
            yield number, ["" if cell in NULLS else cell for cell in bare]
    except csv.Error as error:
        raise InvalidFile([f"Row {number + 1} is not CSV ({error}). Check its quotation marks."]) from None
