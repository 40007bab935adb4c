"""Sources and their entities. An entity row holds for a range of its source's generations, so a refresh can write
the next generation beside the current one, and swap it in by changing one number."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import Base, Id


class Source(Base):
    __tablename__ = "sources"

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    """Random, so that a new source never inherits rows that a removed one left behind."""
    name: Mapped[str] = mapped_column(unique=True)
    position: Mapped[int]
    """The lowest wins."""
    location: Mapped[str]
    test_only: Mapped[bool]
    mdq: Mapped[bool] = mapped_column(default=False)
    """Its location is a responder, which is asked about one entity at a time. It stays in its first generation."""
    asserts_categories: Mapped[bool] = mapped_column(default=True)

    certificates: Mapped[list[str]]
    """PEM."""
    fingerprints: Mapped[list[str]]
    unsigned: Mapped[bool]
    allow_sha1: Mapped[bool]

    generation: Mapped[int] = mapped_column(default=0)
    signer: Mapped[str | None]
    """The certificate that verified the stored copy, as PEM."""
    distrusted: Mapped[bool] = mapped_column(default=False)
    """The signer of the stored copy is no longer pinned."""
    created: Mapped[datetime | None]
    valid_until: Mapped[datetime | None]
    cache_seconds: Mapped[int | None]
    etag: Mapped[str | None]
    last_modified: Mapped[str | None]
    entity_count: Mapped[int] = mapped_column(default=0)
    service_count: Mapped[int] = mapped_column(default=0)
    skipped_count: Mapped[int] = mapped_column(default=0)

    refreshed_at: Mapped[datetime | None]
    due_at: Mapped[datetime]
    """While a refresh runs, this is when its lease ends."""
    lease_holder: Mapped[str | None]
    failures: Mapped[int] = mapped_column(default=0)
    failure: Mapped[str | None]
    failed_at: Mapped[datetime | None]
    held_loss: Mapped[int] = mapped_column(default=0, server_default="0")
    """While a feed is held back: how many of the stored copy's entities it lacks."""
    accepted_loss: Mapped[int] = mapped_column(default=0, server_default="0")
    """How many the operator has agreed to lose at the next good refresh."""
    skipped: Mapped[dict[str, Any]] = mapped_column(default=dict)
    """Reasons by entityID, for the first of the skipped entities."""


class EntityRow(Base):
    __tablename__ = "entities"
    __table_args__ = (Index(None, "source_id", "removed_in", "added_in"),)

    id: Mapped[Id]
    source_id: Mapped[int]
    """No foreign key: a source goes at once, and its rows follow in batches."""
    entity_id: Mapped[str] = mapped_column(index=True)
    added_in: Mapped[int]
    removed_in: Mapped[int | None]
    digest: Mapped[bytes]
    valid_until: Mapped[datetime | None]
    hidden: Mapped[bool]
    """An IdP that asks to stay off discovery lists."""
    service_names: Mapped[dict[str, Any]]
    identity_provider_names: Mapped[dict[str, Any]]
    search_text: Mapped[str | None]
    """Set for an IdP."""
    service_search_text: Mapped[str | None]
    service: Mapped[str | None]
    """JSON, as is `identity_provider`."""
    identity_provider: Mapped[str | None]

    due_at: Mapped[datetime | None]
    """From here on: only from an MDQ source, where each entity has what a feed has once."""
    signed_until: Mapped[datetime | None]
    signer: Mapped[str | None]
    cache_seconds: Mapped[int | None]
    etag: Mapped[str | None]
    last_modified: Mapped[str | None]


class UnlistedName(Base):
    """An MDQ source has said that it does not hold this entityID."""

    __tablename__ = "unlisted_names"
    __table_args__ = (UniqueConstraint("entity_id", "source_id"),)

    id: Mapped[Id]
    source_id: Mapped[int] = mapped_column(ForeignKey("sources.id", ondelete="CASCADE"))
    entity_id: Mapped[str]
    is_elsewhere: Mapped[bool]
    """Another source holds it, and sign-ons rest on this row. So it is refreshed like an entity, and never evicted."""
    due_at: Mapped[datetime]
    valid_until: Mapped[datetime]


class BlockedService(Base):
    __tablename__ = "blocked_services"

    entity_id: Mapped[str] = mapped_column(primary_key=True)
    blocked_at: Mapped[datetime]


class RuleRow(Base):
    __tablename__ = "release_rules"
    # The operator removes a rule by its number, so a number is never used again.
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[Id]
    effect: Mapped[str]
    attribute: Mapped[str]
    service: Mapped[str | None] = mapped_column(index=True)
    category: Mapped[str | None]
    patterns: Mapped[list[str]]
