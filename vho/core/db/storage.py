"""The database connection, and the few things in which SQLite and PostgreSQL differ."""

import json
import math
import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sqlalchemy import URL, Connection, Engine, ExceptionContext, create_engine, event, func, make_url, select
from sqlalchemy.exc import OperationalError, TimeoutError

from vho.core.bulkheads import Bulkhead
from vho.core.db.prepared import send
from vho.core.errors import Refusal
from vho.core.settings import Settings

if TYPE_CHECKING:
    from sqlalchemy.dialects import postgresql, sqlite

OLDEST_SQLITE = (3, 35)
"""The first with RETURNING."""
BUSY_SECONDS = 20
POOL_SECONDS = 10
STALLED_SECONDS = 60
OUTAGES = (OperationalError, TimeoutError)
"""The errors of a database that is down, full, corrupt or too busy."""

# A machine that loses power closes no connection. With these keepalives, either end notices within 20 seconds.
LIBPQ_DEFAULTS = {
    "connect_timeout": 5,
    "keepalives_idle": 5,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 20_000,
    "target_session_attrs": "read-write",
    "application_name": "vho",
}
PREPARE_POSTGRES = """
    SET tcp_keepalives_idle = 5; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3;
    SET tcp_user_timeout = 20000;
    SET jit = off; -- Compiling a list's statement takes several times as long as running it.
    SELECT set_config('synchronous_commit', coalesce(nullif(current_setting('synchronous_commit'), 'off'), 'on'), false)
"""
READ_ONLY = "25006"
DAMAGED = {"XX001", "XX002", "42P01", "42703"}
"""Corrupt data or index, and a missing table or column, which SQLite counts as an outage too."""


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
    options |= {"pool_use_lifo": True, "pool_timeout": POOL_SECONDS}
    if file := sqlite_file(url):
        _require_recent_sqlite()
        engine = create_engine(url, connect_args={"isolation_level": None, "timeout": BUSY_SECONDS}, **options)
        event.listen(engine, "connect", _prepare_sqlite)
        _watch_file(engine, file)
    else:
        defaults = {name: value for name, value in LIBPQ_DEFAULTS.items() if name not in url.query}
        try:
            engine = create_engine(url, pool_pre_ping=True, connect_args=defaults, **options)
        except ImportError:
            fix = "PostgreSQL needs its driver. Install VHO with the extra: pip install '.[postgres]'"
            raise Refusal(fix) from None
        event.listen(engine, "connect", partial(_set_for_session, PREPARE_POSTGRES))
    event.listen(engine, "handle_error", _as_outage)
    return engine


def limit_waits(engine: Engine) -> None:
    """Sets PostgreSQL's lock and idle-transaction timeouts, which a server needs and a command does not.

    It also closes the open connections, which lack them.
    """
    if engine.dialect.name != "sqlite":
        limits = f"SET lock_timeout = '{BUSY_SECONDS}s'; SET idle_in_transaction_session_timeout = '{STALLED_SECONDS}s'"
        event.listen(engine, "connect", partial(_set_for_session, limits))
    engine.dispose()


def cause_of(outage: BaseException) -> str:
    """The database's error message in one line, without the SQL."""
    if isinstance(outage, TimeoutError):
        return f"no connection came free in {POOL_SECONDS} seconds"
    return " ".join(str(getattr(outage, "orig", outage)).split())


class Writers:
    """SQLite has one writer and keeps no queue, so the writers of a process queue here."""

    def __init__(self) -> None:
        locked = sqlite3.OperationalError("database is locked")
        self._queue = Bulkhead(1, queue=math.inf, refusal=lambda: OperationalError(None, None, locked))

    @contextmanager
    def turn(self) -> Iterator[float]:
        """Yields the seconds that are left for waiting on other processes."""
        deadline = time.monotonic() + BUSY_SECONDS
        with self._queue.slot(BUSY_SECONDS):
            yield deadline - time.monotonic()


def begin(connection: Connection, *, writing: bool, timeout: float = BUSY_SECONDS) -> None:
    """On SQLite a writer locks first (BEGIN IMMEDIATE): upgrading from a read would fail instead of waiting."""
    if not connection.in_transaction():
        connection.begin()
    if connection.dialect.name != "sqlite":
        return
    if writing:
        _take_write_lock(connection, time.monotonic() + timeout)
    else:
        send(connection, "BEGIN")


def serialise(connection: Connection, name: str) -> None:
    """Locks `name` until the commit, for a check that has no row to lock. SQLite has one writer anyway."""
    if connection.dialect.name != "sqlite":
        connection.execute(select(func.pg_advisory_xact_lock(zlib.crc32(name.encode()))))


def upsert(connection: Connection | Engine, table: Any) -> "sqlite.Insert | postgresql.Insert":
    """An INSERT that has on_conflict_do_nothing and on_conflict_do_update."""
    if connection.dialect.name == "sqlite":
        from sqlalchemy.dialects import sqlite

        return sqlite.insert(table)
    from sqlalchemy.dialects import postgresql

    return postgresql.insert(table)


def scrub(engine: Engine) -> None:
    """secure_delete clears the database file, but erased rows live on in the write-ahead log until this."""
    if engine.dialect.name == "sqlite":
        # The erasure is committed, so a full disk here must not report it as failed.
        with suppress(*OUTAGES), engine.connect() as connection:
            # Writers wait while this waits for readers, so it gives up early; housekeeping tries again.
            connection.exec_driver_sql("PRAGMA busy_timeout = 200")
            try:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").close()
            finally:
                connection.exec_driver_sql(f"PRAGMA busy_timeout = {BUSY_SECONDS * 1000}")


def _require_recent_sqlite() -> None:
    if sqlite3.sqlite_version_info < OLDEST_SQLITE:
        found, needed = (".".join(map(str, version)) for version in (sqlite3.sqlite_version_info, OLDEST_SQLITE))
        raise Refusal(
            f"This Python uses SQLite {found}, and VHO needs {needed} or later. "
            "Install VHO with a Python that has a newer SQLite, or use PostgreSQL."
        )


def _take_write_lock(connection: Connection, deadline: float) -> None:
    """Polls at a fixed rate. With SQLite's own backoff, the longest waiter is the last to get the lock."""
    cursor = connection.connection.cursor()
    cursor.execute("PRAGMA busy_timeout = 1")
    try:
        while True:
            try:
                send(connection, "BEGIN IMMEDIATE")
                return
            except OperationalError as error:
                is_busy = getattr(error.orig, "sqlite_errorname", "").startswith("SQLITE_BUSY")
                if not is_busy or time.monotonic() >= deadline:
                    raise
    finally:
        if not connection.invalidated:
            cursor.execute(f"PRAGMA busy_timeout = {BUSY_SECONDS * 1000}").close()


def _prepare_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON", "secure_delete = ON"):
        connection.execute(f"PRAGMA {pragma}")


def _watch_file(engine: Engine, file: Path) -> None:
    """Fails if the file is removed or replaced. SQLite would keep committing to the deleted file."""
    first: int | None = None

    def check(*_event: object) -> None:
        nonlocal first
        try:
            inode = file.stat().st_ino
        except OSError:
            inode = None
        if first is None:
            first = inode
        elif inode != first:
            raise sqlite3.OperationalError("its file was removed or replaced. Put it back, or restore and start again")

    event.listen(engine, "do_connect", check)
    event.listen(engine, "checkout", check)


def _set_for_session(statements: str, connection: Any, _record: object) -> None:
    connection.execute(statements)
    connection.commit()


def _as_outage(context: ExceptionContext) -> OperationalError | None:
    """Maps the outages that the drivers report as other errors to OperationalError."""
    error = context.original_exception
    if context.is_pre_ping or not context.sqlalchemy_exception or isinstance(context.sqlalchemy_exception, OUTAGES):
        return None
    state = getattr(error, "sqlstate", None)
    if state == READ_ONLY:  # It has become a standby. New connections look for the primary.
        context.is_disconnect = True
    if context.is_disconnect or state in DAMAGED or type(error) is sqlite3.DatabaseError:
        return OperationalError(None, None, error, connection_invalidated=context.is_disconnect)
    return None
