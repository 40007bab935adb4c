"""Tables as database tools and spreadsheets write them. Cells stay byte for byte, since formulas hash them."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from vho.core import text_files
from vho.core.errors import Refusal

NULLS = frozenset({"NULL", "\\N", "(null)", "[NULL]", "<null>"})
DELIMITERS = ",;\t|"
RULE_OR_FOOTER = re.compile(r"[-+| ]+|\(\d+ rows?\)|\d+ rows? in set.*")
FAULTS_SHOWN = 30


class FaultyFile(Refusal):
    def __init__(self, faults: Sequence[str]) -> None:
        more = [f"And {len(faults) - FAULTS_SHOWN} more."] if len(faults) > FAULTS_SHOWN else []
        super().__init__("\n".join(["The file has faults, so nothing was changed.", *faults[:FAULTS_SHOWN], *more]))


@dataclass(frozen=True, slots=True)
class Dump:
    header: list[str]
    rows: Iterator[tuple[int, list[str]]]
    """Numbered as a spreadsheet does. A null is an empty cell."""


def read(file: Path, *, charset: str | None = None, columns: Sequence[str] = ()) -> Dump:
    """`columns` stand in for a missing header."""
    text = _text(file, charset)
    declared = re.match(r'"?sep=(.)"?\r?\n', text)
    text = text[declared.end() :] if declared else text
    lines = (line.strip("\r\n") for line in io.StringIO(text, newline=""))
    first = next((line for line in lines if line.strip() and not RULE_OR_FOOTER.fullmatch(line)), "")
    rows = _rows(text, declared[1] if declared else max(DELIMITERS, key=first.count), is_boxed=first.startswith("|"))
    header = list(columns) or next(rows, (0, []))[1]
    if not header:
        raise Refusal(f"{file} is empty.")
    return Dump([name.strip().strip("`'\"") for name in header], rows)


def _text(file: Path, charset: str | None) -> str:
    saved = file.read_bytes()
    if saved.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise Refusal(f"{file} is a workbook or an archive. Save the table as CSV.")
    try:
        return saved.decode(charset).removeprefix("\ufeff") if charset else text_files.decode(saved, file)
    except (Refusal, UnicodeError):
        raise Refusal(f"{file} is not in {charset or 'UTF-8'}. Name its character set with --charset.") from None
    except LookupError:
        raise Refusal(f"{charset} is not a character set. Try utf-8, windows-1250 or latin-1.") from None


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
        raise FaultyFile([f"Row {number + 1} is not CSV ({error}). Check its quotation marks."]) from None
