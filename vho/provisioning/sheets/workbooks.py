"""Rows from an XLSX, XLS or ODS workbook, which a child process reads under a memory and time limit."""

import json
import subprocess
import sys

from vho.core.errors import Refusal
from vho.core.i18n import Phrase, _
from vho.provisioning.sheets import headings, tables, workbook_process
from vho.provisioning.sheets.tables import MEGABYTE, MOST_COLUMNS, TOP_ROWS, Ambiguity, Row, excerpt
from vho.provisioning.sheets.workbook_process import Exit, Sheet

SECONDS = 60
SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
"""Of a ZIP archive (XLSX, ODS), and of a compound file (XLS, or XLSX with a password)."""

_REFUSALS: dict[int, Phrase] = {
    Exit.UNREADABLE: _(
        "This is not a spreadsheet that can be read: it is damaged, too large, or has a password. Save it as CSV."
    ),
    Exit.UNZIPS_TOO_LARGE: _(
        "Split the file: unzipped, it is larger than {limit} MB.", limit=tables.LARGEST_UNZIPPED // MEGABYTE
    ),
    Exit.TOO_COMPLEX: _(
        "The workbook holds too much, or has a cell far away from the list. Copy the list to a new one, or save as CSV."
    ),
}
_VALUES_ONLY = _(
    "From XLS and ODS files only the values are read, also in hidden rows. Errors such as #N/A count as empty, and "
    "leading zeros that a cell’s format adds are lost. If that matters, save the file as XLSX."
)


def read(data: bytes, chosen: str) -> tuple[list[Row], list[Phrase], list[Ambiguity]]:
    filled = {sheet.name: sheet for sheet in _sheets(data) if sheet.rows}
    if chosen and chosen not in filled:
        raise Refusal(_("Choose one of these sheets: {names}.", names=", ".join(map(excerpt, filled))))
    if not filled:
        return [], [], []
    candidates = [chosen] if chosen else [name for name in filled if _has_header(filled[name])] or list(filled)
    sheet, notes, ambiguities = filled[candidates[0]], [], []
    if len(candidates) > 1:
        choices = {each: Phrase("{name}", {"name": excerpt(each)}) for each in candidates}
        ambiguities.append(Ambiguity("sheet", _("The workbook has several lists. Which sheet is meant?"), choices))
    elif len(filled) > 1:
        notes.append(_("Only the sheet “{name}” was read.", name=excerpt(sheet.name)))
    if sheet.uncalculated:
        raise Refusal(
            _(
                "The formula in cell {cell} has no result yet. Open the file in a spreadsheet and save it again.",
                cell=excerpt(sheet.uncalculated[0]),
            )
        )
    if too_wide := next((number for number, cells in sheet.rows if len(cells) > MOST_COLUMNS), None):
        raise Refusal(tables.too_many_columns(too_wide))
    if sheet.has_hidden_rows:
        notes.append(_("Hidden rows were read too. Delete those that you do not want to import."))
    if not sheet.is_xlsx:
        notes.append(_VALUES_ONLY)
    return [Row(*row) for row in sheet.rows], notes, ambiguities


def _sheets(data: bytes) -> list[Sheet]:
    # -P keeps the script's folder off the import path.
    command = [sys.executable, "-P", workbook_process.__file__]
    limits = [str(tables.LARGEST_UNZIPPED), str(tables.MOST_ROWS + TOP_ROWS)]
    try:
        child = subprocess.run([*command, *limits], input=data, capture_output=True, check=False, timeout=SECONDS)
    except subprocess.TimeoutExpired:
        raise Refusal(_REFUSALS[Exit.TOO_COMPLEX]) from None
    # A signal means that it reached its memory or CPU limit.
    if reason := _REFUSALS.get(Exit.TOO_COMPLEX if child.returncode < 0 else child.returncode):
        raise Refusal(reason)
    if child.returncode:
        raise RuntimeError(f"The workbook reader failed: {child.stderr.decode(errors='replace')}")
    return [Sheet(**sheet) for sheet in json.loads(child.stdout)]


def _has_header(sheet: Sheet) -> bool:
    return any(headings.count_known(cells[:MOST_COLUMNS]) for _number, cells in sheet.rows[:TOP_ROWS])
