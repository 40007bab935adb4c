"""For commands that say what else their verb does, in the words of its confirmation page."""

from collections.abc import Callable

import click

from admin.cli import common
from vho.core.actors import COMMAND
from vho.core.work import Work

NOTHING_CHANGED = "This is a dry run, so nothing was changed."

dry_run_option = click.option("--dry-run", is_flag=True, help="Only say what else it would do.")


def run(verb: Callable[[Work], object], *, dry_run: bool = False) -> list[str]:
    """Returns what else the verb did, or would do."""
    from admin.consequences import rehearsal  # Not at the top, where it would slow every command of its noun.

    if dry_run:
        with common.opened() as runtime:
            return rehearsal.rehearse(runtime, COMMAND, verb).in_words()
    with common.writing() as work:
        return rehearsal.perform(work, verb).in_words()


def report(outcome: str, *further: object, dry_run: bool = False) -> None:
    click.echo("\n".join(map(str, [NOTHING_CHANGED if dry_run else outcome, *further])))
