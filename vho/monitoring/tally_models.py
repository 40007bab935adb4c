from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from vho.schema import Base


class Tally(Base):
    """A count that only grows, shared by every worker and node."""

    __tablename__ = "tallies"

    family: Mapped[str] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(primary_key=True)
    total: Mapped[int]
    until: Mapped[datetime]
    """It holds what happened before this moment."""
