"""What the commands share: the instance, the operator's unit of work, options, and output as text or JSON."""

import json
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from datetime import date
from functools import partial, reduce, wraps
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
json_option = click.option(
    "--json",
    is_flag=True,
    expose_value=False,
    callback=lambda context, _option, is_set: context.meta.update(json=is_set),
    help="Print JSON.",
)


class Noun(click.Group):
    """A command made by `reads` or `writes` gets a unit of work. What it returns is printed once that has ended."""

    def reads(self, name: str | None = None) -> Callable[[Callable[..., str]], click.Command]:
        """The command also takes --json."""
        return lambda function: json_option(self._add(name, function, reading))

    def writes(self, name: str | None = None) -> Callable[[Callable[..., str]], click.Command]:
        return lambda function: self._add(name, function, writing)

    def _add(
        self, name: str | None, function: Callable[..., str], transaction: Callable[[], AbstractContextManager[Work]]
    ) -> click.Command:
        @wraps(function)
        def run(**parameters: Any) -> None:
            with transaction() as work:
                output = function(work, **parameters)
            click.echo(output)

        return self.command(name)(run)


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


def wants_json() -> bool:
    return bool(click.get_current_context().meta.get("json"))


def to_json(value: object) -> str:
    return json.dumps(value, indent=2, ensure_ascii=False, default=_plain)


def table(rows: Sequence[Mapping[str, object]], columns: Sequence[str] = (), *, empty: str = "") -> str:
    """With --json, every key of each row. Otherwise only `columns`, if any are named."""
    if wants_json():
        return to_json(rows)
    if not rows:
        return empty
    columns = columns or list(rows[0])
    heading = [column.replace("_", " ").upper() for column in columns]
    lines = [heading, *([_cell(row[column]) for column in columns] for row in rows)]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def record(fields: Mapping[str, object]) -> str:
    if wants_json():
        return to_json(fields)
    width = max(map(len, fields), default=0)
    return "\n".join(f"{key.replace('_', ' '):{width}}  {_cell(value)}" for key, value in fields.items())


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
