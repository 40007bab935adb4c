"""Column choices, kept for an organisation's next file with much the same headings, in any order and any format."""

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
from vho.provisioning.sheets.tables import Options, Table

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
        if any(one.option == "sheet" for one in table.ambiguities):
            return table, options
        options = replace(options, header_row=str(numbers[0]))
        return reading.read(data, options), options

    def columns(self, table: Table) -> list[str]:
        """The guess, overruled by what was chosen. An attribute that was declined stays so, under any heading."""
        chosen = self._chosen(table)
        taken = {field for field in chosen.values() if not headings.holds_many(field)}
        guesses = ("" if field in taken else field for field in self._guess(table))
        columns = (chosen.get(index, guess) for index, guess in enumerate(guesses))
        return ["" if self._is_declined(field) else field for field in columns]

    def missed_addresses(self, table: Table, columns: Sequence[str]) -> list[int]:
        chosen = self._chosen(table)
        return [index for index in mapping.missed_addresses(table, columns) if index not in chosen]

    def answered(self, table: Table, columns: Sequence[str], options: Options) -> Options:
        """With the earlier answers to the open questions. Only the very same headings are trusted for that."""
        marks = set(self.marks(table.header))
        answers = next((choice.answers for choice in self.earlier if set(choice.headings) == marks), {})
        asked = people.ambiguities(table, columns, options)
        return replace(options, **{q.option: answers[q.option] for q in asked if answers.get(q.option) in q.choices})

    def notes(self, table: Table, columns: Sequence[str]) -> list[Phrase]:
        """Where an earlier choice has overruled a heading."""
        labels, recalled = headings.targets(operator=True, header=table.header), self.columns(table)
        return [
            _(
                "As chosen for an earlier file, the column “{column}” is read as “{label}”.",
                column=name,
                label=labels[field],
            )
            if field
            else _("As chosen for an earlier file, the column “{column}” is ignored.", column=name)
            for index, (field, guess) in enumerate(zip(columns, self._guess(table), strict=True))
            if guess != field == recalled[index] and (name := table.column_name(index))
        ]

    def marks(self, header: Sequence[str]) -> list[str]:
        """Keyed hashes, since a person's row may have been taken for headings. Equal headings are numbered."""
        seen, marks = Counter[str](), []
        for key in map(headings.key, header):
            seen[key] += 1
            marks.append(keyed_hash(self.key, f"{any(header)} {seen[key]} {key}").hex()[:16])
        return marks

    def _guess(self, table: Table) -> list[str]:
        return mapping.guess_columns(table, operator=self.operator)

    def _chosen(self, table: Table) -> dict[int, str]:
        marks, fields = self.marks(table.header), dict[str, str]()
        for choice in self.earlier:
            if _is_alike(marks, choice):
                fields = dict(zip(choice.headings, choice.fields, strict=True)) | fields
        allowed = {"", *headings.targets(operator=self.operator, header=table.header)}
        return {index: fields[mark] for index, mark in enumerate(marks) if fields.get(mark) in allowed}

    def _is_declined(self, field: str) -> bool:
        return next((field in one.declined for one in self.earlier if field in (*one.fields, *one.declined)), False)


def recall(work: Work, organisation_id: int) -> Choices:
    work.actor.require(Right.MANAGE_PEOPLE, organisation_id)
    own = select(ColumnChoice).where(ColumnChoice.organisation_id == organisation_id).order_by(ColumnChoice.id.desc())
    return Choices(work.db.scalars(own).all(), work.secret.key("headings"), work.actor.is_operator)


def remember(work: Work, organisation_id: int, table: Table, columns: Sequence[str], options: Options) -> None:
    choices = recall(work, organisation_id)
    marks = choices.marks(table.header)
    kept = [choice.id for choice in choices.earlier if set(choice.headings) != set(marks)][: MOST_KEPT - 1]
    work.execute(delete(ColumnChoice).where(ColumnChoice.id.in_({one.id for one in choices.earlier} - set(kept))))
    attributes = {field for field in mapping.guess_columns(table) if field in CATALOGUE and field != "mail"}
    work.db.add(
        ColumnChoice(
            organisation_id=organisation_id,
            headings=marks,
            fields=list(columns),
            declined=sorted(attributes.difference(columns)),
            answers={option: answer for option in ANSWERS if (answer := getattr(options, option))},
        )
    )


def _is_alike(marks: Sequence[str], choice: ColumnChoice) -> bool:
    """At least half of the longer header is in the other."""
    shared = len(set(marks).intersection(choice.headings))
    return 2 * shared >= max(len(marks), len(choice.headings)) and (shared > 1 or list(marks) == choice.headings)
