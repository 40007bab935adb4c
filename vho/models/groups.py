"""Groups, their members, the attribute values that they carry, and their links to directory groups."""

from datetime import date

from sqlalchemy import BindParameter, ColumnElement, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import STABLE_IDS, Base, Id
from vho.models.directories import Directory
from vho.models.people import Organisation, Person


class Group(Base):
    __tablename__ = "groups"
    __table_args__ = (UniqueConstraint("organisation_id", "name"), STABLE_IDS)

    id: Mapped[Id]
    organisation_id: Mapped[int] = mapped_column(ForeignKey(Organisation.id))
    name: Mapped[str]


class Membership(Base):
    __tablename__ = "memberships"

    person_id: Mapped[int] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"), primary_key=True)
    group_id: Mapped[int] = mapped_column(ForeignKey(Group.id, ondelete="CASCADE"), primary_key=True, index=True)
    ends_on: Mapped[date | None]
    """None lasts as long as the account."""

    @classmethod
    def runs_on(cls, day: date | BindParameter[date]) -> ColumnElement[bool]:
        return cls.ends_on.is_(None) | (cls.ends_on >= day)


class Binding(Base):
    """An attribute value, such as an entitlement, that a group's members get at a service."""

    __tablename__ = "group_bindings"
    __table_args__ = (STABLE_IDS,)

    id: Mapped[Id]
    group_id: Mapped[int] = mapped_column(ForeignKey(Group.id, ondelete="CASCADE"), index=True)
    attribute: Mapped[str]
    value: Mapped[str]
    service: Mapped[str | None]
    """An entityID. None stands for any service that asks."""


class DirectoryGroup(Base):
    """Links a group to the directory group that fills it. The link stays if that one leaves the directory."""

    __tablename__ = "directory_groups"
    __table_args__ = (UniqueConstraint("directory_id", "key"),)

    group_id: Mapped[int] = mapped_column(ForeignKey(Group.id, ondelete="CASCADE"), primary_key=True)
    directory_id: Mapped[int] = mapped_column(ForeignKey(Directory.id, ondelete="CASCADE"))
    key: Mapped[str | None]
    """The GUID or UUID. None if several groups of one name have filled it, so that a manager has to choose."""
    cn: Mapped[str]
    dn: Mapped[str]
    is_present: Mapped[bool]
    """The last sync found it."""
