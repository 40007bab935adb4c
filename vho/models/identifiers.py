"""Migration of identifiers from a former identity provider. The identifiers themselves are in `people.Identifier`."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import Base, Id
from vho.models.people import Identifier, Person


class WaitingIdentifier(Base):
    """An imported identifier whose owner has not been migrated."""

    __tablename__ = "waiting_identifiers"

    identifier_id: Mapped[int] = mapped_column(ForeignKey(Identifier.id, ondelete="CASCADE"), primary_key=True)
    source_hash: Mapped[bytes] = mapped_column(index=True)


class Formula(Base):
    """How the old identity provider computed one kind of identifier. One for a service or a person is an override."""

    __tablename__ = "formulas"

    id: Mapped[Id]
    kind: Mapped[str]
    service: Mapped[str | None]
    person_id: Mapped[int | None] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"))
    recipe: Mapped[str]
    options: Mapped[dict[str, Any]]
    sealed_salt: Mapped[bytes]
    created_at: Mapped[datetime]
