from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from vho.people.models import Person
from vho.schema import Base, Id


class AdminSessionRow(Base):
    __tablename__ = "admin_sessions"
    # A sealed link names its session by number, so no number is used twice.
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[Id]
    token_hash: Mapped[bytes] = mapped_column(unique=True)
    person_id: Mapped[int] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"), index=True)
    epoch: Mapped[int]
    session_index: Mapped[str] = mapped_column(index=True)
    """Names the sign-on session that this one came from."""
    started_at: Mapped[datetime] = mapped_column(index=True)
    last_seen_at: Mapped[datetime]


class AdminSignInRow(Base):
    """Our request to an identity provider, and then its verified answer, until the browser collects it."""

    __tablename__ = "admin_sign_ins"

    request_hash: Mapped[bytes] = mapped_column(primary_key=True)
    browser_hash: Mapped[bytes]
    wanted: Mapped[str]
    begun_at: Mapped[datetime] = mapped_column(index=True)
    authenticated_at: Mapped[datetime | None]
    answered_at: Mapped[datetime | None]
    ticket_hash: Mapped[bytes | None] = mapped_column(unique=True)
    person_id: Mapped[int | None] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"))
    session_index: Mapped[str | None]
