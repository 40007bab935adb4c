"""Printing the result of a directory sync or dry run."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict

import click

from admin.cli import common
from vho.core.errors import Refusal
from vho.models.directories import SyncOutcome, SyncRun
from vho.people.accounts import dropped_values
from vho.people.accounts.dropped_values import Dropped
from vho.people.directories import directories, group_links
from vho.provisioning.directory import results
from vho.provisioning.plans import plans
from vho.provisioning.plans.changes import Action

DROPPED = "These values are left out:"


def report_run(run: SyncRun, record: Mapping[str, object]) -> None:
    """Prints the run, then refuses if it or any of its entries was not applied."""
    with common.reading() as work:
        directory, unapplied = directories.find(work, run.directory_id), results.unapplied(work, run)
        stored = dropped_values.of_source(work, directories.source_key(directory))
        unfilled = [link.name for link in group_links.of_directory(work, directory) if link.needs_choice]
    dropped = _rows((account.username, one) for account, one in stored if one.value)
    invalid = [asdict(one) for one in unapplied]
    if common.wants_json():
        click.echo(common.to_json({**record, "dropped": dropped, "unapplied": invalid, "unfilled_groups": unfilled}))
    else:
        click.echo(common.record(record))
        _print_section(DROPPED, dropped)
        _print_section("These entries were applied only in what they take away:", invalid, ["person", "faults"])
        _print_section("The directory no longer fills these groups:", [{"group": name} for name in unfilled])
    if run.outcome == SyncOutcome.STOPPED:
        raise Refusal(f"{run.cause['en']} If they have really left, sync again with --accept {run.id}.")
    if run.outcome != SyncOutcome.DONE:
        raise Refusal(run.cause["en"])
    # An entry that awaits adoption is a normal step of a migration, so it does not count.
    if count := sum(results.ADOPTION not in one.faults for one in unapplied):
        raise Refusal(f"Entries that could not be applied: {count}. The others were.")


def print_plan(plan_id: int) -> None:
    with common.reading() as work:
        plan = plans.find(work, plan_id)
        counts = {action.value: count for action, count in plans.counts(work, plan).items()}
        changes = [row.change for action in Action for row in plans.rows(work, plan, action, limit=plan.total)]
    rows = [
        {
            "action": change.action.value,
            "person": results.who(change),
            "fields": [] if change.action is Action.CREATE else list(change.fields),
            "faults": {name: str(error) for name, error in change.errors.items()},
        }
        for change in changes
        if change.action is not Action.UNCHANGED
    ]
    dropped = _rows((results.who(change), one) for change in changes for one in change.dropped)
    if common.wants_json():
        click.echo(common.to_json({"counts": counts, "changes": rows, "dropped": dropped}))
        return
    click.echo(common.table(rows, empty="Nothing would change."))
    _print_section(DROPPED, dropped)
    click.echo(", ".join(f"{count} {action}" for action, count in counts.items()) + ". This was a dry run.")


def _rows(dropped: Iterable[tuple[str, Dropped]]) -> list[dict[str, str]]:
    return [{"person": who, "field": one.field, "value": one.value, "reason": one.reason["en"]} for who, one in dropped]


def _print_section(heading: str, rows: Sequence[Mapping[str, object]], columns: Sequence[str] = ()) -> None:
    if rows:
        click.echo(f"\n{heading}\n{common.table(rows, columns)}")
