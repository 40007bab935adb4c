"""Renders the command reference from the Click commands. `make docs` runs it."""

import inspect
from collections.abc import Iterator

import click

from admin.cli import NOUNS, main

INTRODUCTION = """\
<!-- Generated from the commands by `make docs` -->

# Commands

Every command takes `--help` and `--home`. [Interfaces](../interfaces.md#commands) gives the exit statuses, and says
what stays stable.
"""


def render() -> str:
    root = click.Context(main, info_name="vho")
    index = ["| Command | For |", "|---|---|"]
    index += [f"| [`vho {noun}`](#vho-{noun}) | {summary} |" for noun, summary in NOUNS.items()]
    return "\n".join([INTRODUCTION, *index, *_subcommands(root, level=2), ""])


def _subcommands(parent: click.Context, level: int) -> Iterator[str]:
    if not isinstance(parent.command, click.Group):
        return
    for name in parent.command.list_commands(parent):
        command = parent.command.get_command(parent, name)
        if command and not command.hidden:
            context = click.Context(command, parent, info_name=name)
            yield f"\n{'#' * level} {context.command_path}\n"
            yield from _description(context)
            yield from _subcommands(context, level + 1)


def _description(context: click.Context) -> Iterator[str]:
    command = context.command
    paragraphs = inspect.cleandoc(command.help or "").split("\n\n") + ([command.epilog] if command.epilog else [])
    # Click marks a preformatted paragraph with a backspace.
    yield "\n\n".join(f"```{text[1:]}\n```" if text.startswith("\b") else text for text in paragraphs)
    if isinstance(command, click.Group):
        return
    yield f"\n```\n{context.command_path} {' '.join(command.collect_usage_pieces(context))}\n```"
    options = [option for option in command.params if isinstance(option, click.Option) and option.name != "home"]
    rows = [_row(*record) for option in options if (record := option.get_help_record(context))]
    if rows:
        yield from ("\n| Option | Meaning |", "|---|---|", *rows)


def _row(usage: str, meaning: str) -> str:
    cells = (cell.replace("|", r"\|") for cell in (f"`{usage}`", meaning))
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    print(render(), end="")
