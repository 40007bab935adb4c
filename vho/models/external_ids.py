"""Links between people and their provisioning sources: directories, SCIM clients and imported files."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, ForeignKeyConstraint, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import Base
from vho.models.people import Person


class ExternalId(Base):
    """The key by which a source knows a person."""

    __tablename__ = "origins"
    __table_args__ = (UniqueConstraint("source", "external_id"),)

    person_id: Mapped[int] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"), primary_key=True)
    source: Mapped[str] = mapped_column(primary_key=True)
    """As made by `vho.people.accounts.external_ids.source_key`."""
    external_id: Mapped[str]
    suspended_at: Mapped[datetime | None]
    """Set if this source suspended the person, and so may resume them."""
    groups: Mapped[list[str]] = mapped_column(default=list)
    """The ids of the groups that this source added the person to. It may remove them only from these."""


class DroppedValue(Base):
    """A value that a source sent and that was rejected. It is deleted with the person's link to that source."""

    __tablename__ = "dropped_values"
    __table_args__ = (
        ForeignKeyConstraint(["person_id", "source"], [ExternalId.person_id, ExternalId.source], ondelete="CASCADE"),
    )

    person_id: Mapped[int] = mapped_column(primary_key=True)
    source: Mapped[str] = mapped_column(primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    field: Mapped[str]
    value: Mapped[str]
    reason: Mapped[dict[str, Any]]
