"""Confirmed bulk actions, and what became of each of their people."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import STABLE_IDS, Base, Id
from vho.models.people import Person


class BulkRun(Base):
    __tablename__ = "bulk_runs"
    __table_args__ = (STABLE_IDS,)

    id: Mapped[Id]
    action: Mapped[str]
    request: Mapped[dict[str, Any]]
    organisations: Mapped[list[str]]
    """The slugs of its people's organisations, which decide who may see it."""
    started_at: Mapped[datetime] = mapped_column(index=True)
    started_by: Mapped[str]
    starter: Mapped[dict[str, Any]]
    finished_at: Mapped[datetime | None]
    total: Mapped[int]
    done: Mapped[int] = mapped_column(default=0)
    """Counted here, since erasure takes a person's row away."""
    printing: Mapped[int] = mapped_column(default=0)
    """Counts the attempts to print letters. Only the latest may go on, since it voids the letters of the others."""
    printed_at: Mapped[datetime | None]
    """When it last made a letter. A newer invitation is someone else's, which a later attempt leaves alone."""


class BulkRow(Base):
    __tablename__ = "bulk_rows"
    __table_args__ = (Index(None, "run_id", "outcome", "number"),)

    run_id: Mapped[int] = mapped_column(ForeignKey(BulkRun.id, ondelete="CASCADE"), primary_key=True)
    person_id: Mapped[int] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"), primary_key=True, index=True)
    number: Mapped[int]
    """The person's place in the list, which is the order of the letters and of the report."""
    outcome: Mapped[str]
    """It is set in the transaction that changes the person, so that a run resumes exactly where it was cut short."""
    reason: Mapped[dict[str, Any]]
    """Why they were skipped, by language."""
