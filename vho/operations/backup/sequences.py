"""The highest number that each table has given out."""

from collections.abc import Collection, Iterable, Mapping

from sqlalchemy import Connection, Integer, Table, func, select, text

from vho.core.db.schema import Base

SKIPPED = 1000
"""Room for the numbers that were given out after the journal's last entry, or with no journal."""


def of_numbered_tables(connection: Connection) -> dict[str, int]:
    """Those that promise never to use a number twice."""
    numbered = (table for table in Base.metadata.tables.values() if table.kwargs.get("sqlite_autoincrement"))
    return {table.name: read(connection, table) or 0 for table in numbered}


def skip_past(connection: Connection, tables: Iterable[Table], given_out: Collection[Mapping[str, int]]) -> None:
    """Forms, mail and people's notes may still name a row that the restore lost."""
    for table in tables:
        last = max([read(connection, table) or 0, *(counters.get(table.name, 0) for counters in given_out)])
        raise_to(connection, table, last + SKIPPED)


def read(connection: Connection, table: Table) -> int | None:
    if connection.dialect.name == "sqlite":
        last = connection.execute(text("SELECT seq FROM sqlite_sequence WHERE name = :name"), {"name": table.name})
    else:
        last = connection.execute(text("SELECT pg_sequence_last_value(:name)"), {"name": _sequence(connection, table)})
    return last.scalar()


def raise_to(connection: Connection, table: Table, counter: int) -> None:
    """So that no number is given out twice, not even that of an erased person."""
    key = next(iter(table.primary_key), None)
    if key is None or len(table.primary_key) > 1 or not isinstance(key.type, Integer):
        return
    values = {"name": table.name, "last": max(counter, connection.scalar(select(func.max(key))) or 0)}
    if not values["last"]:
        return
    if connection.dialect.name != "sqlite":
        if sequence := _sequence(connection, table):
            connection.execute(text("SELECT setval(:name, :last)"), values | {"name": sequence})
    elif "AUTOINCREMENT" in connection.scalar(text("SELECT sql FROM sqlite_master WHERE name = :name"), values):
        connection.execute(text("DELETE FROM sqlite_sequence WHERE name = :name"), values)
        connection.execute(text("INSERT INTO sqlite_sequence VALUES (:name, :last)"), values)


def _sequence(connection: Connection, table: Table) -> str | None:
    if len(table.primary_key) != 1:
        return None
    names = {"table": table.name, "key": next(iter(table.primary_key)).name}
    found: str | None = connection.scalar(text("SELECT pg_get_serial_sequence(quote_ident(:table), :key)"), names)
    return found
