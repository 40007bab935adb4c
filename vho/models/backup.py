"""The instance's place in the history of its restores. See `vho.operations.backup.journal.timelines`."""

from typing import Any

from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import Base


class TimelineRow(Base):
    """The current timeline: one row, or none while the instance is on its first timeline."""

    __tablename__ = "timeline"

    name: Mapped[str] = mapped_column(primary_key=True)
    ancestors: Mapped[dict[str, Any]]
    """For each ancestor timeline, the highest inherited id in the audit log and in each table with stable ids."""
    restored_from: Mapped[str | None]
    """The timeline of the backup that was last restored."""
    restored_through: Mapped[int]
    """The id of that backup's last audit row."""
    replayed: Mapped[dict[str, Any]]
    """For each other timeline, the id of the last audit row that has been replayed here."""
