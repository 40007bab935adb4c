"""For commands that say what else their verb does, in the words of its confirmation page."""

import click

from admin.cli import common
from admin.consequences import rehearsal
from admin.consequences.authority import Change
from vho.core.actors import COMMAND

NOTHING_CHANGED = "This is a dry run, so nothing was changed."

dry_run_option = click.option("--dry-run", is_flag=True, help="Only say what else it would do.")


def run(verb: rehearsal.Verb, *, dry_run: bool) -> Change:
    if dry_run:
        with common.opened() as runtime:
            return rehearsal.rehearse(runtime, COMMAND, verb)
    with common.writing() as work:
        return rehearsal.perform(work, verb)


def report(outcome: str, *further: object, dry_run: bool = False) -> None:
    click.echo("\n".join(map(str, [NOTHING_CHANGED if dry_run else outcome, *further])))
