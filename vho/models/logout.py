from datetime import datetime

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import Base, Id
from vho.models.people import Person


class QueuedLogout(Base):
    """Outlives the person, and so holds nothing of them that their audit rows do not."""

    __tablename__ = "logout_queue"
    __table_args__ = (Index(None, "service", "due_at"),)

    session_index: Mapped[str] = mapped_column(primary_key=True)
    session_id: Mapped[int]
    service: Mapped[str]
    name_id_format: Mapped[str]
    name_id: Mapped[str]
    username: Mapped[str]
    organisation: Mapped[str]
    is_incident: Mapped[bool]
    queued_at: Mapped[datetime]
    due_at: Mapped[datetime]
    attempts: Mapped[int]
    has_failed: Mapped[bool]
    """An audit row has said that the person may still be signed in."""


class LogoutRow(Base):
    """Begins when our own session has ended. It goes with the person, and so do the NameIDs of its parties."""

    __tablename__ = "logouts"

    id: Mapped[Id]
    person_id: Mapped[int] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"), index=True)
    ticket_hash: Mapped[bytes] = mapped_column(unique=True)
    asker: Mapped[str | None]
    """JSON: the service that waits in the browser for our answer. None once that is sent."""
    begun_at: Mapped[datetime] = mapped_column(index=True)


class PartyRow(Base):
    """A service that is to be told."""

    __tablename__ = "logout_parties"
    # A SOAP call names its party by number after the transaction, so no number is used twice.
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[Id]
    logout_id: Mapped[int] = mapped_column(ForeignKey(LogoutRow.id, ondelete="CASCADE"), index=True)
    browser_hash: Mapped[bytes] = mapped_column(index=True)
    """Of the ended session's cookie. Only that browser sees this row or carries its NameID, never another service."""
    service: Mapped[str]
    name_id_format: Mapped[str]
    name_id: Mapped[str]
    session_index: Mapped[str]
    state: Mapped[str]
    request_id: Mapped[str | None] = mapped_column(unique=True)
