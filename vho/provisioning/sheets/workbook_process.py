"""The child process that reads a workbook from standard input and prints its visible sheets as JSON.

calamine allocates a sheet's whole bounding box and aborts if that fails, so it never runs in a server's worker.
This file is run by its path and imports nothing of the product, which would take a second to load.
"""

import json
import re
import resource
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from enum import IntEnum
from io import BytesIO
from itertools import islice
from typing import TYPE_CHECKING
from xml.etree.ElementTree import iterparse, parse
from zipfile import ZipFile

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

MEMORY_BYTES = 768 * 2**20
CPU_SECONDS = 30
OUTPUT_BYTES = 64 * 2**20
"""A shared string is stored once, however many cells show it, so the output needs a limit of its own."""


class Exit(IntEnum):
    UNREADABLE = 10
    UNZIPS_TOO_LARGE = 11
    TOO_COMPLEX = 12


@dataclass
class Sheet:
    name: str
    rows: list[tuple[int, list[str]]]
    """The filled rows, numbered from 1."""
    is_xlsx: bool = False
    has_hidden_rows: bool = False
    uncalculated: list[str] = field(default_factory=list)
    """Cells with a formula but no result."""


def main(largest_unzipped: int, most_rows: int) -> int:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    data = sys.stdin.buffer.read()
    try:
        archive = ZipFile(BytesIO(data)) if data.startswith(b"PK") else None
        if archive and sum(part.file_size for part in archive.infolist()) > largest_unzipped:
            return Exit.UNZIPS_TOO_LARGE
        output = json.dumps([vars(sheet) for sheet in _sheets(data, archive, most_rows)], ensure_ascii=False).encode()
    except ImportError:
        raise
    except MemoryError:
        return Exit.TOO_COMPLEX
    except BaseException as error:  # A damaged file raises nearly anything, and a Rust panic is not an Exception.
        return Exit.TOO_COMPLEX if "Cell limit exceeded" in str(error) else Exit.UNREADABLE
    if len(output) > OUTPUT_BYTES:
        return Exit.TOO_COMPLEX
    sys.stdout.buffer.write(output)
    return 0


def _sheets(data: bytes, archive: ZipFile | None, most_rows: int) -> Iterator[Sheet]:
    """A sheet with too many rows is cut off one row past the limit, for the parent to refuse."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(BytesIO(data))
    for name in (each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible):
        source = book.get_sheet_by_name(name)
        rows = dict(islice(_rows(source), most_rows + 1))
        sheet = Sheet(name, [])
        if archive and "xl/workbook.xml" in archive.namelist() and len(rows) <= most_rows:
            _add_xlsx_details(archive, sheet, rows)
        # A cell that is merged downwards applies to each of its rows.
        for (top, column), (bottom, _right) in source.merged_cell_ranges or ():
            for value in rows.get(top + 1, [])[column : column + 1]:
                for below in filter(None, map(rows.get, range(top + 2, bottom + 2))):
                    _put(below, column, value)
        sheet.rows = sorted(rows.items())
        yield sheet


def _rows(source: "CalamineSheet") -> Iterator[tuple[int, list[str]]]:
    # iter_rows starts at the first row, but at the first filled column.
    indent = [""] * (source.start or (0, 0))[1]
    for number, values in enumerate(source.iter_rows(), 1):
        if values.count("") < len(values):
            cells = [*indent, *map(_text, values)]
            while cells and not cells[-1].strip():
                cells.pop()
            if cells:
                yield number, cells


def _text(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, int | float) and abs(value) >= 1e15:
        return f"{value:E}"  # A spreadsheet keeps 15 digits. This form is reported as damaged.
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).replace("\r", " ")


def _add_xlsx_details(archive: ZipFile, sheet: Sheet, rows: dict[int, list[str]]) -> None:
    """What calamine does not report: error values, zero padding, formulas without a result, and hidden rows."""
    sheet.is_xlsx = True
    widths, number = _padded_widths(archive), 0
    for _event, row in iterparse(archive.open(_sheet_path(archive, sheet.name))):  # noqa: S314 (resources are capped)
        if not row.tag.endswith("}row"):
            continue
        number, column = int(row.get("r", number + 1)), -1
        for cell in row:
            column = _column(cell.attrib["r"]) if "r" in cell.attrib else column + 1
            kind, parts = cell.get("t", "n"), {part.tag.rpartition("}")[2]: part.text for part in cell}
            if not (value := parts.get("v")):
                if "f" in parts and kind not in ("str", "inlineStr"):
                    sheet.uncalculated.append(cell.get("r", str(number)))
            elif kind == "e":
                _put(rows.setdefault(number, []), column, value)
            elif kind == "n" and (width := widths.get(cell.get("s", "0"))) and float(value).is_integer():
                rows[number][column] = rows[number][column].zfill(width)
        sheet.has_hidden_rows |= number in rows and row.get("hidden") in ("1", "true")
        row.clear()


def _sheet_path(archive: ZipFile, name: str) -> str:
    """Namespaces are ignored, because those of Strict XLSX differ."""
    book, links = (parse(archive.open(part)) for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"))  # noqa: S314
    sheet = next(sheet for sheet in book.iterfind("{*}sheets/*") if sheet.get("name") == name)
    link_id = next(value for key, value in sheet.items() if key.endswith("}id"))
    target = next(link.attrib["Target"] for link in links.getroot() if link.get("Id") == link_id)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _padded_widths(archive: ZipFile) -> dict[str, int]:
    """The number of digits, by style index, of number formats such as 00000."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = parse(archive.open("xl/styles.xml"))  # noqa: S314
    formats = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
    codes = (formats.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/*"))
    return {str(index): len(code) for index, code in enumerate(codes) if re.fullmatch("0+", code)}


def _column(reference: str) -> int:
    """C7 is in column 2."""
    number = 0
    for letter in reference.rstrip("0123456789").upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _put(cells: list[str], column: int, value: str) -> None:
    cells.extend([""] * (column + 1 - len(cells)))
    cells[column] = value


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
