from typing import Any

from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import Base


class TimelineRow(Base):
    """One row, or none in an instance that is still on its first timeline. See `timelines`."""

    __tablename__ = "timeline"

    name: Mapped[str] = mapped_column(primary_key=True)
    ancestors: Mapped[dict[str, Any]]
    """For each, the highest number that was inherited from it in the audit and in each numbered table."""
    restored_from: Mapped[str | None]
    """The timeline of the backup that was last restored."""
    restored_through: Mapped[int]
    """The number of that backup's last audit row."""
    replayed: Mapped[dict[str, Any]]
    """For each other timeline, the number of the last audit row whose effect has been repeated here."""
