"""Reads and advances the tables' id sequences, so that a restore never reuses an id."""

from collections.abc import Collection, Iterable, Mapping

from sqlalchemy import Connection, Integer, Table, func, select, text

from vho.core.db.schema import Base

MARGIN = 1000
"""A margin for the ids that were issued after the journal's last entry, or without a journal."""


def of_stable_id_tables(connection: Connection) -> dict[str, int]:
    """The sequence values of the tables with stable ids, which are never reused (AUTOINCREMENT)."""
    stable = (table for table in Base.metadata.tables.values() if table.kwargs.get("sqlite_autoincrement"))
    return {table.name: read(connection, table) or 0 for table in stable}


def skip_past(connection: Connection, tables: Iterable[Table], issued: Collection[Mapping[str, int]]) -> None:
    """Skips every id that may have been issued: forms, mail and notes may still refer to rows that were lost."""
    for table in tables:
        last = max([read(connection, table) or 0, *(counters.get(table.name, 0) for counters in issued)])
        raise_to(connection, table, last + MARGIN)


def read(connection: Connection, table: Table) -> int | None:
    if connection.dialect.name == "sqlite":
        last = connection.execute(text("SELECT seq FROM sqlite_sequence WHERE name = :name"), {"name": table.name})
    else:
        last = connection.execute(text("SELECT pg_sequence_last_value(:name)"), {"name": _sequence(connection, table)})
    return last.scalar()


def raise_to(connection: Connection, table: Table, counter: int) -> None:
    """Sets the sequence to at least `counter`, so that not even a deleted row's id is issued again."""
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
    return connection.execute(text("SELECT pg_get_serial_sequence(quote_ident(:table), :key)"), names).scalar()
