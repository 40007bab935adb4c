"""Requests to extend or delete one's own account."""

from datetime import date, datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import STABLE_IDS, Base, Id
from vho.models.people import Person


class AccountRequest(Base):
    """A person's request to their organisation. Each person has at most one: a new one replaces the old."""

    __tablename__ = "wishes"
    __table_args__ = (STABLE_IDS,)

    id: Mapped[Id]
    person_id: Mapped[int] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"), unique=True)
    kind: Mapped[str]
    until: Mapped[date | None]
    """The last day that an extension asks for."""
    note: Mapped[str | None]
    asked_at: Mapped[datetime]
    answered_at: Mapped[datetime | None]
    is_granted: Mapped[bool] = mapped_column(default=False)
    answer: Mapped[str | None]
