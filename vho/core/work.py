"""The unit of work that every verb takes: one transaction, with its actor and its timestamp."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from sqlalchemy import Connection, CursorResult, Executable
from sqlalchemy.orm import Session

from vho.core.actors import Actor
from vho.core.db.prepared import Prepared, Record
from vho.core.secret import MasterSecret
from vho.core.settings import Settings


@dataclass(eq=False, repr=False)
class Work:
    connection: Connection
    actor: Actor
    now: datetime
    settings: Settings
    secret: MasterSecret
    reservation_key: bytes
    has_erased: bool = False
    _db: Session | None = None

    @property
    def today(self) -> date:
        return self.now.astimezone(self.settings.zone).date()

    @property
    def db(self) -> Session:
        """The ORM, in the same transaction. A sign-on with an existing session never needs it."""
        if self._db is None:
            self._db = Session(self.connection, expire_on_commit=False)
        return self._db

    def execute(
        self, statement: Executable, parameters: Mapping[str, Any] | Sequence[Mapping[str, Any]] | None = None
    ) -> CursorResult[*tuple[Any, ...]]:
        self.flush()
        return self.connection.execute(statement, parameters)

    def run(self, statement: Prepared, parameters: Mapping[str, Any]) -> list[Record]:
        self.flush()
        return statement.run(self.connection, parameters)

    def first(self, statement: Prepared, parameters: Mapping[str, Any]) -> Record | None:
        rows = self.run(statement, parameters)
        return rows[0] if rows else None

    def flush(self) -> None:
        if self._db is not None:
            self._db.flush()

    def close(self) -> None:
        if self._db is not None:
            self._db.close()
