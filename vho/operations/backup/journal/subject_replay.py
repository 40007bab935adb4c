"""Narrows one subject's restored rows to a later state of theirs."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Executable, delete, insert, update
from sqlalchemy.exc import IntegrityError

from vho.core import audit
from vho.core.work import Work
from vho.operations.backup.journal import snapshots
from vho.operations.backup.journal.facets import Facet, Row, Rows, Unrepeatable
from vho.operations.backup.journal.narrowing import later_value
from vho.operations.backup.journal.snapshots import Snapshot
from vho.operations.backup.report import Replayed, ReportSection
from vho.people.accounts import account_audit, accounts
from vho.people.lifecycle import lifecycle


@dataclass(kw_only=True)
class Repetition:
    work: Work
    done: Replayed
    facet: Facet
    subject: str
    restored: Snapshot
    later: Snapshot
    shared: Mapping[str, int]
    """Higher row numbers mean nothing to the later state's timeline, so it has not removed those rows."""
    may_replace: bool
    """False if the subject has been changed here since the restore. That change is the newer one."""
    _kinds: set[tuple[ReportSection, str]] = field(default_factory=set)
    _clashes: list[Executable] = field(default_factory=list)

    def run(self) -> None:
        for rows in self.facet.rows:
            if (label := snapshots.label(rows)) in self.later.rows:
                try:
                    self._narrow(rows, self.restored.rows[label], self.later.rows[label])
                except Unrepeatable as cause:
                    self.suspend(str(cause))
        if self._kinds and self.facet.changed and self.restored.person_id:
            self.facet.changed(self.work, self.restored.person_id)
        for kind, name in sorted(self._kinds):
            self._record(kind, name)

    def finish(self) -> None:
        """Two people may have passed a unique value on, which is free once both have been repeated."""
        if [statement for statement in self._clashes if not self._tried(statement)]:
            self.suspend("a key or a name of theirs had passed from someone else, who still has it here")

    def suspend(self, cause: str) -> None:
        if self.restored.person_id:
            lifecycle.suspend(self.work, accounts.by_id(self.work, self.restored.person_id))
            self.done.tell(f"Suspended {self.subject}: {cause}. Put that right, and then resume them.")
        else:
            self.done.refused.append(f"Could not repeat a change of {self.subject or self.facet.name}.")

    def _narrow(self, rows: Rows, restored: list[Row], later: list[Row]) -> None:
        here, then = ({_key(rows, row): row for row in some} for some in (restored, later))
        if rows.is_replaced and not self.may_replace and here.keys() != then.keys():
            self._keep_own()
            # Only a number tells a row that was removed there from one that was made here.
            then = {key: then[key] for key in here if key in then} if rows.is_numbered else here
        for key, row in here.items():
            if key in then:
                self._merge(rows, row, then[key])
            elif (not rows.is_numbered or row["id"] <= self.shared.get(rows.table.name, 0)) and rows.removes(
                self.work, row
            ):
                self._remove(rows, row)
        for key, row in then.items():
            if key not in here and rows.adds(self.work, row):
                self._add(rows, row)
            elif key not in here and rows.advice:
                self.done.tell(rows.advice.format(self._name(rows, row)))

    def _merge(self, rows: Rows, restored: Row, later: Row) -> None:
        later = restored | later  # An older release recorded fewer columns.
        merged = {name: merge(restored[name], later[name]) for name, merge in rows.merges.items()}
        replaced = [name for name, merge in rows.merges.items() if merge is later_value]
        if not self.may_replace and any(merged[name] != restored[name] for name in replaced):
            merged |= {name: restored[name] for name in replaced}
            later = later | {name: restored[name] for name in replaced}
            self._keep_own()
        if rows.was_renewed and rows.was_renewed(restored, later):
            self.done.to_renew.add(self.subject)
        if rows.adjust:
            rows.adjust(self.work, restored, later, merged)
        if values := {name: value for name, value in merged.items() if name not in restored or restored[name] != value}:
            self._write(update(rows.table).where(*_same(rows, restored)).values(values))
            self._kinds |= {(rows.kinds.get(name, rows.kind), self._name(rows, restored)) for name in values}
            if rows.changed:
                rows.changed(self.work, restored, values)

    def _remove(self, rows: Rows, row: Row) -> None:
        if rows.remove:
            rows.remove(self.work, row)
        else:
            self.work.execute(delete(rows.table).where(*_same(rows, row)))
        self._kinds.add((rows.kind, self._name(rows, row)))

    def _add(self, rows: Rows, row: Row) -> None:
        """Under a new number, since its own may be taken here."""
        values = {name: value for name, value in row.items() if name in rows.table.c}
        if list(rows.table.primary_key.columns.keys()) == ["id"]:
            del values["id"]
        adding = insert(rows.table).values(values)
        if rows.where is not None and not self._tried(adding):
            # It is here, but outside the rows that are recorded.
            same = (rows.table.c[name] == row[name] for name in rows.key)
            self.work.execute(update(rows.table).where(*same).values({name: row[name] for name in rows.merges}))
        elif rows.where is None:
            self._write(adding)
        self._kinds.add((rows.kind, self._name(rows, row)))

    def _write(self, statement: Executable) -> None:
        if not self._tried(statement):
            self._clashes.append(statement)

    def _tried(self, statement: Executable) -> bool:
        self.work.flush()
        try:
            with self.work.connection.begin_nested():
                self.work.connection.execute(statement)
        except IntegrityError:
            return False
        self.work.db.expire_all()
        return True

    def _keep_own(self) -> None:
        what = f"{self.facet.name} of {self.subject}" if self.subject else self.facet.name
        self.done.tell(f"Look over the {what}: a change from before the restore gave way to one made since.")

    def _name(self, rows: Rows, row: Row) -> str:
        return str(rows.name(row)) if rows.name else self.subject

    def _record(self, kind: ReportSection, name: str) -> None:
        self.done.note(kind, name)
        if self.restored.person_id:
            account = accounts.by_id(self.work, self.restored.person_id)
            account_audit.record(self.work, audit.Event.WITHDRAWAL_REPEATED, account, what=kind.key)
        else:
            audit.record(self.work, audit.Event.WITHDRAWAL_REPEATED, what=kind.key, name=name)


def _key(rows: Rows, row: Row) -> str:
    return json.dumps([row[name] for name in rows.key], default=repr)


def _same(rows: Rows, row: Row) -> list[Any]:
    return [column == row[column.name] for column in rows.table.primary_key]
