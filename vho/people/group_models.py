from datetime import date

from sqlalchemy import BindParameter, ColumnElement, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from vho.people.models import Organisation, Person
from vho.schema import Base, Id


class Group(Base):
    __tablename__ = "groups"
    __table_args__ = (UniqueConstraint("organisation_id", "name"), {"sqlite_autoincrement": True})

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
