"""LDAP directories and the history of their syncs."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ForeignKey, Index, UniqueConstraint, false
from sqlalchemy.orm import Mapped, mapped_column, relationship

from vho.core.db.schema import STABLE_IDS, Base, Id
from vho.core.i18n import Phrase, _
from vho.models.people import Organisation


class Directory(Base):
    """The connection, attribute map and sync schedule of an organisation's LDAP directory."""

    __tablename__ = "directories"
    __table_args__ = (UniqueConstraint("organisation_id", "name"), STABLE_IDS)

    id: Mapped[Id]
    organisation_id: Mapped[int] = mapped_column(ForeignKey(Organisation.id))
    name: Mapped[str]
    preset: Mapped[str]
    key_attribute: Mapped[str] = mapped_column(server_default="")
    """If empty, the preset's."""
    url: Mapped[str]
    second_url: Mapped[str] = mapped_column(server_default="")
    """A replica that is asked when the first server fails, if any."""
    start_tls: Mapped[bool]
    ca_certificates: Mapped[str]
    """PEM. If empty, the system's authorities are trusted."""
    bind_dn: Mapped[str]
    sealed_password: Mapped[bytes | None]
    base_dn: Mapped[str]
    filter: Mapped[str]
    login_domain: Mapped[str]
    """What follows the @ in the sign-in alias of someone whose login has none."""
    attribute_map: Mapped[dict[str, Any]]
    """From a field or a catalogue attribute to the directory's attribute that fills it."""
    affiliations: Mapped[list[str]]
    """For an entry that names none."""
    group_base_dn: Mapped[str]
    """If empty, groups are not read."""
    group_filter: Mapped[str]
    has_tied_groups: Mapped[bool] = mapped_column(server_default=false())
    """Set once a group has been linked to a directory group. From then on, groups are never matched by name."""
    interval_minutes: Mapped[int]
    is_scheduled: Mapped[bool]
    version: Mapped[int] = mapped_column(default=1)
    requested_by: Mapped[str | None]
    """Set while a sync that someone asked for waits for the scheduler."""
    tried_at: Mapped[datetime | None]
    synced_at: Mapped[datetime | None]
    """When the last good sync began to read."""
    created_at: Mapped[datetime]

    organisation: Mapped[Organisation] = relationship(lazy="joined", innerjoin=True)


class SyncOutcome(StrEnum):
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    STOPPED = "stopped"

    @property
    def label(self) -> Phrase:
        return {
            SyncOutcome.RUNNING: _("Running"),
            SyncOutcome.DONE: _("Completed"),
            SyncOutcome.FAILED: _("Stopped by an error"),
            SyncOutcome.STOPPED: _("Stopped: too few people"),
        }[self]


class SyncRun(Base):
    __tablename__ = "directory_runs"
    __table_args__ = (Index(None, "directory_id", "id"), STABLE_IDS)

    id: Mapped[Id]
    directory_id: Mapped[int] = mapped_column(ForeignKey(Directory.id, ondelete="CASCADE"))
    started_at: Mapped[datetime]
    started_by: Mapped[str]
    finished_at: Mapped[datetime | None]
    outcome: Mapped[str]
    cause: Mapped[dict[str, Any]] = mapped_column(default=dict)
    """Why it was stopped, by language."""
    found: Mapped[int | None]
    """The number of enabled entries."""
    gone: Mapped[int | None]
    """The number of people that it suspended, or would have."""
    accepted_by: Mapped[str | None]
    """Who allowed the next sync to suspend as many people as this one would have."""
    counts: Mapped[dict[str, Any]] = mapped_column(default=dict)
    """The number of changes, by plan action."""
    plan_id: Mapped[int | None]
    """None if there was nothing to change. A run outlives its plan."""
