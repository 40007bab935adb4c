"""Spreadsheet import and export. To import: `read`, `guess_columns`, resolve the `ambiguities`, `to_entries`."""

from vho.provisioning.sheets.headings import LABELS, targets
from vho.provisioning.sheets.mapping import guess_columns, ignored
from vho.provisioning.sheets.people import ambiguities, notes, to_entries
from vho.provisioning.sheets.reading import check_size, read
from vho.provisioning.sheets.tables import LARGEST_FILE, Ambiguity, Options, Table, letter
from vho.provisioning.sheets.writing import example, export

__all__ = [
    "LABELS",
    "LARGEST_FILE",
    "Ambiguity",
    "Options",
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
