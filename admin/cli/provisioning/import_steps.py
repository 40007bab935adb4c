"""The steps of `vho user import` around its plan: reading the file, answering, reviewing and reporting."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import count

import click
from sqlalchemy import select

from admin.cli import common
from vho.core.actors import COMMAND
from vho.core.errors import NotFound, Refusal
from vho.core.work import Work
from vho.models.cohorts import Cohort
from vho.provisioning.plans import plans
from vho.provisioning.plans.changes import Action, Change
from vho.provisioning.plans.plans import Row

ROWS_AT_ONCE = 1000
MOST_SHOWN = 100
NEW = "new"


def cohort_named(work: Work, organisation_id: int, name: str) -> int:
    cohorts = select(Cohort.name, Cohort.id).where(Cohort.organisation_id == organisation_id).order_by(Cohort.name)
    known: dict[str, int] = {row.name: row.id for row in work.execute(cohorts)}
    if name not in known:
        raise NotFound(f"The organisation has no cohort “{name}”. It has: {', '.join(known) or 'none'}.")
    return known[name]


@contextmanager
def progress(label: str, total: int) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal. A log gets a line for each tenth of a long file."""
    with click.progressbar(
        length=total, label=label, show_pos=True, file=sys.stderr, hidden=not sys.stderr.isatty()
    ) as bar:
        reached = 0

        def advance(done: int, _total: int) -> None:
            nonlocal reached
            if bar.hidden and total >= ROWS_AT_ONCE and 10 * done // total > 10 * reached // total:
                click.echo(f"{label} {done}/{total}", err=True)
            bar.update(done - reached)
            reached = done

        yield advance
        advance(total, total)


def _rows(plan_id: int, action: Action) -> Iterator[Row]:
    for offset in count(0, ROWS_AT_ONCE):
        with common.reading() as work:
            rows = plans.rows(work, plans.find(work, plan_id), action, offset=offset, limit=ROWS_AT_ONCE)
        yield from rows
        if len(rows) < ROWS_AT_ONCE:
            return


def discard(plan_id: int) -> None:
    with common.writing() as work:
        plans.discard(work, plan_id)


def answer(plan_id: int, pairs: Sequence[str]) -> None:
    asked = {str(row.change.entry.place): row for row in _rows(plan_id, Action.QUESTION)} if pairs else {}
    for place, _equals, who in (pair.lower().partition("=") for pair in pairs if pair != f"all={NEW}"):
        if not who or not place.isdecimal():
            raise click.BadParameter("write ROW=USERNAME, ROW=new or all=new.", param_hint="--namesake")
        if place not in asked:
            click.echo(f"Row {place} needs no answer.", err=True)
            continue
        choices: dict[str, int | None] = {NEW: None, **{each.username: each.id for each in asked[place].namesakes}}
        if who not in choices:
            raise Refusal(f"For row {place}, choose one of: {', '.join(choices)}.")
        with common.writing() as work:
            plans.answer(work, plan_id, asked[place].number, choices[who])
    if f"all={NEW}" in pairs:
        plans.answer_all_new(common.runtime(), COMMAND, plan_id)


def review(plan_id: int, names: Mapping[str, str] | None, dry_run: bool) -> None:
    """Refuses a plan that cannot be confirmed, after saying what is wrong with its rows."""
    with common.reading() as work:
        plan = plans.find(work, plan_id)
        counts, obstacle = plans.counts(work, plan), plans.obstacle(work, plan)
        invalid, asked = (plans.rows(work, plan, kind, limit=MOST_SHOWN) for kind in (Action.FAULTY, Action.QUESTION))
    if dry_run:
        for action in (Action.CREATE, Action.UPDATE):
            for change in (row.change for row in _rows(plan_id, action)):
                what = f"{change.person.username}: {', '.join(change.fields)}" if change.person else change.username
                click.echo(f"{_place(change, names)}: {action} {what}")
                _print_remarks(change, names)
        click.echo(
            f"{counts[Action.CREATE]} to create, {counts[Action.UPDATE]} to update, "
            f"{counts[Action.UNCHANGED]} unchanged."
        )
    for row in invalid:
        _print_remarks(row.change, names)
    for row in asked:
        choices = " or ".join(f"--namesake {row.change.entry.place}={each.username}" for each in row.namesakes)
        click.echo(
            f"{_place(row.change, names)}: somebody has this name, address or external ID already. "
            f"Add {choices} if it is the same person, or else --namesake {row.change.entry.place}={NEW}.",
            err=True,
        )
    if max(counts[Action.FAULTY], counts[Action.QUESTION]) > MOST_SHOWN:
        click.echo(f"Only the first {MOST_SHOWN} rows of each kind are shown.", err=True)
    if obstacle:
        raise Refusal(f"{obstacle} Nothing was changed.")


def report(plan_id: int, names: Mapping[str, str] | None, invite: bool) -> None:
    with common.reading() as work:
        plan = plans.find(work, plan_id)
        counts, obstacle = plans.counts(work, plan), plans.obstacle(work, plan)
    if obstacle:
        raise Refusal(f"Stopped after {plan.done} of {plan.total} rows. {obstacle}")
    for action in (Action.CREATE, Action.UPDATE, Action.UNCHANGED, Action.SKIPPED):
        for row in _rows(plan_id, action):
            _print_remarks(row.change, names)
    click.echo(
        f"{counts[Action.CREATE]} created, {counts[Action.UPDATE]} updated, {counts[Action.UNCHANGED]} unchanged."
    )
    if counts[Action.CREATE]:
        click.echo("Invitations are on their way to those who have an address." if invite else "No mail was sent.")
    if counts[Action.SKIPPED]:
        raise Refusal(f"Rows skipped, because something changed during the import: {counts[Action.SKIPPED]}.")


def _print_remarks(change: Change, names: Mapping[str, str] | None) -> None:
    for field, fix in {**change.notes, **change.errors}.items():
        column = f", {field}" if names is None else "" if field == "row" else f", column “{names.get(field, field)}”"
        click.echo(f"{_place(change, names)}{column}: {fix}", err=True)


def _place(change: Change, names: Mapping[str, str] | None) -> str:
    """An LDIF file has lines in place of rows."""
    return f"{'Line' if names is None else 'Row'} {change.entry.place}"
