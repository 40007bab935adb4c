from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from vho.schema import Base


class SubmissionRow(Base):
    __tablename__ = "submissions"

    hash: Mapped[bytes] = mapped_column(primary_key=True)
    answer: Mapped[bytes | None]
    """Sealed under a key that only the same request gives. None while the first request is at work."""
    forget_at: Mapped[datetime] = mapped_column(index=True)
