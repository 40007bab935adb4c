"""A facet is the part of one subject's rows that some audit events can change, such as one person's factors."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Column, ColumnElement, Table

from vho.core.db.schema import Base
from vho.core.work import Work
from vho.operations.backup.journal.narrowing import Merge
from vho.operations.backup.report import ReportSection

Row = dict[str, Any]


def always(_work: Work, _row: Row) -> bool:
    return True


def never(_work: Work, _row: Row) -> bool:
    return False


@dataclass(frozen=True, kw_only=True)
class Rows:
    """What is recorded of one table, and what a replay does with it."""

    model: type[Base]
    key: tuple[str, ...]
    """What makes two rows the same. A number would tell a role from the same role granted again."""
    kind: ReportSection
    merges: Mapping[str, Merge] = field(default_factory=dict)
    kinds: Mapping[str, ReportSection] = field(default_factory=dict)
    """For columns that are reported under a heading of their own."""
    also: Mapping[str, ColumnElement[Any]] = field(default_factory=dict)
    """Recorded beside the row, to decide by or to name it."""
    where: ColumnElement[bool] | None = None
    removes: Callable[[Work, Row], bool] = always
    """Whether a restored row goes if it had gone."""
    adds: Callable[[Work, Row], bool] = never
    """Whether a later row is added. If any can be, every column is recorded."""
    advice: str | None = None
    """For a later row that cannot be added. It takes the row's name."""
    is_replaced: bool = False
    """Later rows take the place of the restored ones, as new recovery codes do."""
    adjust: Callable[[Work, Row, Row, Row], None] | None = None
    """Gets the restored row, the later one and the merged values, for what spans columns."""
    remove: Callable[[Work, Row], None] | None = None
    """A verb, where deleting the row is not all."""
    changed: Callable[[Work, Row, Row], None] | None = None
    """Gets the row as it was, and the values that it has been given."""
    was_renewed: Callable[[Row, Row], bool] | None = None
    """Whether the later row gives something that its owner will miss."""
    name: Callable[[Row], object] | None = None
    """How the report calls it. By default, as its subject."""

    @property
    def table(self) -> Table:
        return Base.metadata.tables[self.model.__tablename__]

    @property
    def columns(self) -> list[Column[Any]]:
        wanted = {*self.key, *self.merges, *self.table.primary_key.columns.keys()}
        return [column for column in self.table.c if self.adds is not never or column.name in wanted]

    @property
    def is_numbered(self) -> bool:
        return bool(self.table.kwargs.get("sqlite_autoincrement"))


@dataclass(frozen=True, kw_only=True, eq=False)
class Facet:
    name: str
    """As the journal calls it."""
    rows: tuple[Rows, ...] = ()
    is_personal: bool = False
    """Its subject is the person whom the audit row names."""
    subject: Callable[[Any], str] = lambda _audit_row: ""
    """Otherwise the first key of its rows, from the audit row. Empty for whole tables."""
    concerns: Callable[[Any], bool] = lambda _audit_row: True
    changed: Callable[[Work, int], None] | None = None
    """Gets the person's number, after a replay has changed something."""
    advice: str | None = None
    """For what cannot be repeated."""


class Unrepeatable(Exception):
    """The person's later state cannot be had here, so they are suspended."""
