"""Spreadsheets: `read`, then `guess_columns`, settle the `ambiguities`, and take `to_entries`. Each may refuse."""

from vho.intake.sheets.columns import guess_columns, ignored
from vho.intake.sheets.headings import LABELS, targets
from vho.intake.sheets.people import ambiguities, notes, to_entries
from vho.intake.sheets.reading import check_size, read
from vho.intake.sheets.tables import LARGEST_FILE, Ambiguity, Options, Row, Table, letter
from vho.intake.sheets.writing import example, export

__all__ = [
    "LABELS",
    "LARGEST_FILE",
    "Ambiguity",
    "Options",
    "Row",
    "Table",
    "ambiguities",
    "check_size",
    "example",
    "export",
    "guess_columns",
    "ignored",
    "letter",
    "notes",
    "read",
    "targets",
    "to_entries",
]
