"""Column mapping: one field name from `headings.LABELS` for each column, or "" to ignore it."""

from collections.abc import Sequence

from vho.attributes import agreed
from vho.attributes.catalogue import CATALOGUE
from vho.core.errors import Refusal
from vho.core.i18n import _
from vho.provisioning.sheets import headings
from vho.provisioning.sheets.headings import AFFILIATIONS, LABELS, NAME
from vho.provisioning.sheets.tables import TOP_ROWS, Table, letter

NAME_PARTS = frozenset({"given_name", "surname"})
IDENTIFYING = NAME_PARTS | {NAME, "username", "mail", "external_id"}


def guess_columns(table: Table, *, operator: bool = False) -> list[str]:
    allowed = headings.targets(operator=operator, header=table.header)
    columns = [meant if (meant := headings.meaning(heading)) in allowed else "" for heading in table.header]
    if NAME_PARTS.intersection(columns):
        # Beside only one of its parts, “Name” may be the other or the whole, so that is left to be refused.
        columns = ["" if column == NAME and NAME_PARTS.issubset(columns) else column for column in columns]
    elif NAME not in columns:
        columns = [NAME if column == "cn" else column for column in columns]
    if not any(table.header):
        with_addresses = [i for i in range(len(columns)) if any("@" in row.cell(i) for row in table.rows[:TOP_ROWS])]
        if len(with_addresses) == 1:
            columns[with_addresses[0]] = "mail"
    return columns


def ignored(table: Table, columns: Sequence[str]) -> list[str]:
    """By heading, or by letter. A column with nothing in it is not worth naming."""
    unused = (index for index, column in enumerate(columns) if not column)
    return [table.column_name(index) for index in unused if table.header[index] or table.sample(index)]


def holds_many(column: str) -> bool:
    if column == AFFILIATIONS or agreed.is_name(column):
        return True
    return column in CATALOGUE and column != "mail" and CATALOGUE[column].many


def check(table: Table, columns: Sequence[str]) -> None:
    if len(columns) != len(table.header) or not set(columns) <= {
        "",
        *headings.targets(operator=True, header=table.header),
    }:
        raise Refusal(_("Choose again what each column holds."))
    for index, column in enumerate(columns):
        if column and not holds_many(column) and (first := columns.index(column)) != index:
            raise Refusal(
                _(
                    "Columns {first} and {second} both hold “{label}”. Ignore one of them.",
                    first=letter(first),
                    second=letter(index),
                    label=LABELS[column],
                )
            )
    if NAME in columns and NAME_PARTS.intersection(columns):
        raise Refusal(_("Use either one column for the whole name, or one for each part of it."))
    if not IDENTIFYING.intersection(columns):
        raise Refusal(_("No column holds a name. Use headings such as “Surname” and “Given name”, or assign them."))
