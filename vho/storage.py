"""The database connection, and the few things in which SQLite and PostgreSQL differ."""

import json
import sqlite3
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url

from vho.refusals import Refusal
from vho.settings import Settings

if TYPE_CHECKING:
    from sqlalchemy.dialects import postgresql, sqlite

BUSY_SECONDS = 20


def database_url(settings: Settings, home: Path) -> URL:
    url = make_url(settings.database_url or "sqlite:///vho.db")
    if url.drivername == "sqlite":
        return url.set(database=str(home / str(url.database)))
    return url.set(drivername="postgresql+psycopg")


def sqlite_file(url: URL) -> Path | None:
    return Path(str(url.database)) if url.drivername == "sqlite" else None


def connect(url: URL) -> Engine:
    # Parameters are personal data, so they stay out of error messages and logs.
    options = {"hide_parameters": True, "json_serializer": partial(json.dumps, ensure_ascii=False)}
    # SQLite drops a connection's page cache when another has written, so the last one used is the fastest.
    options["pool_use_lifo"] = True
    if sqlite_file(url):
        engine = create_engine(url, connect_args={"isolation_level": None, "timeout": BUSY_SECONDS}, **options)
        event.listen(engine, "connect", _prepare_sqlite)
        return engine
    try:
        return create_engine(url, pool_pre_ping=True, connect_args={"connect_timeout": 10}, **options)
    except ImportError:
        raise Refusal("PostgreSQL needs its driver. Install VHO with the extra: pip install '.[postgres]'") from None


def begin(connection: Connection, *, writing: bool) -> None:
    """On SQLite a writer takes the lock first: one that upgraded from reading would fail instead of waiting."""
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")
    else:
        connection.begin()


def upsert(connection: Connection, table: Any) -> "sqlite.Insert | postgresql.Insert":
    """An INSERT that has on_conflict_do_nothing and on_conflict_do_update."""
    if connection.dialect.name == "sqlite":
        from sqlalchemy.dialects import sqlite

        return sqlite.insert(table)
    from sqlalchemy.dialects import postgresql

    return postgresql.insert(table)


def scrub(engine: Engine) -> None:
    """secure_delete clears the database file, but erased rows live on in the write-ahead log until this."""
    if engine.dialect.name == "sqlite":
        with engine.connect() as connection:
            # Writers wait while this waits for readers, so it gives up early; housekeeping tries again.
            connection.exec_driver_sql("PRAGMA busy_timeout = 200")
            connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").close()
            connection.exec_driver_sql(f"PRAGMA busy_timeout = {BUSY_SECONDS * 1000}")


def _prepare_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON", "secure_delete = ON"):
        connection.execute(f"PRAGMA {pragma}")
