"""Second factors, recovery codes, the OTP rate limit and used WebAuthn challenges."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import STABLE_IDS, Base, Id
from vho.models.people import Person


class FactorRow(Base):
    """A passkey or an authenticator app (TOTP)."""

    __tablename__ = "factors"
    __table_args__ = (STABLE_IDS,)

    id: Mapped[Id]
    person_id: Mapped[int] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"), index=True)
    kind: Mapped[str]
    name: Mapped[str]
    credential_id: Mapped[bytes] = mapped_column(unique=True)
    """A passkey's credential ID, or a keyed hash of an app's seed."""
    key: Mapped[bytes]
    """A passkey's public key, or an app's encrypted seed."""
    counter: Mapped[int]
    """A passkey's signature count, or the last time step for which an app's code was accepted."""
    transports: Mapped[list[str]] = mapped_column(default=list)
    verifies_user: Mapped[bool] = mapped_column(default=False)
    """WebAuthn's uvInitialized. Without it, whoever finds a security key could give it a PIN and sign in."""
    added_at: Mapped[datetime]
    used_at: Mapped[datetime | None]


class RecoveryCode(Base):
    __tablename__ = "recovery_codes"

    person_id: Mapped[int] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"), primary_key=True)
    hash: Mapped[bytes] = mapped_column(primary_key=True)


class WrongCodes(Base):
    """The OTP rate limit: consecutive wrong codes of one kind. Neither time nor a new password resets the count."""

    __tablename__ = "wrong_codes"

    person_id: Mapped[int] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"), primary_key=True)
    kind: Mapped[str] = mapped_column(primary_key=True)
    failures: Mapped[int]
    until: Mapped[datetime]


class SpentChallenge(Base):
    """The replay cache of WebAuthn challenges."""

    __tablename__ = "spent_challenges"

    hash: Mapped[bytes] = mapped_column(primary_key=True)
    forget_at: Mapped[datetime] = mapped_column(index=True)
