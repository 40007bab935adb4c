"""One streaming pass over an XLSX file, which refuses what would cost too much before a library loads any of it."""

from dataclasses import dataclass, field
from io import BytesIO
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from vho.core.errors import Refusal
from vho.core.i18n import _
from vho.provisioning.sheets.tables import LARGEST_UNZIPPED, MEGABYTE, MOST_ROWS, TOP_ROWS, TooManyRows

MOST_PARTS = 2000
MOST_ELEMENTS = 6_000_000
MOST_STRINGS = 1_000_000
MOST_AT_ONCE = 250_000
"""Elements that the library holds in memory together."""
LONGEST_TEXT = MEGABYTE
CHUNK = 64 * 1024


class TooIntricate(Refusal):
    def __init__(self) -> None:
        super().__init__(_("The workbook holds too much besides the list. Copy the list to a new one, or save as CSV."))


@dataclass
class Survey:
    """Of one part of the archive. It also notes what the library's streaming mode does not tell."""

    last_row: int = 0
    filled_rows: int = 0
    merged: list[str] = field(default_factory=list)
    has_hidden_rows: bool = False
    uncalculated: str = ""
    """The first cell with a formula but no result."""
    elements: int = 0
    strings: int = 0
    unbroken: int = 0
    """Bytes since the last element began."""
    _row: int = 0
    _rows: int = 0
    _held: int = 0
    _is_hidden: bool = False
    _has_formula: bool = False
    _is_in_value: bool = False
    _cell: dict[str, str] = field(default_factory=dict)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.elements += 1
        self._held += 1
        self.unbroken = 0
        match name.rpartition(":")[2]:
            case "c":
                self._settle_formula()
                self._cell = attributes
            case "v" | "is":
                self._fill()
            case "f":
                self._has_formula = self._cell.get("t") != "str"
            case "row":
                self._row = int(float(attributes.get("r", self._row + 1)))
                self._rows, self._held = self._rows + 1, 0
                self._is_hidden = attributes.get("hidden") in ("1", "true")
            case "si":
                self.strings, self._held = self.strings + 1, 0
            case "mergeCell":
                self.merged.append(attributes["ref"])
        if self._held > MOST_AT_ONCE or self.strings > MOST_STRINGS:
            raise TooIntricate

    def text(self, text: str) -> None:
        if self._has_formula and self._is_in_value:
            self._has_formula = False

    def end(self) -> None:
        self._settle_formula()

    def _settle_formula(self) -> None:
        if self._has_formula and self._rows:
            self.uncalculated = self.uncalculated or self._cell.get("r", str(self._row))
        self._has_formula = self._is_in_value = False

    def _fill(self) -> None:
        self._is_in_value = True
        if self._row == self.last_row:
            return
        self.last_row, self.filled_rows = self._row, self.filled_rows + 1
        self.has_hidden_rows |= self._is_hidden
        if self.filled_rows > MOST_ROWS + TOP_ROWS or self._rows > 2 * MOST_ROWS:
            raise TooManyRows


def survey(data: bytes) -> dict[str, Survey]:
    """By the name of the part. `zipfile` never yields more than the size that a part declares."""
    if data.count(b"PK\x01\x02") > MOST_PARTS:
        raise TooIntricate
    surveys: dict[str, Survey] = {}
    with ZipFile(BytesIO(data)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > LARGEST_UNZIPPED:
            raise Refusal(
                _("Split the file: unzipped, it is larger than {limit} MB.", limit=LARGEST_UNZIPPED // MEGABYTE)
            )
        if any(part.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for part in parts):
            raise TooIntricate
        left = MOST_ELEMENTS
        for part in parts:
            surveys[part.filename] = found = _survey_part(archive, part.filename, left)
            left -= found.elements
            is_streamed = found.filled_rows or found.strings
            if found.elements and not is_streamed and part.file_size > 8 * MEGABYTE:
                raise TooIntricate
    return surveys


def _survey_part(archive: ZipFile, name: str, most_elements: int) -> Survey:
    found, parser = Survey(), expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = found.start, found.text
    parser.StartDoctypeDeclHandler = _refuse_doctype
    with archive.open(name) as file:
        try:
            while chunk := file.read(CHUNK):
                found.unbroken += len(chunk)
                parser.Parse(chunk)
                if found.unbroken > LONGEST_TEXT or found.elements > most_elements:
                    raise TooIntricate
        except expat.ExpatError:
            # Pictures and printer settings are not XML. The library stops at the same place in a part that must be.
            if archive.getinfo(name).file_size > 20 * MEGABYTE:
                raise TooIntricate from None
    found.end()
    return found


def _refuse_doctype(*declaration: object) -> None:
    """No spreadsheet writes one, and its entities could expand beyond every limit."""
    raise TooIntricate
