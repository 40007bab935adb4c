from datetime import datetime

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from vho.people.models import Organisation, Person
from vho.schema import Base, Id


class Administrator(Base):
    __tablename__ = "administrators"

    id: Mapped[Id]
    person_id: Mapped[int | None] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"), unique=True)


class RoleGrant(Base):
    __tablename__ = "roles"
    __table_args__ = (UniqueConstraint("administrator_id", "role", "organisation_id"),)

    id: Mapped[Id]
    administrator_id: Mapped[int] = mapped_column(ForeignKey(Administrator.id, ondelete="CASCADE"))
    role: Mapped[str]
    organisation_id: Mapped[int | None] = mapped_column(ForeignKey(Organisation.id))
    granted_at: Mapped[datetime]
