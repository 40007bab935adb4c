"""Administrators, their roles, and the entitlement mappings and invitations that grant roles."""

from datetime import date, datetime

from sqlalchemy import CheckConstraint, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import STABLE_IDS, Base, Id
from vho.models.people import Organisation, Person


class Administrator(Base):
    """A local person, or a federated administrator, who signs in at another identity provider."""

    __tablename__ = "administrators"
    __table_args__ = (
        UniqueConstraint("issuer", "subject"),
        CheckConstraint("(person_id IS NULL) = (issuer IS NOT NULL AND subject IS NOT NULL)", name="one_identity"),
        STABLE_IDS,
    )

    id: Mapped[Id]
    person_id: Mapped[int | None] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"), unique=True)
    warned_of_end: Mapped[date | None]
    """The account's end date that the last warning was about."""
    issuer: Mapped[str | None]
    subject: Mapped[str | None]
    label: Mapped[str | None]
    name: Mapped[str | None]
    mail: Mapped[str | None]
    arrived_at: Mapped[datetime | None]


class RoleMapping(Base):
    """Grants a role to anyone for whom this identity provider asserts this entitlement value."""

    __tablename__ = "role_mappings"
    __table_args__ = (UniqueConstraint("organisation_id", "role", "value"), STABLE_IDS)

    id: Mapped[Id]
    organisation_id: Mapped[int] = mapped_column(ForeignKey(Organisation.id))
    role: Mapped[str]
    issuer: Mapped[str] = mapped_column(index=True)
    value: Mapped[str]


class RoleGrant(Base):
    """A role that an administrator holds in an organisation, or in the whole instance."""

    __tablename__ = "roles"
    __table_args__ = (UniqueConstraint("administrator_id", "role", "organisation_id", "mapping_id"), STABLE_IDS)

    id: Mapped[Id]
    administrator_id: Mapped[int] = mapped_column(ForeignKey(Administrator.id, ondelete="CASCADE"))
    role: Mapped[str] = mapped_column(index=True)
    organisation_id: Mapped[int | None] = mapped_column(ForeignKey(Organisation.id))
    mapping_id: Mapped[int | None] = mapped_column(ForeignKey(RoleMapping.id, ondelete="CASCADE"))
    """Set for a role that follows from an entitlement. Each sign-in confirms or ends it."""
    granted_at: Mapped[datetime]
    last_day: Mapped[date]
    warned_on: Mapped[date | None]
    awaits_credentials: Mapped[bool] = mapped_column(default=False, server_default="0")
    """The role is inactive, since someone less privileged could have set its holder's credentials. See `custody`."""


class RoleInvitation(Base):
    """A one-time link that grants a role to whoever accepts it."""

    __tablename__ = "role_invitations"
    __table_args__ = (STABLE_IDS,)

    id: Mapped[Id]
    token_hash: Mapped[bytes | None] = mapped_column(unique=True)
    """None until its mail is sent."""
    role: Mapped[str]
    organisation_id: Mapped[int | None] = mapped_column(ForeignKey(Organisation.id))
    note: Mapped[str | None]
    mail: Mapped[str | None]
    language: Mapped[str | None]
    invited_by: Mapped[str]
    inviter_id: Mapped[int | None] = mapped_column(ForeignKey(Administrator.id, ondelete="CASCADE"))
    """None if it was made on the command line."""
    expires_at: Mapped[datetime]


class NoManagerReport(Base):
    """When the operators were last told that an organisation has no manager."""

    __tablename__ = "no_manager_reports"

    organisation_id: Mapped[int] = mapped_column(ForeignKey(Organisation.id), primary_key=True)
    reported_at: Mapped[datetime]
