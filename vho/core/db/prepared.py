"""Prepared statements for the sign-on's hot path, compiled once and passed straight to the driver.

SQLAlchemy still writes the SQL, converts values and reports errors. Only its overhead for each execution is skipped,
which costs several times as much as the query.
"""

from collections import namedtuple
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from sqlalchemy import Connection, Dialect, Executable, Insert
from sqlalchemy.sql.compiler import SQLCompiler

Record: TypeAlias = Any
"""A named tuple of the statement's columns."""


class Prepared:
    """For a statement whose SQL is the same for any parameters: so no IN with a list, and no default made in Python.

    Give a function if the statement depends on the database. An INSERT or UPDATE sets the columns that get a parameter.
    """

    def __init__(self, statement: Executable | Callable[[Connection], Executable]) -> None:
        self._statement = statement
        self._compiled: dict[tuple[str, ...], _Compiled] = {}

    def run(self, connection: Connection, parameters: Mapping[str, Any]) -> list[Record]:
        key = (connection.dialect.name, *parameters)
        if (compiled := self._compiled.get(key)) is None:
            statement = self._statement if isinstance(self._statement, Executable) else self._statement(connection)
            compiled = self._compiled[key] = _Compiled(statement, connection.dialect, list(parameters))
        return list(map(compiled.read, send(connection, compiled.sql, compiled.bind(parameters))))


def send(connection: Connection, sql: str, parameters: Any = ()) -> Sequence[Sequence[Any]]:
    """Executes SQL on the raw cursor. The engine's event listeners still see the statement and any error."""
    listeners, cursor = connection.engine.dispatch, connection.connection.cursor()
    for listener in listeners.before_cursor_execute:
        listener(connection, cursor, sql, parameters, None, False)
    try:
        cursor.execute(sql, parameters)
        rows = cursor.fetchall() if cursor.description else ()
    except BaseException as error:
        connection._handle_dbapi_exception(error, sql, parameters, cursor, None)
    for listener in listeners.after_cursor_execute:
        listener(connection, cursor, sql, parameters, None, False)
    return rows


class _Compiled:
    def __init__(self, statement: Any, dialect: Dialect, given: list[str]) -> None:
        if isinstance(statement, Insert):
            statement = statement.inline()  # Otherwise PostgreSQL gets an implicit RETURNING.
        compiled: SQLCompiler = statement.compile(dialect=dialect, column_keys=given)
        if compiled.post_compile_params or compiled.insert_prefetch or compiled.update_prefetch:
            raise TypeError(f"This statement needs SQLAlchemy at each execution: {compiled}")
        finished = compiled.construct_expanded_state(dict.fromkeys(given))
        self.sql, self._order = finished.statement, finished.positiontup
        self._constants: dict[str, Any] = {}
        self._writers: list[tuple[str, Callable[[Any], Any]]] = []
        for parameter, name in compiled.bind_names.items():
            write = parameter.type.dialect_impl(dialect).bind_processor(dialect)
            if name not in given:
                self._constants[name] = write(parameter.value) if write else parameter.value
            elif write:
                self._writers.append((name, write))
        columns = list(statement.exported_columns)
        readers = (column.type.dialect_impl(dialect).result_processor(dialect, None) for column in columns)
        self._readers = [(place, read) for place, read in enumerate(readers) if read]
        self._record: Any = namedtuple("Record", [column.key for column in columns], rename=True)  # type: ignore[misc]

    def bind(self, parameters: Mapping[str, Any]) -> Any:
        values = {**self._constants, **parameters}
        for name, write in self._writers:
            values[name] = write(parameters[name])
        return values if self._order is None else [values[name] for name in self._order]

    def read(self, row: Sequence[Any]) -> Record:
        values = list(row)
        for place, read in self._readers:
            if values[place] is not None:
                values[place] = read(values[place])
        return self._record._make(values)
