"""What the commands share: the instance, the operator's unit of work, and printing."""

import json
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from functools import partial, reduce
from pathlib import Path
from typing import Any

import click

from vho.core import sanitize
from vho.core.actors import COMMAND
from vho.core.db import storage
from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.operations import instance

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
file_option = partial(click.option, type=FILE)
day_option = partial(click.option, type=click.DateTime(["%Y-%m-%d"]), metavar="YYYY-MM-DD")
org_option = partial(click.option, "--org", "slug", metavar="SLUG")
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def home() -> Path:
    return Path(click.get_current_context().meta["home"])


def runtime() -> Runtime:
    """Opened at first use. A caller with a runtime of its own passes it as the context's object."""
    root = click.get_current_context().find_root()
    if not isinstance(root.obj, Runtime):
        root.obj = instance.open_runtime(home())
        root.call_on_close(root.obj.engine.dispose)
    return root.obj


@contextmanager
def opened() -> Iterator[Runtime]:
    """The runtime, for a verb that opens its own transactions. A database error becomes a refusal."""
    with instance.explaining_errors(runtime().engine), _journalled(runtime()):
        yield runtime()


@contextmanager
def reading() -> Iterator[Work]:
    with instance.explaining_errors(runtime().engine), runtime().reading(COMMAND) as work:
        yield work


@contextmanager
def writing() -> Iterator[Work]:
    with opened() as current, current.writing(COMMAND) as work:
        yield work


@contextmanager
def _journalled(current: Runtime) -> Iterator[None]:
    """Updates the journal after a command, since no scheduler may be running to record its revocations."""
    if current.settings.backup.folder is None:
        yield
        return
    # Not at the top, where they would slow every command.
    from vho.operations.backup.journal import journal_writer, timelines

    with current.reading(COMMAND) as work:
        before = timelines.last_audit_id(work)
    try:
        yield
    finally:
        try:
            journal_writer.record_command(current, after=before)
        except (Refusal, *storage.OUTAGES) as error:
            click.echo(f"The journal was not brought up to date: {storage.cause_of(error)}", err=True)


def options(*declared: Decorator) -> Decorator:
    """One decorator for options that several commands share."""
    return lambda command: reduce(lambda decorated, option: option(decorated), reversed(declared), command)


def given(values: Mapping[str, Any]) -> dict[str, Any]:
    """The options that were given on the command line."""
    return {name: value for name, value in values.items() if value not in (None, ())}


def read_password(longest: int, *, is_new: bool) -> str:
    if sys.stdin.isatty():
        return str(click.prompt("Password", hide_input=True, confirmation_prompt=is_new))
    try:
        return sys.stdin.buffer.readline(8 * longest).decode("utf-8-sig").rstrip("\r\n")
    except UnicodeDecodeError:
        raise Refusal("Give the password on standard input as UTF-8.") from None


def print_json(value: object) -> None:
    click.echo(json.dumps(value, indent=2, ensure_ascii=False, default=_plain))


def print_table(rows: Sequence[Mapping[str, object]], columns: Sequence[str], *, as_json: bool, empty: str) -> None:
    """JSON gets every key of each row; the table only `columns`."""
    if as_json:
        print_json(rows)
    elif not rows:
        click.echo(empty)
    else:
        heading = [column.replace("_", " ").upper() for column in columns]
        lines = [heading, *([_cell(row[column]) for column in columns] for row in rows)]
        widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
        click.echo("\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines))


def print_record(record: Mapping[str, object], *, as_json: bool) -> None:
    if as_json:
        print_json(record)
        return
    width = max(map(len, record), default=0)
    for key, value in record.items():
        click.echo(f"{key.replace('_', ' '):{width}}  {_cell(value)}")


def _plain(value: object) -> str:
    return value.isoformat() if isinstance(value, date) else str(value)


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {_cell(inner)}" for key, inner in value.items()) or "-"
    if isinstance(value, list | tuple):
        return ", ".join(map(_cell, value)) or "-"
    return "-" if value in (None, "") else sanitize.controls_to_spaces(_plain(value))
