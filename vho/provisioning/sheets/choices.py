"""Column choices, kept for an organisation's next file with much the same headings, in any order and any format.

They hold for another version of the same list. For any other list, such as a colleague's, they are only proposed.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from sqlalchemy import delete, select

from vho.attributes.catalogue import CATALOGUE
from vho.core.actors import Right
from vho.core.i18n import Phrase, _
from vho.core.secret import keyed_hash
from vho.core.work import Work
from vho.models.imports import ColumnChoice
from vho.provisioning.sheets import headings, mapping, people, reading
from vho.provisioning.sheets.tables import TOP_ROWS, Options, Table

MOST_KEPT = 100
"""For each organisation. A further one displaces the oldest."""
ANSWERS = ("name_order", "date_order")


@dataclass(frozen=True)
class Choices:
    earlier: Sequence[ColumnChoice]
    """The newest first."""
    key: bytes
    operator: bool

    def read(self, data: bytes, options: Options) -> tuple[Table, Options]:
        """Takes a row for the header if it was one before, wherever it stands now."""
        table = reading.read(data, options)
        if options.header_row or options.first_row:
            return table, options
        top = {row.number: self.marks(row.cells) for row in table.top}
        known = ([n for n in top if _is_alike(top[n], choice)] for choice in self.earlier)
        numbers = next(filter(None, known), [])
        is_asked = any(one.option == "first_row" for one in table.ambiguities)
        if not numbers or (table.header_row in numbers and not is_asked):
            return table, options
        if any(one.option in ("sheet", "header_row") for one in table.ambiguities):
            return table, options
        options = replace(options, header_row=str(numbers[0]))
        return reading.read(data, options), options

    def of_same_list(self, table: Table) -> list[ColumnChoice]:
        """At least half of the first rows' cells are here again."""
        alike = self._with_like_headings(table)
        cells = self.cell_marks(table) if alike else set()
        return [choice for choice in alike if 2 * len(cells.intersection(choice.cells)) >= len(choice.cells) > 0]

    def columns(self, table: Table) -> list[str]:
        """The guess, overruled by what was chosen for this list."""
        return self._overruled(table, self.of_same_list(table))

    def proposed(self, table: Table) -> list[str]:
        """For someone to look at, so another list's choices will do."""
        return self._overruled(table, self.of_same_list(table) or self._with_like_headings(table))

    def is_borrowed(self, table: Table) -> bool:
        """Whether another list's choices change what is proposed."""
        return not self.of_same_list(table) and self.proposed(table) != self._guess(table)

    def missed_addresses(self, table: Table, columns: Sequence[str]) -> list[int]:
        chosen = self._chosen(table, self.of_same_list(table))
        return [index for index in mapping.missed_addresses(table, columns) if index not in chosen]

    def answered(self, table: Table, columns: Sequence[str], options: Options) -> Options:
        """With the earlier answers to the open questions. Only the very same headings are trusted for that."""
        marks = set(self.marks(table.header))
        answers = next((choice.answers for choice in self.of_same_list(table) if set(choice.headings) == marks), {})
        asked = people.ambiguities(table, columns, options)
        return replace(options, **{q.option: answers[q.option] for q in asked if answers.get(q.option) in q.choices})

    def notes(self, table: Table, columns: Sequence[str]) -> dict[int, Phrase]:
        """By column: where an earlier choice has overruled a heading. Ignored addresses have a warning instead."""
        labels, recalled = headings.targets(operator=True, header=table.header), self.columns(table)
        warned = mapping.unused_addresses(table, columns)
        return {
            index: _(
                "As chosen for an earlier file, the column “{column}” is read as “{label}”.",
                column=name,
                label=labels[field],
            )
            if field
            else _("As chosen for an earlier file, the column “{column}” is ignored.", column=name)
            for index, (field, guess) in enumerate(zip(columns, self._guess(table), strict=True))
            if guess != field == recalled[index] and index not in warned and (name := table.column_name(index))
        }

    def cell_marks(self, table: Table) -> set[str]:
        cells = {cell.strip() for row in table.rows[:TOP_ROWS] for cell in row.cells} - {""}
        return {keyed_hash(self.key, headings.key(cell)).hex()[:4] for cell in cells}

    def marks(self, header: Sequence[str]) -> list[str]:
        """Keyed hashes, since a person's row may have been taken for headings. Equal headings are numbered."""
        seen, marks = Counter[str](), []
        for key in map(headings.key, header):
            seen[key] += 1
            marks.append(keyed_hash(self.key, f"{any(header)} {seen[key]} {key}").hex()[:16])
        return marks

    def _guess(self, table: Table) -> list[str]:
        return mapping.guess_columns(table, operator=self.operator)

    def _with_like_headings(self, table: Table) -> list[ColumnChoice]:
        marks = self.marks(table.header)
        return [choice for choice in self.earlier if _is_alike(marks, choice)]

    def _overruled(self, table: Table, choices: Sequence[ColumnChoice]) -> list[str]:
        """An attribute that was declined stays so, even if its heading is another, or the rows are."""
        chosen, alike = self._chosen(table, choices), choices or self._with_like_headings(table)
        taken = {field for field in chosen.values() if not headings.holds_many(field)}
        guesses = ("" if field in taken else field for field in self._guess(table))
        columns = (chosen.get(index, guess) for index, guess in enumerate(guesses))
        return ["" if _is_declined(field, alike) else field for field in columns]

    def _chosen(self, table: Table, choices: Sequence[ColumnChoice]) -> dict[int, str]:
        fields = {mark: one for old in choices[::-1] for mark, one in zip(old.headings, old.fields, strict=True)}
        allowed = {"", *headings.targets(operator=self.operator, header=table.header)}
        return {i: fields[mark] for i, mark in enumerate(self.marks(table.header)) if fields.get(mark) in allowed}


def recall(work: Work, organisation_id: int) -> Choices:
    work.actor.require(Right.MANAGE_PEOPLE, organisation_id)
    own = select(ColumnChoice).where(ColumnChoice.organisation_id == organisation_id).order_by(ColumnChoice.id.desc())
    return Choices(work.db.scalars(own).all(), work.secret.key("headings"), work.actor.is_operator)


def remember(work: Work, organisation_id: int, table: Table, columns: Sequence[str], options: Options) -> None:
    choices = recall(work, organisation_id)
    marks = choices.marks(table.header)
    replaced = [choice for choice in choices.of_same_list(table) if set(choice.headings) == set(marks)]
    kept = [choice.id for choice in choices.earlier if choice not in replaced][: MOST_KEPT - 1]
    work.execute(delete(ColumnChoice).where(ColumnChoice.id.in_({one.id for one in choices.earlier} - set(kept))))
    attributes = {field for field in mapping.guess_columns(table) if field in CATALOGUE and field != "mail"}
    work.db.add(
        ColumnChoice(
            organisation_id=organisation_id,
            headings=marks,
            cells=sorted(choices.cell_marks(table)),
            fields=list(columns),
            declined=sorted(attributes.difference(columns)),
            answers={option: answer for option in ANSWERS if (answer := getattr(options, option))},
        )
    )


def _is_declined(field: str, choices: Sequence[ColumnChoice]) -> bool:
    return next((field in one.declined for one in choices if field in (*one.fields, *one.declined)), False)


def _is_alike(marks: Sequence[str], choice: ColumnChoice) -> bool:
    """At least half of the longer header is in the other."""
    shared = len(set(marks).intersection(choice.headings))
    return 2 * shared >= max(len(marks), len(choice.headings)) and (shared > 1 or list(marks) == choice.headings)
