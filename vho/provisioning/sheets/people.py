"""Turning a table's rows into import entries. An empty cell leaves the person's value unchanged."""

from collections.abc import Sequence

from vho.attributes import agreed
from vho.attributes.catalogue import CATALOGUE, STUDENT_CATEGORY
from vho.core.errors import BadValue, Refusal
from vho.core.i18n import Phrase, _
from vho.provisioning.entries import Entry
from vho.provisioning.sheets import cells, dates, mapping, recipients, words
from vho.provisioning.sheets.headings import AFFILIATIONS, GROUPS, NAME, NAME_PARTS, holds_many, key
from vho.provisioning.sheets.tables import Ambiguity, Options, Row, Table, excerpt

EMPTY = ("", '=""')
TITLE = "schacPersonalTitle"
LONGEST_NAME = 300
MAY_SAY_NOTHING = dates.COLUMNS | {"mail", "telephoneNumber", "mobile", "niifPersonOrgID", GROUPS}
"""Where a dash or “n/a” stands for an empty cell."""
WHOLE_ROW = "row"
"""The key of an error that belongs to no single cell."""


def ambiguities(table: Table, columns: Sequence[str], options: Options) -> list[Ambiguity]:
    """All that must still be chosen before `to_entries`."""
    found = list(table.ambiguities)
    if NAME in columns and options.name_order not in words.NAME_ORDERS and not _shows_name_order(table, columns):
        question = _(
            "The column “{column}” holds whole names, such as “{name}”. Which part comes first?",
            column=table.column_name(columns.index(NAME)),
            name=excerpt(_name_in_doubt(table, columns)) or table.sample(columns.index(NAME)),
        )
        found.append(Ambiguity("name_order", question, words.NAME_ORDERS))
    if options.date_order not in dates.ORDERS and (of_dates := dates.ambiguity(table, columns)):
        found.append(of_dates)
    return found


def notes(table: Table, columns: Sequence[str], options: Options) -> list[Phrase]:
    """What was decided without asking, for the preview."""
    of_dates = None if options.date_order in dates.ORDERS else dates.note(table, columns)
    return [*table.notes, *filter(None, (of_dates, mapping.read_only_note(table, columns)))]


def examples(table: Table, columns: Sequence[str], options: Options) -> list[Phrase]:
    """What the answers about names and dates do to this file."""
    found = [dates.example(table, columns, options.date_order)] if options.date_order else []
    if options.name_order and (name := _name_in_doubt(table, columns)):
        surname = excerpt(words.split_name(name, options.name_order).surname)
        found.append(_("In “{name}”, the surname is “{surname}”.", name=excerpt(name), surname=surname))
    return list(filter(None, found))


def to_entries(table: Table, columns: Sequence[str], options: Options) -> list[Entry]:
    mapping.check(table, columns)
    if unsettled := ambiguities(table, columns, options):
        raise Refusal(unsettled[0].question)
    order = options.date_order if options.date_order in dates.ORDERS else dates.proved_order(table, columns)
    return [_entry(table, row, columns, options.name_order, order) for row in table.rows]


def _shows_name_order(table: Table, columns: Sequence[str]) -> bool:
    """Only a mail program can be trusted to mean the surname by what it puts before a comma."""
    return table.header is recipients.HEADER and not _name_in_doubt(table, columns)


def _name_in_doubt(table: Table, columns: Sequence[str]) -> str:
    """The first whole name that depends on the order. “Berg, Nora” does not."""
    names = (row.cell(columns.index(NAME))[:LONGEST_NAME] for row in table.rows) if NAME in columns else ()
    return next((name for name in names if len({words.split_name(name, one) for one in words.NAME_ORDERS}) > 1), "")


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
        name = words.split_name(values.pop(NAME)[0], name_order)
        parts = {TITLE: name.title, "given_name": name.given, "surname": name.surname}
        if name.suffix:  # No attribute is meant for it.
            parts["display_name"] = " ".join(filter(None, (name.given, name.surname, name.suffix)))
        values = {field: [part] for field, part in parts.items() if part} | values

    def take(column: str) -> str:
        return values.pop(column, [""])[0]

    return Entry(
        place=row.number,
        username=take("username"),
        external_id=take("external_id"),
        password_hash=take("password_hash"),
        legacy_value=take("legacy_value"),
        affiliations=words.affiliations(values.pop(AFFILIATIONS, ())) or None,
        groups=values.pop(GROUPS, None) or None,
        fields={name: texts[0] for name, texts in values.items() if texts and not _is_attribute(name)},
        attributes={name: texts for name, texts in values.items() if texts and _is_attribute(name)},
        errors=errors,
    )


def _values(column: str, cell: str, date_order: str) -> list[str]:
    if column == "legacy_value":
        return [cell]  # Identifiers are computed from its very bytes.
    cell = cell.strip()
    if column in MAY_SAY_NOTHING and cell.lower() in words.NOTHING:
        return []
    # A leading apostrophe turns the check off.
    if not cell.startswith("'") and (damage := cells.damage(cell, is_name=column == NAME or column in NAME_PARTS)):
        raise BadValue(damage)
    text = cells.unguard(cell)
    if column in dates.COLUMNS:
        return [dates.to_iso(text, date_order, column)]
    if column == STUDENT_CATEGORY:
        return [words.student_category(one) for one in cells.split(text)]
    if column == "language":
        return [words.LANGUAGE_CODES.get(key(text), text)]
    return cells.split(text) if holds_many(column) else [text]


def _is_attribute(column: str) -> bool:
    return agreed.is_name(column) or (column in CATALOGUE and not CATALOGUE[column].derived)
