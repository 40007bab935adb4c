"""Column mapping: a field for each column of a table, or "" to ignore it. Headings decide, and cells break a tie."""

from collections.abc import Collection, Sequence
from itertools import islice

from vho.core.errors import Refusal
from vho.core.i18n import Phrase, _
from vho.provisioning.sheets import headings, words
from vho.provisioning.sheets.headings import AFFILIATIONS, IDENTIFYING, LABELS, NAME, NAME_PARTS, holds_many, targets
from vho.provisioning.sheets.tables import TOP_ROWS, Table, has_address, letter

ANONYMOUS = frozenset({"anonymous", "névtelen"})
"""Microsoft Forms writes this as the name and address of someone who was not signed in."""


def guess_columns(table: Table, *, operator: bool = False) -> list[str]:
    allowed = targets(operator=operator, header=table.header)
    meant = [_meaning(table, index) for index in range(len(table.header))]
    columns = _without_weaker(table, [field if field in allowed else "" for field in meant])
    if NAME_PARTS.intersection(columns):
        # Beside only one of its parts, “Name” may be the other or the whole, so that is left to be refused.
        columns = ["" if column == NAME and NAME_PARTS.issubset(columns) else column for column in columns]
    elif NAME not in columns:
        columns = [NAME if column == "cn" else column for column in columns]
    if not any(table.header) and len(found := unused_addresses(table, columns)) == 1:
        columns[found[0]] = "mail"
    return columns


def ignored(table: Table, columns: Sequence[str], mentioned: Collection[int] = ()) -> list[str]:
    """By heading, or by letter. A column with nothing in it is not worth naming."""
    unused = (i for i, column in enumerate(columns) if not column and not headings.is_read_only(table.header[i]))
    return [table.column_name(i) for i in unused if i not in mentioned and (table.header[i] or table.sample(i))]


def read_only_note(table: Table, columns: Sequence[str]) -> Phrase | None:
    unused = (index for index, column in enumerate(columns) if not column)
    if names := [table.column_name(index) for index in unused if headings.is_read_only(table.header[index])]:
        return _("These columns are only for reading, and change nothing: {columns}.", columns=", ".join(names))
    return None


def unused_addresses(table: Table, columns: Sequence[str]) -> list[int]:
    """The ignored columns that look like e-mail addresses."""
    return [index for index, column in enumerate(columns) if not column and _holds_addresses(table, index)]


def missed_addresses(table: Table, columns: Sequence[str]) -> list[int]:
    """Those of the unused addresses that may be the people's own, if nobody would get one. They need a choice."""
    if any(column == "mail" and _values(table, index) for index, column in enumerate(columns)):
        return []
    return [index for index in unused_addresses(table, columns) if not headings.is_someone_elses(table.header[index])]


def address_warnings(table: Table, columns: Sequence[str]) -> list[Phrase]:
    names = [table.column_name(index) for index in unused_addresses(table, columns)]
    if "mail" in columns:
        used = table.column_name(columns.index("mail"))
        return [
            _("The e-mail addresses in column “{column}” are ignored. Those in “{used}” count.", column=name, used=used)
            for name in names
        ]
    return [
        _("The e-mail addresses in column “{column}” are ignored, so no new person can be invited.", column=name)
        for name in names
    ]


def check(table: Table, columns: Sequence[str]) -> None:
    allowed = {"", *targets(operator=True, header=table.header)}
    if len(columns) != len(table.header) or not allowed.issuperset(columns):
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


def _meaning(table: Table, index: int) -> str:
    heading = table.header[index]
    field = headings.meaning(heading)
    if field == "username" and (values := _values(table, index)) and all(map(has_address, values)):
        return ""  # As Google Forms and Microsoft 365 head the addresses.
    if field == AFFILIATIONS and not headings.plain_meaning(heading):
        # “Status” and “Type” can be about anything.
        return field if _is_mostly([words.is_affiliation(value) for value in _values(table, index)]) else ""
    return field


def _without_weaker(table: Table, columns: Sequence[str]) -> list[str]:
    """Of the columns for one field, a filled one goes first, then a plain heading. Equals are left to be refused."""
    ranks = {
        index: (bool(_values(table, index)), bool(headings.plain_meaning(table.header[index])))
        for index, column in enumerate(columns)
        if column and not holds_many(column) and columns.count(column) > 1
    }
    weaker = {i for i in ranks if any(columns[other] == columns[i] and ranks[other] > ranks[i] for other in ranks)}
    return ["" if index in weaker else column for index, column in enumerate(columns)]


def _holds_addresses(table: Table, index: int) -> bool:
    return _is_mostly([has_address(value) for value in _values(table, index)])


def _is_mostly(answers: Sequence[bool]) -> bool:
    return any(answers) and 2 * sum(answers) >= len(answers)


def _values(table: Table, index: int) -> list[str]:
    """The first filled cells."""
    filled = (cell for row in table.rows if (cell := row.cell(index).strip()))
    return list(islice((cell for cell in filled if cell.lower() not in ANONYMOUS | words.NOTHING), TOP_ROWS))
