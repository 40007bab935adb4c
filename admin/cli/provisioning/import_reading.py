"""How `vho user import` reads a spreadsheet. It has no preview, so it stops where the pages would ask."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import click

from vho.core.errors import BadValue, Refusal
from vho.people.credentials import legacy_hashes
from vho.provisioning import sheets
from vho.provisioning.entries import Entry
from vho.provisioning.sheets import Options, Table, encoding_preview, headings, mapping
from vho.provisioning.sheets.choices import Choices


@dataclass(frozen=True)
class Sheet:
    table: Table
    columns: Sequence[str]
    options: Options

    def entries(self) -> list[Entry]:
        return sheets.to_entries(self.table, self.columns, self.options)

    def names(self) -> dict[str, str]:
        """The column heading of each field."""
        names = {field: self.table.column_name(index) for index, field in enumerate(self.columns) if field}
        if headings.NAME in names:
            names |= dict.fromkeys(("given_name", "surname"), names[headings.NAME])
        return names


def read_sheet(choices: Choices, data: bytes, answers: Mapping[str, str], pairs: Sequence[str], invites: bool) -> Sheet:
    table, options = choices.read(data, Options(**answers))
    if not any(table.header):  # Nothing would show that the columns have moved.
        choices = replace(choices, earlier=())
    assigned = dict(_assignment(table, pair) for pair in pairs)
    taken = {field for field in assigned.values() if not headings.holds_many(field)}
    columns = [assigned.get(i, "" if field in taken else field) for i, field in enumerate(choices.columns(table))]
    unsettled = sheets.ambiguities(table, columns, options)
    if not options.encoding and (doubt := encoding_preview.ambiguity(table, columns)):
        unsettled.insert(0, doubt)
    elif encoding := encoding_preview.note(table, columns):
        others = ", ".join(table.encodings[1:])
        click.echo(f"{encoding} If that is wrong, add --encoding with one of: {others}." if others else encoding)
    questions = list(map(_question, unsettled))
    if invites and not table.ambiguities:
        missed = (index for index in choices.missed_addresses(table, columns) if index not in assigned)
        questions += [_about_addresses(table, index) for index in missed]
    if questions:
        raise Refusal("\n".join(questions))
    notes, recalled = sheets.notes(table, columns, options), choices.notes(table, columns)
    for note in (*notes, *recalled.values(), *mapping.address_warnings(table, columns)):
        click.echo(note, err=True)
    if ignored := sheets.ignored(table, columns, recalled):
        click.echo(f"Ignored columns: {', '.join(ignored)}. To use one, add --column COLUMN=FIELD.", err=True)
    return Sheet(table, columns, options)


def _about_addresses(table: Table, index: int) -> str:
    letter = sheets.letter(index)
    return (
        f"The column “{table.column_name(index)}” looks like e-mail addresses. Add one of:\n"
        f"  --column {letter}=mail  (They are these people's own)\n"
        f"  --column {letter}=  (Ignore them)"
    )


def with_scheme(entry: Entry, scheme: str) -> Entry:
    try:
        return replace(entry, password_hash=legacy_hashes.normalise(entry.password_hash, scheme))
    except BadValue as bad:
        return replace(entry, password_hash="", errors={**entry.errors, "password_hash": bad.reason})


def _assignment(table: Table, pair: str) -> tuple[int, str]:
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
    other = ["  --header-row NUMBER  (Another row holds the headings)"] if option == "first-row" else []
    return "\n".join([f"{ambiguity.question} Add one of:", *choices, *other])
