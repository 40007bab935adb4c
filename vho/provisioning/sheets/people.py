"""Turning a table's rows into import entries. An empty cell leaves the person's value unchanged."""

from collections.abc import Sequence

from vho.attributes import agreed
from vho.attributes.catalogue import CATALOGUE
from vho.core.errors import BadValue, Refusal
from vho.core.i18n import Phrase, _
from vho.provisioning.entries import Entry
from vho.provisioning.sheets import cells, dates, words
from vho.provisioning.sheets.headings import AFFILIATIONS, NAME, NAME_PARTS, check, holds_many, key
from vho.provisioning.sheets.tables import Ambiguity, Options, Row, Table

EMPTY = ("", '=""')
TITLE = "schacPersonalTitle"
WHOLE_ROW = "row"
"""The key of an error that belongs to no single cell."""


def ambiguities(table: Table, columns: Sequence[str], options: Options) -> list[Ambiguity]:
    """All that must still be chosen before `to_entries`."""
    found = list(table.ambiguities)
    if NAME in columns and options.name_order not in words.NAME_ORDERS:
        index = columns.index(NAME)
        question = _(
            "The column “{column}” holds whole names, such as “{name}”. Which part comes first?",
            column=table.column_name(index),
            name=table.sample(index),
        )
        found.append(Ambiguity("name_order", question, words.NAME_ORDERS))
    if options.date_order not in dates.ORDERS and (of_dates := dates.ambiguity(table, columns)):
        found.append(of_dates)
    return found


def notes(table: Table, columns: Sequence[str], options: Options) -> list[Phrase]:
    """What was decided without asking, for the preview."""
    of_dates = None if options.date_order in dates.ORDERS else dates.note(table, columns)
    return [*table.notes, *([of_dates] if of_dates else [])]


def to_entries(table: Table, columns: Sequence[str], options: Options) -> list[Entry]:
    check(table, columns)
    if unsettled := ambiguities(table, columns, options):
        raise Refusal(unsettled[0].question)
    order = options.date_order if options.date_order in dates.ORDERS else dates.proved_order(table, columns)
    return [_entry(table, row, columns, options.name_order, order) for row in table.rows]


def _entry(table: Table, row: Row, columns: Sequence[str], name_order: str, date_order: str) -> Entry:
    values: dict[str, list[str]] = {}
    errors: dict[str, Phrase] = {}
    for column, cell in zip(columns, row.cells, strict=False):
        if column and cell.strip() not in EMPTY:
            try:
                values.setdefault(column, []).extend(_values(column, cell, date_order))
            except BadValue as bad:
                values[column] = [cell.strip()]
                errors["surname" if column == NAME else column] = bad.reason
    if table.declared_width and "".join(row.cells[table.declared_width :]).strip():
        errors[WHOLE_ROW] = _("This row has more cells than the header. Put a value with a comma in quotation marks.")
    if NAME in values:
        parts = words.split_name(values.pop(NAME)[0], name_order)
        values = {k: [part] for k, part in zip((TITLE, "given_name", "surname"), parts, strict=True) if part} | values

    def take(column: str) -> str:
        return values.pop(column, [""])[0]

    return Entry(
        place=row.number,
        username=take("username"),
        external_id=take("external_id"),
        password_hash=take("password_hash"),
        legacy_value=take("legacy_value"),
        affiliations=words.affiliations(values.pop(AFFILIATIONS, ())) or None,
        fields={name: texts[0] for name, texts in values.items() if texts and not _is_attribute(name)},
        attributes={name: texts for name, texts in values.items() if texts and _is_attribute(name)},
        errors=errors,
    )


def _values(column: str, cell: str, date_order: str) -> list[str]:
    if column == "legacy_value":
        return [cell]  # Identifiers are computed from its very bytes.
    cell = cell.strip()
    # A leading apostrophe turns the check off.
    if not cell.startswith("'") and (damage := cells.damage(cell, is_name=column == NAME or column in NAME_PARTS)):
        raise BadValue(damage)
    text = cells.unguard(cell)
    if column in dates.COLUMNS:
        return [dates.to_iso(text, date_order)]
    if column == "language":
        return [words.LANGUAGE_CODES.get(key(text), text)]
    return cells.split(text) if holds_many(column) else [text]


def _is_attribute(column: str) -> bool:
    return agreed.is_name(column) or (column in CATALOGUE and not CATALOGUE[column].derived)
