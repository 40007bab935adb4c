"""Idempotency records of submitted forms, with the responses that are replayed to duplicates."""

from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import Base


class SubmissionRow(Base):
    __tablename__ = "submissions"

    hash: Mapped[bytes] = mapped_column(primary_key=True)
    answer: Mapped[bytes | None]
    """The response, encrypted with a key derived from the request. None while the first request is running."""
    forget_at: Mapped[datetime] = mapped_column(index=True)
