"""Import plans and uploaded files. `vho.provisioning` uses them; they are defined here so that erasure can too."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import STABLE_IDS, Base, Id
from vho.models.people import Organisation, Person


class Plan(Base):
    """The changes that an import or a directory sync would make, and the progress of applying them."""

    __tablename__ = "plans"
    __table_args__ = (STABLE_IDS,)

    id: Mapped[Id]
    organisation_id: Mapped[int] = mapped_column(ForeignKey(Organisation.id, ondelete="CASCADE"), index=True)
    kind: Mapped[str]
    directory_id: Mapped[int | None]
    title: Mapped[str]
    state: Mapped[str] = mapped_column(index=True)
    made_at: Mapped[datetime]
    made_by: Mapped[str]
    needs_operator: Mapped[bool]
    earliest_end: Mapped[date | None]
    """Among the new people who would get their start date from a cohort."""
    is_outdated: Mapped[bool] = mapped_column(default=False)
    """An erasure has removed a row that would have created an account."""
    newest_person_id: Mapped[int | None]
    """The preview compared its rows with nobody who was registered after this person."""
    confirmed_at: Mapped[datetime | None]
    confirmed_by: Mapped[str | None]
    confirmer: Mapped[dict[str, Any]] = mapped_column(default=dict)
    cohort_id: Mapped[int | None]
    admits_known: Mapped[bool] = mapped_column(default=False, server_default="0")
    """People who exist already join the cohort too."""
    way: Mapped[str | None]
    total: Mapped[int]
    done: Mapped[int] = mapped_column(default=0)
    """The number of the last row applied. It is updated in the transaction that applies the row."""
    worked_at: Mapped[datetime | None]
    stopped_for: Mapped[dict[str, Any]] = mapped_column(default=dict)


class PlanRow(Base):
    __tablename__ = "plan_rows"
    __table_args__ = (Index(None, "plan_id", "action", "number"),)

    plan_id: Mapped[int] = mapped_column(ForeignKey(Plan.id, ondelete="CASCADE"), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    action: Mapped[str]
    person_id: Mapped[int | None] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"), index=True)
    mark: Mapped[bytes | None] = mapped_column(index=True)
    """While the row has no person: a keyed hash of whom it describes, by which erasure finds it."""
    content: Mapped[str]
    has_joined: Mapped[bool] = mapped_column(default=False, server_default="0")
    """The person existed already, and this row put them in the cohort."""
    invitation: Mapped[str | None]
    """An `inviting.Outcome`, once a row whose person needs an invitation has been applied."""


class Upload(Base):
    """An uploaded file, kept encrypted so that it can be read again with other options."""

    __tablename__ = "uploads"
    __table_args__ = (STABLE_IDS,)

    id: Mapped[Id]
    organisation_id: Mapped[int] = mapped_column(ForeignKey(Organisation.id))
    name: Mapped[str]
    made_at: Mapped[datetime]
    plan_id: Mapped[int | None]
    """The plan that was last drafted from it."""
    reading: Mapped[dict[str, Any]]
    """The options chosen and the format detected when it was last read."""
    sealed: Mapped[bytes] = mapped_column(deferred=True)


class ColumnChoice(Base):
    """What an administrator said that the columns of a file hold. It has no personal data."""

    __tablename__ = "column_choices"
    __table_args__ = (STABLE_IDS,)

    id: Mapped[Id]
    organisation_id: Mapped[int] = mapped_column(ForeignKey(Organisation.id, ondelete="CASCADE"), index=True)
    headings: Mapped[list[str]]
    """A keyed hash of each."""
    cells: Mapped[list[str]]
    """Of the first rows, in hashes too short to tell a value, but enough to know the list again."""
    fields: Mapped[list[str]]
    """One for each heading, empty if it was ignored."""
    declined: Mapped[list[str]]
    """The attributes that a heading offered, and that were not taken."""
    answers: Mapped[dict[str, Any]]
    """The order of names and dates."""
