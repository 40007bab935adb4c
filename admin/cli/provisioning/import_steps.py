"""The steps of `vho user import` around its plan: answering, reviewing and reporting."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import count

import click
from sqlalchemy import select

from admin.cli import common
from vho.attributes.catalogue import BIRTH_DATE
from vho.core import sanitize
from vho.core.actors import COMMAND
from vho.core.errors import NotFound, Refusal
from vho.core.work import Work
from vho.models.cohorts import Cohort
from vho.people.accounts.accounts import Account
from vho.provisioning.entries import Entry
from vho.provisioning.plans import admission, likeness, plans, questions, summaries
from vho.provisioning.plans.changes import Action, Change
from vho.provisioning.plans.inviting import Outcome
from vho.provisioning.plans.plans import Row

ROWS_AT_ONCE = 1000
MOST_SHOWN = 100
NEW, SKIP = "new", "skip"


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
            raise click.BadParameter("write ROW=USERNAME, ROW=new, ROW=skip or all=new.", param_hint="--namesake")
        if place not in asked:
            click.echo(f"Row {place} needs no answer.", err=True)
            continue
        choices: dict[str, int | None] = {NEW: None, **{each.username: each.id for each in asked[place].namesakes}}
        allowed = [*choices, *([SKIP] if asked[place].twin else [])]
        if who not in allowed:
            raise Refusal(f"For row {place}, choose one of: {', '.join(allowed)}.")
        with common.writing() as work:
            if who in choices:
                questions.answer(work, plan_id, asked[place].number, choices[who])
            else:
                questions.leave_out(work, plan_id, asked[place].number)
    if f"all={NEW}" in pairs:
        questions.answer_all_new(common.runtime(), COMMAND, plan_id)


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
        click.echo(_ask(row, names), err=True)
    if max(counts[Action.FAULTY], counts[Action.QUESTION]) > MOST_SHOWN:
        click.echo(f"Only the first {MOST_SHOWN} rows of each kind are shown.", err=True)
    if obstacle:
        raise Refusal(f"{obstacle} Nothing was changed.")


def _ask(row: Row, names: Mapping[str, str] | None) -> str:
    entry, option = row.change.entry, f"--namesake {row.change.entry.place}"
    lines = [f"{_place(row.change, names)}: {_described(entry)} may be a duplicate. Add one of:"]
    for account in row.namesakes:
        use = f"{'activated' if account.activated_at else 'not activated'}, last day {account.expires_on}"
        lines.append(f"  {option}={account.username}  (the same person as {_described(account)}; {use})")
    if row.twin:
        lines.append(f"  {option}={SKIP}  (the same person as in row {row.twin.place}: {_described(row.twin)})")
    lines.append(f"  {option}={NEW}  (someone else{', who does not get the code' if row.change.code_holders else ''})")
    return "\n".join(map(sanitize.strip_controls, lines))


def _described(one: Entry | Account) -> str:
    fields = ("given_name", "surname", "mail")
    given, surname, mail = (one.fields.get(name) if isinstance(one, Entry) else getattr(one, name) for name in fields)
    values = [text for name in (*likeness.CODES, BIRTH_DATE) for text in one.attributes.get(name, ())]
    return ", ".join(filter(None, [" ".join(filter(None, (given, surname))), mail, *values]))


def foretell(plan_id: int, cohort_id: int | None, only_new: bool) -> None:
    """For a dry run: whether the cohort fits, and what it would do to the people who exist already."""
    with common.reading() as work:
        admission.check(work, plan := plans.find(work, plan_id), cohort_id)
        if cohort_id is None or only_new:
            return
        forecast = summaries.forecast(work, plan)
    if joining := forecast.known - forecast.cohorts[cohort_id]:
        click.echo(f"Registered already, and would join the cohort: {joining}. To leave them out, add --only-new.")


def report(plan_id: int, names: Mapping[str, str] | None) -> None:
    with common.reading() as work:
        plan = plans.find(work, plan_id)
        counts, obstacle, result = plans.counts(work, plan), plans.obstacle(work, plan), summaries.result(work, plan)
    if obstacle:
        raise Refusal(f"Stopped after {plan.done} of {plan.total} rows. {obstacle}")
    for action in (Action.CREATE, Action.UPDATE, Action.UNCHANGED, Action.SKIPPED):
        for row in _rows(plan_id, action):
            _print_remarks(row.change, names)
    click.echo(
        f"{counts[Action.CREATE]} created, {counts[Action.UPDATE]} updated, {counts[Action.UNCHANGED]} unchanged."
    )
    if result.joined:
        click.echo(f"Registered already, and joined the cohort: {result.joined}.")
    for outcome, number in result.invitations.items():
        click.echo(f"{'Not invited, without --invite' if outcome is Outcome.POSTPONED else outcome.label}: {number}.")
    if result.invitations and Outcome.INVITED not in result.invitations:
        click.echo("No mail was sent.")
    if counts[Action.SKIPPED]:
        raise Refusal(f"Rows skipped, for the reasons above: {counts[Action.SKIPPED]}.")


def _print_remarks(change: Change, names: Mapping[str, str] | None) -> None:
    for field, fix in {**change.notes, **change.errors}.items():
        column = f", {field}" if names is None else "" if field == "row" else f", column “{names.get(field, field)}”"
        click.echo(f"{_place(change, names)}{column}: {fix}", err=True)


def _place(change: Change, names: Mapping[str, str] | None) -> str:
    """An LDIF file has lines in place of rows."""
    return f"{'Line' if names is None else 'Row'} {change.entry.place}"
