"""Dumps and loads tables as JSON Lines, alike on both databases. The schema is reflected, not read from the models."""

import json
import warnings
from base64 import b64decode, b64encode
from collections.abc import Callable, Generator, Iterable, Iterator
from datetime import date, datetime
from typing import Any

import sqlalchemy as sql
from sqlalchemy import Column, Connection, Table, func

from vho.core import batching
from vho.operations.backup import sequences
from vho.operations.backup.archive import Damaged, TableEntry

BATCH = 500
TRANSIENT = frozenset(
    {
        *("sessions", "session_services", "sign_ins", "artifacts", "logouts", "logout_parties"),
        *("admin_sessions", "admin_sign_ins", "submissions", "leases", "logout_queue"),
        *("bulk_runs", "bulk_rows"),
    }
)
"""Their rows are not backed up: a session that has ended since the backup must not come back, nor a bulk
action go on."""
DECODERS: dict[type, Callable[[str], Any]] = {
    sql.LargeBinary: b64decode,
    sql.DateTime: datetime.fromisoformat,
    sql.Date: date.fromisoformat,
}


def reflect(connection: Connection) -> list[Table]:
    """In dependency order."""
    return [table for table in schema(connection).sorted_tables if table.name != "alembic_version"]


def schema(connection: Connection, only: list[str] | None = None) -> sql.MetaData:
    found = sql.MetaData()
    with warnings.catch_warnings():
        # A backup holds no indexes: the migrations make them.
        warnings.filterwarnings("ignore", "Skipped unsupported reflection of expression-based index")
        found.reflect(connection, only=only)
    return found


def describe(connection: Connection, table: Table) -> TableEntry:
    count = sql.select(func.count()).select_from(table)
    rows = 0 if table.name in TRANSIENT else connection.execute(count).scalar_one()
    return TableEntry(columns=list(table.columns.keys()), rows=rows, counter=sequences.read(connection, table))


def dump(connection: Connection, table: Table) -> Generator[bytes, None, None]:
    if table.name in TRANSIENT:
        return
    columns = (sql.cast(column, sql.Text) if _is_json(column) else column for column in table.columns)
    encode = json.JSONEncoder(separators=(",", ":"), default=_encode).encode
    with connection.execute(sql.select(*columns).execution_options(yield_per=BATCH)) as rows:
        for batch in rows.partitions(BATCH):
            yield "".join(f"{encode(tuple(row))}\n" for row in batch).encode()


def load(connection: Connection, table: Table, entry: TableEntry, lines: Iterable[bytes]) -> None:
    if sorted(entry.columns) != sorted(table.columns.keys()):
        raise Damaged(f"the columns of {table.name} are not those of its schema")
    columns = [table.columns[name] for name in entry.columns]
    # Without a type, the text of a JSON value is stored as it is.
    target = sql.table(table.name, *(sql.column(c.name, None if _is_json(c) else c.type) for c in columns))
    loaded = 0
    for batch in batching.chunks(_rows(columns, lines), BATCH):
        connection.execute(sql.insert(target), batch)
        loaded += len(batch)
    if loaded != entry.rows:
        raise Damaged(f"{table.name} has {loaded} of {entry.rows} rows")
    sequences.raise_to(connection, table, entry.counter or 0)


def _rows(columns: list[Column[Any]], lines: Iterable[bytes]) -> Iterator[dict[str, Any]]:
    names = [column.name for column in columns]
    decoders = [(c.name, read) for c in columns for kind, read in DECODERS.items() if isinstance(c.type, kind)]
    for line in lines:
        try:
            row = dict(zip(names, json.loads(line), strict=True))
            yield row | {name: read(row[name]) for name, read in decoders if row[name] is not None}
        except (ValueError, TypeError, RecursionError):
            raise Damaged(f"a row of {columns[0].table.name} cannot be read") from None


def _encode(value: bytes | date) -> str:
    return value.isoformat() if isinstance(value, date) else b64encode(value).decode()


def _is_json(column: Column[Any]) -> bool:
    return isinstance(column.type, sql.JSON)
