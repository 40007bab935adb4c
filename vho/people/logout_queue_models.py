from datetime import datetime

from sqlalchemy import Index
from sqlalchemy.orm import Mapped, mapped_column

from vho.schema import Base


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
