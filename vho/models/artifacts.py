"""Short-lived state of the SAML back channel: artifacts and the replay cache."""

from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import Base


class ArtifactRow(Base):
    """A SAML response that waits for its service to resolve the artifact."""

    __tablename__ = "artifacts"

    hash: Mapped[bytes] = mapped_column(primary_key=True)
    service: Mapped[str]
    session_index: Mapped[str | None]
    """None for an error status."""
    sealed_response: Mapped[bytes]
    expires_at: Mapped[datetime] = mapped_column(index=True)


class SpentMessage(Base):
    """The replay cache: a hash of each message that has been accepted already."""

    __tablename__ = "spent_messages"

    hash: Mapped[bytes] = mapped_column(primary_key=True)
    forget_at: Mapped[datetime] = mapped_column(index=True)
