"""Reading a CSV file or a workbook into a table: finding its header, and skipping titles and totals."""

import re
from collections.abc import Sequence
from itertools import islice

from vho.core.errors import Refusal
from vho.core.i18n import _
from vho.provisioning.sheets import delimited, headings, recipients, tables, workbooks
from vho.provisioning.sheets.headings import IDENTIFYING
from vho.provisioning.sheets.tables import MOST_ROWS, NO_HEADER, TOP_ROWS, Ambiguity, Options, Row, Table, excerpt

FIRST_ROWS = {"headings": _("It holds headings"), "person": _("It is a person")}
CELLS_JUDGED = 20

_NUMBERED = re.compile(r"\d\d")
_HINT_OF_HEADING = re.compile(r"n[eé]\u0301?v|name|mail|login|user|uid", re.IGNORECASE)
_TOTAL = re.compile(r"(total|sum|count|osszesen|mindosszesen|osszeg|letszam)\d*(fo|rows|people)?")


def read(data: bytes, options: Options) -> Table:
    """The content decides the format, since files are often misnamed."""
    check_size(data)
    encodings: Sequence[str] = ()
    if is_workbook := data.startswith(workbooks.SIGNATURES):
        rows, notes, ambiguities = workbooks.read(data, options.sheet)
    else:
        text, encodings = delimited.decode(data, options.encoding)
        if listed := recipients.rows(text):
            return Table(header=recipients.HEADER, rows=listed, notes=[recipients.NOTE], encodings=encodings)
        rows, notes, ambiguities = list(islice(delimited.rows(text), MOST_ROWS + TOP_ROWS + 1)), [], []
    if len(rows) > MOST_ROWS + TOP_ROWS:
        raise Refusal(tables.TOO_MANY_ROWS)
    if not rows:
        raise Refusal(_("There are no rows here. Put the headings in the first row, and one person in each below."))

    header = _chosen_header(rows, options.header_row) if options.header_row else _found_header(rows, options)
    if header and not (options.header_row or _as_header(header) or options.first_row in FIRST_ROWS):
        question = _("No heading was recognised. What is row {row}, “{text}”?", row=header.number, text=header.shown)
        ambiguities.append(Ambiguity("first_row", question, FIRST_ROWS))

    # Whoever names the header has seen what stands above it.
    below = [row for row in rows if row.number >= header.number] if header and options.header_row else rows
    repeats, others = _further_headers(below, header) if header else (set(), [])
    if header and others:
        ambiguities.append(_which_list(sorted((header, others[0], others[-1])), rows[:TOP_ROWS], options))
    people: list[Row] = []
    skipped: list[Row] = []
    for row in rows:
        if row is not header:
            is_person = header is None or (row.number > header.number and not _is_aside(row, header))
            (people if is_person and row.number not in repeats else skipped).append(row)
    if len(people) > MOST_ROWS:
        raise Refusal(tables.TOO_MANY_ROWS)
    if skipped:
        numbers = ", ".join(str(row.number) for row in skipped[:TOP_ROWS]) + ("…" if skipped[TOP_ROWS:] else "")
        notes.append(_("These rows hold a title, a remark or a total, and were skipped: {rows}.", rows=numbers))
    cells: Sequence[str] = header.cells if header else ()
    width = max([len(cells), *(len(row.cells) for row in people)])
    return Table(
        header=[*(cell.strip() for cell in cells), *[""] * (width - len(cells))],
        rows=people,
        header_row=header.number if header else 0,
        top=rows[:TOP_ROWS],
        notes=notes,
        ambiguities=ambiguities,
        encodings=encodings,
        declared_width=len(cells) if header and not is_workbook else None,
    )


def check_size(data: bytes) -> None:
    if len(data) > tables.LARGEST_FILE:
        raise Refusal(_("Split the file: it is larger than {limit} MB.", limit=tables.LARGEST_FILE // tables.MEGABYTE))


def _chosen_header(rows: Sequence[Row], number: str) -> Row | None:
    header = next((row for row in rows if str(row.number) == number), None)
    if header is None and number != NO_HEADER:
        raise Refusal(_("There is nothing in row {row}. Choose the row that holds the headings.", row=excerpt(number)))
    return header


def _found_header(rows: Sequence[Row], options: Options) -> Row | None:
    if _as_header(best := max(rows[:TOP_ROWS], key=_as_header)):
        return best
    return None if options.first_row == "person" or _has_address(rows[0]) else rows[0]


def _as_header(row: Row) -> int:
    """The number of known headings. A single attribute's heading does not count: Major is a surname too."""
    known = {headings.meaning(cell) for cell in row.cells} - {""}
    return 0 if _has_address(row) or (len(known) == 1 and known.isdisjoint({*IDENTIFYING, "cn"})) else len(known)


def _which_list(headers: Sequence[Row], top: Sequence[Row], options: Options) -> Ambiguity:
    """A title block can look like a list, so the last of the headers is offered, if it is near the top."""
    first, last = headers[0], headers[-1]
    rows = {"first": first.number, "second": last.number}
    if options.header_row or last not in top:
        raise Refusal(_("Rows {first} and {second} hold different headings. Import each list by itself.", **rows))
    question = _(
        "Rows {first} and {second} hold different headings. If only a title stands above row {second}, choose that "
        "row. Otherwise import each list by itself.",
        **rows,
    )
    return Ambiguity(
        "header_row", question, {str(last.number): _("Row {row}: {text}", row=last.number, text=last.shown)}
    )


def _further_headers(rows: Sequence[Row], header: Row) -> tuple[set[int], list[Row]]:
    """The numbers of them all, and those that differ: their list would be misread, or passed over as a title."""
    meant, repeats, others = dict(enumerate(map(headings.meaning, header.cells))), set(), []
    for row, following in zip(rows, [*rows[1:], header], strict=True):
        if row is header or not _is_heading_row(row):
            continue
        if row.number < header.number:
            is_other = following is not header
        else:
            own = {index: name for index, name in enumerate(map(headings.meaning, row.cells)) if name}
            is_other = any(
                name != meant.get(index) and (meant.get(index) or name in meant.values()) for index, name in own.items()
            )
        if is_other:
            others.append(row)
        repeats.add(row.number)
    return repeats, others


def _is_heading_row(row: Row) -> bool:
    """Looking up every cell of a long file would be slow, so most rows are ruled out at a glance."""
    whole = " ".join(row.cells)
    if "@" in whole or not _HINT_OF_HEADING.search(whole):
        return False
    filled = [cell for cell in row.cells if cell.strip()][:CELLS_JUDGED]
    known = {headings.meaning(cell) for cell in filled if not _NUMBERED.search(cell)} - {""}
    return len(known) > max(1, len(filled) / 2) and not known.isdisjoint(IDENTIFYING)


def _has_address(row: Row) -> bool:
    return any(re.fullmatch(r"[^@ ]+@[^@ ]+\.\w+", cell.strip()[:300]) for cell in row.cells)


def _is_aside(row: Row, header: Row) -> bool:
    """A repeated header, a comment, an example, a ruled line or a total would otherwise become a person."""
    filled = [cell.strip() for cell in row.cells if cell.strip()]
    if row.cells == header.cells or (len(filled) == 1 and filled[0].startswith(("# ", "//", "```"))):
        return True
    if filled[0].startswith("Example: "):  # In the templates of Microsoft Entra.
        return True
    whole = "".join(filled)
    return not whole.strip("-=_+: ") or (len(whole) < 40 and bool(_TOTAL.fullmatch(headings.key(whole))))
