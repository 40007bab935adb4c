"""What the operator configures for services: custom attributes, local metadata and second-factor requirements."""

from datetime import datetime
from typing import Any

from sqlalchemy import CheckConstraint, ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import STABLE_IDS, Base, Id


class AgreementRow(Base):
    """A custom attribute, defined for one service."""

    __tablename__ = "agreed_attributes"
    __table_args__ = (UniqueConstraint("service", "saml_name"),)

    name: Mapped[str] = mapped_column(primary_key=True)
    service: Mapped[str]
    saml_name: Mapped[str]
    name_format: Mapped[str]
    label: Mapped[str]
    many: Mapped[bool]
    organisations: Mapped[list[str]]


class LocalService(Base):
    """A service that is trusted because the operator pasted its metadata."""

    __tablename__ = "local_services"

    entity_id: Mapped[str] = mapped_column(primary_key=True)
    organisation_id: Mapped[int | None] = mapped_column(ForeignKey("organisations.id"))
    """If set, it is for that organisation's people alone."""
    names: Mapped[dict[str, Any]]
    search_text: Mapped[str]
    valid_until: Mapped[datetime | None]
    service: Mapped[str]
    """JSON."""
    xml: Mapped[str]
    saved_at: Mapped[datetime]


class FactorRequirement(Base):
    """Who must use a second factor: an organisation, one of its groups, or those who sign in to one service."""

    __tablename__ = "factor_requirements"
    __table_args__ = (
        CheckConstraint("organisation_id IS NOT NULL OR service IS NOT NULL", name="names_somebody"),
        Index(None, "organisation_id", "service"),
        STABLE_IDS,
    )

    id: Mapped[Id]
    organisation_id: Mapped[int | None] = mapped_column(ForeignKey("organisations.id", ondelete="CASCADE"))
    """None if a service requires it of everybody."""
    group_id: Mapped[int | None] = mapped_column(ForeignKey("groups.id", ondelete="CASCADE"), index=True)
    service: Mapped[str | None] = mapped_column(index=True)
    target: Mapped[str] = mapped_column(unique=True)
    """The three columns above in one, since a unique constraint treats NULLs as distinct."""
    by_operator: Mapped[bool]
    required_at: Mapped[datetime]
