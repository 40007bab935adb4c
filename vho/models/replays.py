"""What has been received already: submitted forms and SAML messages."""

from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import Base


class SubmissionRow(Base):
    """The idempotency record of a form, with the response that is replayed to duplicates."""

    __tablename__ = "submissions"

    hash: Mapped[bytes] = mapped_column(primary_key=True)
    answer: Mapped[bytes | None]
    """The response, encrypted with a key derived from the request. None while the first request is running."""
    forget_at: Mapped[datetime] = mapped_column(index=True)


class SpentMessage(Base):
    """The replay cache: a hash of each message that has been accepted already."""

    __tablename__ = "spent_messages"

    hash: Mapped[bytes] = mapped_column(primary_key=True)
    forget_at: Mapped[datetime] = mapped_column(index=True)
