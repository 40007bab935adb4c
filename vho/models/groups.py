from datetime import date

from sqlalchemy import BindParameter, ColumnElement, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import Base, Id
from vho.models.directories import Directory
from vho.models.people import Organisation, Person


class Group(Base):
    __tablename__ = "groups"
    __table_args__ = (UniqueConstraint("organisation_id", "name"), {"sqlite_autoincrement": True})

    id: Mapped[Id]
    organisation_id: Mapped[int] = mapped_column(ForeignKey(Organisation.id))
    name: Mapped[str]


class DirectoryGroup(Base):
    """Says which of a directory's groups fills a group. It outlasts that group's absence from the directory."""

    __tablename__ = "directory_groups"
    __table_args__ = (UniqueConstraint("directory_id", "key"),)

    group_id: Mapped[int] = mapped_column(
        ForeignKey(Group.id, ondelete="CASCADE"), primary_key=True, autoincrement=False
    )
    directory_id: Mapped[int] = mapped_column(ForeignKey(Directory.id, ondelete="CASCADE"))
    key: Mapped[str | None]
    """The GUID or UUID. None if several groups of one name have filled it, so that a manager has to choose."""
    cn: Mapped[str]
    dn: Mapped[str]
    is_present: Mapped[bool]
    """The last sync found it."""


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
    """One value that a group's members carry to one service."""

    __tablename__ = "group_bindings"
    # A page names a binding by number, so no number is used twice.
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[Id]
    group_id: Mapped[int] = mapped_column(ForeignKey(Group.id, ondelete="CASCADE"), index=True)
    attribute: Mapped[str]
    value: Mapped[str]
    service: Mapped[str | None]
    """An entityID. None stands for any service that asks."""
