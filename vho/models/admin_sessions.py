"""Sessions of the admin pages, and the SAML sign-ins that start them."""

from datetime import datetime

from sqlalchemy import CheckConstraint, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import STABLE_IDS, Base, Id
from vho.models.people import Person
from vho.models.roles import Administrator


class AdminSessionRow(Base):
    """The session of a local person, or of a federated administrator from another identity provider."""

    __tablename__ = "admin_sessions"
    __table_args__ = (
        CheckConstraint("(person_id IS NULL) <> (administrator_id IS NULL)", name="one_owner"),
        # An encrypted link refers to its session by id, so ids must not be reused.
        STABLE_IDS,
    )

    id: Mapped[Id]
    token_hash: Mapped[bytes] = mapped_column(unique=True)
    started_at: Mapped[datetime] = mapped_column(index=True)
    last_seen_at: Mapped[datetime]
    is_mfa: Mapped[bool] = mapped_column(default=False)
    """The assertion that started it had the REFEDS MFA context."""

    person_id: Mapped[int | None] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"), index=True)
    epoch: Mapped[int | None]
    session_index: Mapped[str | None] = mapped_column(index=True)
    """The SessionIndex of the SSO session that this one came from."""

    administrator_id: Mapped[int | None] = mapped_column(ForeignKey(Administrator.id, ondelete="CASCADE"), index=True)
    identity: Mapped[str | None]
    """JSON: the attributes that a federated administrator's identity provider asserted."""
    ends_at: Mapped[datetime | None]
    """That provider's SessionNotOnOrAfter, if any."""


class AdminSignInRow(Base):
    """Our AuthnRequest to an identity provider, and then its verified result, until the browser collects it."""

    __tablename__ = "admin_sign_ins"

    request_hash: Mapped[bytes] = mapped_column(primary_key=True)
    browser_hash: Mapped[bytes]
    provider: Mapped[str]
    """The entityID that we asked. No other may answer."""
    is_forced: Mapped[bool]
    wanted: Mapped[bytes]
    """The URL to return to. Encrypted, since it may contain an invitation's token."""
    begun_at: Mapped[datetime] = mapped_column(index=True)
    authenticated_at: Mapped[datetime | None]
    is_mfa: Mapped[bool] = mapped_column(default=False)
    answered_at: Mapped[datetime | None]
    ticket_hash: Mapped[bytes | None] = mapped_column(unique=True)
    person_id: Mapped[int | None] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"))
    session_index: Mapped[str | None]
    identity: Mapped[str | None]
    ends_at: Mapped[datetime | None]
