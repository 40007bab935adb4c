from datetime import date, datetime

from sqlalchemy import ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from vho.people.group_models import Group
from vho.people.models import Organisation, Person
from vho.people.role_models import NUMBERED_ONCE, Administrator
from vho.schema import Base, Id


class ScimToken(Base):
    __tablename__ = "scim_tokens"
    __table_args__ = (NUMBERED_ONCE,)

    id: Mapped[Id]
    organisation_id: Mapped[int] = mapped_column(ForeignKey(Organisation.id))
    name: Mapped[str]
    token_hash: Mapped[bytes] = mapped_column(unique=True)
    made_by: Mapped[str]
    maker_id: Mapped[int | None] = mapped_column(ForeignKey(Administrator.id, ondelete="CASCADE"))
    """None for the command."""
    last_day: Mapped[date]
    used_at: Mapped[datetime | None]


class ScimUser(Base):
    """What a client has said about a person, beyond what the account holds."""

    __tablename__ = "scim_users"
    __table_args__ = (UniqueConstraint("organisation_id", "folded_name"), Index(None, "organisation_id", "external_id"))

    person_id: Mapped[int] = mapped_column(
        ForeignKey(Person.id, ondelete="CASCADE"), primary_key=True, autoincrement=False
    )
    id: Mapped[str] = mapped_column(unique=True)
    organisation_id: Mapped[int] = mapped_column(ForeignKey(Organisation.id))
    user_name: Mapped[str]
    folded_name: Mapped[str | None]
    """None once the client has deleted the user, which frees the name."""
    external_id: Mapped[str | None]
    has_name: Mapped[bool]
    """If not, the account's given name is a stand-in."""
    has_active: Mapped[bool]
    has_end: Mapped[bool]
    mail_type: Mapped[str | None]
    mail_is_primary: Mapped[bool | None]
    affiliations: Mapped[list[str]]
    """Without those that they imply."""
    kept_until: Mapped[date | None]
    """The last day that we chose for want of one. It moves on only while the account still has it."""
    created_at: Mapped[datetime]
    changed_at: Mapped[datetime]


class ScimGroup(Base):
    __tablename__ = "scim_groups"

    group_id: Mapped[int] = mapped_column(
        ForeignKey(Group.id, ondelete="CASCADE"), primary_key=True, autoincrement=False
    )
    id: Mapped[str] = mapped_column(unique=True)
    external_id: Mapped[str | None]
    is_adopted: Mapped[bool]
    """It was there before the client, and stays after it."""
    created_at: Mapped[datetime]
    changed_at: Mapped[datetime]
