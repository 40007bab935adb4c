from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from vho.people.models import Organisation
from vho.schema import Base, Id


class Upload(Base):
    __tablename__ = "uploads"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[Id]
    organisation_id: Mapped[int] = mapped_column(ForeignKey(Organisation.id))
    name: Mapped[str]
    made_at: Mapped[datetime]
    plan_id: Mapped[int | None]
    """The plan that was last drafted from it."""
    reading: Mapped[dict[str, Any]]
    """What was chosen and noticed when it was last read."""
    sealed: Mapped[bytes] = mapped_column(deferred=True)
