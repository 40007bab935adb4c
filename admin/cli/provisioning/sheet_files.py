"""Reading the file of `vho user import` into entries."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

import click

from vho.core.errors import BadValue, Refusal
from vho.people.credentials import legacy_hashes
from vho.provisioning import sheets
from vho.provisioning.entries import Entry
from vho.provisioning.ldif.files import is_ldif, to_entries
from vho.provisioning.sheets import headings


def from_ldif(data: bytes, now: datetime, legacy_attribute: str | None) -> list[Entry] | None:
    """None for any other file."""
    sheets.check_size(data)
    return to_entries(data, now, legacy_attribute=legacy_attribute) if is_ldif(data) else None


def from_sheet(data: bytes, answers: Mapping[str, str], assigned: Sequence[str]) -> tuple[list[Entry], dict[str, str]]:
    """The entries, and the column heading of each field."""
    options = sheets.Options(**answers)
    table = sheets.read(data, options)
    columns = sheets.guess_columns(table, operator=True)
    for pair in assigned:
        column, field = _assignment(table, pair)
        columns[column] = field
    if encoding := sheets.encoding_note(table, columns):
        others = ", ".join(table.encodings[1:])
        click.echo(f"{encoding} If that is wrong, add --encoding with one of: {others}." if others else encoding)
    if unsettled := sheets.ambiguities(table, columns, options):
        raise Refusal("\n".join(map(_question, unsettled)))
    for note in sheets.notes(table, columns, options):
        click.echo(note, err=True)
    if ignored := sheets.ignored(table, columns):
        click.echo(f"Ignored columns: {', '.join(ignored)}. To use one, add --column COLUMN=FIELD.", err=True)
    names = {field: table.column_name(index) for index, field in enumerate(columns) if field}
    if headings.NAME in names:
        names |= dict.fromkeys(("given_name", "surname"), names[headings.NAME])
    return sheets.to_entries(table, columns, options), names


def with_scheme(entry: Entry, scheme: str) -> Entry:
    try:
        return replace(entry, password_hash=legacy_hashes.normalise(entry.password_hash, scheme))
    except BadValue as bad:
        return replace(entry, password_hash="", errors={**entry.errors, "password_hash": bad.reason})


def _assignment(table: sheets.Table, pair: str) -> tuple[int, str]:
    column, equals, field = pair.rpartition("=")
    meant = headings.meaning(field)
    if not equals or (field and not meant):
        raise click.BadParameter(f"write COLUMN=FIELD, with one of: {', '.join(sheets.LABELS)}.", param_hint="--column")
    by_letter = {sheets.letter(index).lower(): index for index in range(len(table.header))}
    known = by_letter | {headings.key(heading): index for index, heading in enumerate(table.header) if heading}
    if headings.key(column) not in known:
        names = ", ".join(map(table.column_name, range(len(table.header))))
        raise Refusal(f"The file has no column “{column}”. It has: {names}.")
    return known[headings.key(column)], meant


def _question(ambiguity: sheets.Ambiguity) -> str:
    option = ambiguity.option.replace("_", "-")
    choices = (f"  --{option} {value}  ({label})" for value, label in ambiguity.choices.items())
    return "\n".join([f"{ambiguity.question} Add one of:", *choices])
