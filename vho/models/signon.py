"""The tables of sign-on sessions, pending sign-ins, consents and artifacts."""

from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import STABLE_IDS, Base, Id
from vho.core.settings.accounts import SessionSettings
from vho.models.people import Person


class SessionRow(Base):
    __tablename__ = "sessions"
    # Pending sign-ins refer to a session by ID, so IDs are never reused.
    __table_args__ = (STABLE_IDS,)

    id: Mapped[Id]
    token_hash: Mapped[bytes] = mapped_column(unique=True)
    person_id: Mapped[int] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"), index=True)
    epoch: Mapped[int]
    started_at: Mapped[datetime] = mapped_column(index=True)
    """When the earliest factor was given."""
    password_at: Mapped[datetime | None]
    factor_at: Mapped[datetime | None]
    """When a second factor was last given. With no password, that was a passkey which verified its user."""
    last_seen_at: Mapped[datetime]
    address: Mapped[str | None]
    user_agent: Mapped[str | None]
    """Both as they were at the sign-in, so that the person can tell their sessions apart."""
    successor_id: Mapped[int | None] = mapped_column(ForeignKey("sessions.id", ondelete="CASCADE"), index=True)
    """Set on an expired session: the person's latest one in the same browser. A logout ends both."""

    @classmethod
    def is_in_time(cls, limits: SessionSettings, now: datetime) -> ColumnElement[bool]:
        return (cls.started_at > now - limits.lifetime) & (cls.last_seen_at > now - limits.idle)


class Participation(Base):
    """A service's part in a session: the subject identifier and session index that it was given."""

    __tablename__ = "session_services"

    session_id: Mapped[int] = mapped_column(ForeignKey(SessionRow.id, ondelete="CASCADE"), primary_key=True)
    service: Mapped[str] = mapped_column(primary_key=True)
    name_id_format: Mapped[str] = mapped_column(primary_key=True)
    name_id: Mapped[str] = mapped_column(index=True)
    session_index: Mapped[str] = mapped_column(index=True)


class SignInRow(Base):
    __tablename__ = "sign_ins"

    token_hash: Mapped[bytes] = mapped_column(primary_key=True)
    service: Mapped[str | None]
    request: Mapped[str | None]
    """The protocol's message. None for a sign-in to the account pages, and once it is answered."""
    wanted: Mapped[str | None]
    """The URL of the account page to return to."""
    is_forced: Mapped[bool]
    """That page requires fresh authentication, as ForceAuthn does."""
    proved_by: Mapped[int | None]
    """The session whose first factor was given on this sign-in's own page."""
    opened: Mapped[int | None]
    """The session that this sign-in created. Cancelling the sign-in ends it."""
    is_answered: Mapped[bool]
    begun_at: Mapped[datetime] = mapped_column(index=True)


class Consent(Base):
    __tablename__ = "consents"

    person_id: Mapped[int] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"), primary_key=True)
    service: Mapped[str] = mapped_column(primary_key=True)
    digests: Mapped[dict[str, Any]]
    """A keyed hash of each attribute's values, so that any change needs new consent."""
    agreed: Mapped[list[str]]
    unticked: Mapped[list[str]]
    given_at: Mapped[datetime]


class ArtifactRow(Base):
    """A SAML response that waits for its service to resolve the artifact."""

    __tablename__ = "artifacts"

    hash: Mapped[bytes] = mapped_column(primary_key=True)
    service: Mapped[str]
    session_index: Mapped[str | None]
    """None for an error status."""
    sealed_response: Mapped[bytes]
    expires_at: Mapped[datetime] = mapped_column(index=True)
