"""SCIM bearer tokens, and what SCIM clients have sent about users and groups."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import JSON, ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import STABLE_IDS, Base, Id
from vho.models.groups import Group
from vho.models.people import Organisation, Person
from vho.models.roles import Administrator


class ScimToken(Base):
    __tablename__ = "scim_tokens"
    __table_args__ = (STABLE_IDS,)

    id: Mapped[Id]
    organisation_id: Mapped[int] = mapped_column(ForeignKey(Organisation.id))
    name: Mapped[str]
    token_hash: Mapped[bytes] = mapped_column(unique=True)
    made_by: Mapped[str]
    maker_id: Mapped[int | None] = mapped_column(ForeignKey(Administrator.id, ondelete="CASCADE"))
    """None if it was made on the command line."""
    last_day: Mapped[date]
    used_at: Mapped[datetime | None]


class ScimUser(Base):
    """A SCIM User resource: what the client has sent about a person, beyond what the account holds."""

    __tablename__ = "scim_users"
    __table_args__ = (UniqueConstraint("organisation_id", "folded_name"), Index(None, "organisation_id", "external_id"))

    person_id: Mapped[int] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"), primary_key=True)
    id: Mapped[str] = mapped_column(unique=True)
    organisation_id: Mapped[int] = mapped_column(ForeignKey(Organisation.id))
    user_name: Mapped[str]
    folded_name: Mapped[str | None]
    """None once the client has deleted the user, which frees the name."""
    external_id: Mapped[str | None]
    has_name: Mapped[bool]
    """If false, the account's given name is a placeholder."""
    has_active: Mapped[bool]
    has_start: Mapped[bool] = mapped_column(default=False, server_default="0")
    has_end: Mapped[bool]
    mail_type: Mapped[str | None]
    mail_is_primary: Mapped[bool | None]
    affiliations: Mapped[list[str]]
    """As sent, without the implied ones."""
    kept_until: Mapped[date | None]
    """The end date that we chose because the client sent none. Renewed only while the account still has it."""
    awaits_invitation: Mapped[bool] = mapped_column(default=False, server_default="0")
    """Set while the invitation is deferred until shortly before the start date."""
    is_staged: Mapped[bool] = mapped_column(default=False, server_default="0")
    """It was created inactive and has never been active, so there is nothing to inherit."""
    owner: Mapped[dict[str, Any] | None]
    """The owner's `Identity` as the client sent it. The account's own details may have been edited since."""
    earlier_owner: Mapped[dict[str, Any] | None]
    """What `owner` was before the latest changes. Until `settles_at`, further changes count as one with them."""
    settles_at: Mapped[datetime | None]
    has_returned: Mapped[bool] = mapped_column(default=False, server_default="0")
    """Those changes reactivated the account, or gave it another key while it was inactive."""
    claim: Mapped[dict[str, Any] | None]
    """Fields that were sent but not applied to an inactive account, since they may describe someone else."""
    groups_of_owner: Mapped[list[str] | None] = mapped_column(JSON(none_as_null=True))
    """Set while a `claim` is withheld: the ids of the client's groups that the account was in before."""
    predecessor_id: Mapped[int | None] = mapped_column(index=True)
    """The person whose account this user was not allowed to take over. No foreign key: their id is never reused."""
    created_at: Mapped[datetime]
    changed_at: Mapped[datetime]


class ScimGroup(Base):
    __tablename__ = "scim_groups"

    group_id: Mapped[int] = mapped_column(ForeignKey(Group.id, ondelete="CASCADE"), primary_key=True)
    id: Mapped[str] = mapped_column(unique=True)
    external_id: Mapped[str | None]
    is_adopted: Mapped[bool]
    """The group existed before the client claimed it, and stays when the client deletes it."""
    unknown_members: Mapped[dict[str, Any] | None]
    """The ids that were left out because no user has them, each with the last day on which it was sent."""
    created_at: Mapped[datetime]
    changed_at: Mapped[datetime]
