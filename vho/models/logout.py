"""Single logout: logouts in progress, and the queue of back-channel LogoutRequests."""

from datetime import datetime

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import STABLE_IDS, Base, Id
from vho.models.people import Person


class LogoutRow(Base):
    """A single logout, begun when our own session has ended. It and its parties are deleted with the person."""

    __tablename__ = "logouts"

    id: Mapped[Id]
    person_id: Mapped[int] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"), index=True)
    ticket_hash: Mapped[bytes] = mapped_column(unique=True)
    asker: Mapped[str | None]
    """JSON: the service that initiated it and awaits our LogoutResponse. None once that is sent."""
    begun_at: Mapped[datetime] = mapped_column(index=True)


class PartyRow(Base):
    """A session participant: a service that a logout has to notify."""

    __tablename__ = "logout_parties"
    # A SOAP call refers to its party by id after the transaction, so ids must not be reused.
    __table_args__ = (STABLE_IDS,)

    id: Mapped[Id]
    logout_id: Mapped[int] = mapped_column(ForeignKey(LogoutRow.id, ondelete="CASCADE"), index=True)
    browser_hash: Mapped[bytes] = mapped_column(index=True)
    """The hash of the ended session's cookie. Only that browser may see this row or carry its NameID."""
    service: Mapped[str]
    name_id_format: Mapped[str]
    name_id: Mapped[str]
    session_index: Mapped[str]
    state: Mapped[str]
    request_id: Mapped[str | None] = mapped_column(unique=True)


class QueuedLogout(Base):
    """A LogoutRequest to be sent by SOAP. It outlives an erasure, so it holds no more than the audit log does."""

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
