"""Opens an instance: a folder with vho.toml, the master secret and, by default, the SQLite database."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from sqlalchemy import Engine, select
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import Mapped

from vho.core.db import storage
from vho.core.db.schema import Base, Id
from vho.core.errors import Refusal
from vho.core.runtime import Clock, Runtime, real_time
from vho.core.secret import MasterSecret
from vho.core.settings import Settings, loading
from vho.operations.instance import revisions

RESERVATION_KEY = "reservation key"


class Instance(Base):
    """One row. Decrypting its reservation key also proves that this node has the right master secret."""

    __tablename__ = "instance"

    id: Mapped[Id]
    sealed_reservation_key: Mapped[bytes]
    created_at: Mapped[datetime]
    backed_up_at: Mapped[datetime | None]
    restored_at: Mapped[datetime | None]
    restored_to: Mapped[datetime | None]
    """When the restored backup was taken. Changes between this and `restored_at` were lost."""


def open_runtime(home: Path, *, clock: Clock = real_time) -> Runtime:
    home = home.absolute()
    settings = loading.load(home)
    secret = MasterSecret.load(home)
    engine = existing_database(settings, home)
    with explaining_errors(engine), engine.connect() as connection:
        revisions.require_current(connection)
        sealed = connection.execute(select(Instance.sealed_reservation_key)).scalar_one()
    reservation_key = secret.unseal(RESERVATION_KEY, sealed)
    return Runtime(
        home=home, settings=settings, engine=engine, secret=secret, reservation_key=reservation_key, clock=clock
    )


def existing_database(settings: Settings, home: Path) -> Engine:
    url = storage.database_url(settings, home)
    if (file := storage.sqlite_file(url)) and not file.exists():
        raise Refusal(f"The database {file} is missing. Restore it, or correct the setting database_url.")
    return storage.connect(url)


@contextmanager
def explaining_errors(engine: Engine) -> Iterator[None]:
    """Turns a database error into a Refusal that names the database."""
    try:
        yield
    except DBAPIError as error:
        raise Refusal(f"Cannot use the database {engine.url}: {error.orig}") from None
