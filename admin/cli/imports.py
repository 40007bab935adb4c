"""`vho user import`, `export` and `example`. Each loads `vho.intake` only when it runs."""

from __future__ import annotations

import codecs
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from itertools import count
from typing import TYPE_CHECKING, BinaryIO

import click
from sqlalchemy import select

from admin.cli import common
from vho.actors import COMMAND
from vho.people import organisations
from vho.people.cohort_models import Cohort
from vho.phrases import LANGUAGES, Language
from vho.refusals import NotFound, Refusal
from vho.work import Work

if TYPE_CHECKING:
    from vho.intake.changes import Action, Change
    from vho.intake.planning import Row

ROWS_AT_ONCE = 1000
MOST_SHOWN = 100
NEW = "new"


@click.command("import")
@click.argument("file", type=click.File("rb"))
@click.option("--org", required=True, metavar="SLUG")
@click.option("--dry-run", is_flag=True, help="Show the plan and change nobody.")
@click.option("--cohort", metavar="NAME", help="Put the new people in this cohort.")
@click.option("--invite", is_flag=True, help="Mail invitations to the new people. Without it, nothing is sent.")
@click.option("--name-order", type=click.Choice(["surname-first", "given-first"]), help="For whole names.")
@click.option("--date-order", type=click.Choice(["day-first", "month-first"]), help="For dates such as 03/04/2027.")
@click.option("--encoding", metavar="NAME", help="Such as windows-1250.")
@click.option("--sheet", metavar="NAME", help="One of several lists in a workbook.")
@click.option("--first-row", type=click.Choice(["headings", "person"]), help="If no heading is recognised.")
@click.option("--column", "columns", multiple=True, metavar="COLUMN=FIELD", help="By heading or letter. D= ignores D.")
@click.option("--namesake", "namesakes", multiple=True, metavar="ROW=USERNAME", help="Or ROW=new, or all=new.")
@click.option("--hash-scheme", metavar="NAME", help="Of password hashes that name none, such as MD5.")
@click.option("--legacy-attribute", metavar="NAME", help="In LDIF: what the old identifiers were computed from.")
def import_people(
    file: BinaryIO,
    org: str,
    dry_run: bool,
    cohort: str | None,
    invite: bool,
    columns: Sequence[str],
    namesakes: Sequence[str],
    hash_scheme: str | None,
    legacy_attribute: str | None,
    **answers: str | None,
) -> None:
    """Register and update people from a CSV, XLSX or LDIF file. A faulty file changes nothing."""
    from admin.cli import sheet_files
    from vho.intake import applying, planning, sheets
    from vho.intake.entries import Kind, Source

    with common.reading() as work:
        source = Source(Kind.FILE, organisations.find(work, org).id)
        cohort_id = None if cohort is None else _cohort_id(work, source.organisation_id, cohort)
    data, title = file.read(sheets.LARGEST_FILE + 1), click.format_filename(getattr(file, "name", "-"), shorten=True)
    entries, names = sheet_files.from_ldif(data, legacy_attribute), None
    if entries is None:
        entries, names = sheet_files.from_sheet(data, title, common.given(answers), columns)
    if hash_scheme:
        entries = [sheet_files.with_scheme(entry, hash_scheme) for entry in entries]

    with _progress("Checking", len(entries)) as progress:
        plan_id = planning.draft(common.runtime(), COMMAND, source, entries, title=title, progress=progress)
    with ExitStack() as unconfirmed:
        unconfirmed.callback(_discard, plan_id)
        _answer(plan_id, namesakes)
        _review(plan_id, names, dry_run)
        if dry_run:
            click.echo("This was a dry run: nobody was changed.")
            return
        with common.writing() as work:
            way = applying.Way.INVITATIONS if invite else applying.Way.NEITHER
            applying.confirm(work, plan_id, cohort_id=cohort_id, way=way)
        unconfirmed.pop_all()
    with _progress("Importing", len(entries)) as progress:
        applying.run(common.runtime(), plan_id, progress)
    _report(plan_id, names, invite)


@click.command()
@click.option("--org", required=True, metavar="SLUG")
@click.option("--bom", is_flag=True, help="Start with the mark by which Excel knows UTF-8.")
def export(org: str, bom: bool) -> None:
    """Print an organisation's people as CSV, in the form that `import` reads."""
    from vho.intake import sheets

    with common.writing() as work:
        data = sheets.export(work, organisations.find(work, org))
    click.echo(data if bom else data.removeprefix(codecs.BOM_UTF8), nl=False)


@click.command()
@click.option("--language", type=click.Choice(LANGUAGES), default="en")
def example(language: Language) -> None:
    """Print an example of the file that `import` reads."""
    from vho.intake import sheets

    click.echo(sheets.example(language), nl=False)


def _cohort_id(work: Work, organisation_id: int, name: str) -> int:
    cohorts = select(Cohort.name, Cohort.id).where(Cohort.organisation_id == organisation_id).order_by(Cohort.name)
    known: dict[str, int] = {row.name: row.id for row in work.execute(cohorts)}
    if name not in known:
        raise NotFound(f"The organisation has no cohort “{name}”. It has: {', '.join(known) or 'none'}.")
    return known[name]


@contextmanager
def _progress(label: str, total: int) -> Iterator[Callable[[int, int], None]]:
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
    from vho.intake import planning

    for offset in count(0, ROWS_AT_ONCE):
        with common.reading() as work:
            rows = planning.rows(work, planning.find(work, plan_id), action, offset=offset, limit=ROWS_AT_ONCE)
        yield from rows
        if len(rows) < ROWS_AT_ONCE:
            return


def _discard(plan_id: int) -> None:
    from vho.intake import planning

    with common.writing() as work:
        planning.discard(work, plan_id)


def _answer(plan_id: int, pairs: Sequence[str]) -> None:
    from vho.intake import planning
    from vho.intake.changes import Action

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
            planning.answer(work, plan_id, asked[place].number, choices[who])
    if f"all={NEW}" in pairs:
        planning.answer_all_new(common.runtime(), COMMAND, plan_id)


def _review(plan_id: int, names: Mapping[str, str] | None, dry_run: bool) -> None:
    """Refuses a plan that cannot be confirmed, after saying what is wrong with its rows."""
    from vho.intake import planning
    from vho.intake.changes import Action

    with common.reading() as work:
        plan = planning.find(work, plan_id)
        counts, obstacle = planning.counts(work, plan), planning.obstacle(work, plan)
        faulty, asked = (planning.rows(work, plan, kind, limit=MOST_SHOWN) for kind in (Action.FAULTY, Action.QUESTION))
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
    for row in faulty:
        _print_remarks(row.change, names)
    for row in asked:
        choices = " or ".join(f"--namesake {row.change.entry.place}={each.username}" for each in row.namesakes)
        click.echo(
            f"{_place(row.change, names)}: somebody has this name or address already. "
            f"Add {choices} if it is the same person, or else --namesake {row.change.entry.place}={NEW}.",
            err=True,
        )
    if max(counts[Action.FAULTY], counts[Action.QUESTION]) > MOST_SHOWN:
        click.echo(f"Only the first {MOST_SHOWN} rows of each kind are shown.", err=True)
    if obstacle:
        raise Refusal(f"{obstacle} Nothing was changed.")


def _report(plan_id: int, names: Mapping[str, str] | None, invite: bool) -> None:
    from vho.intake import planning
    from vho.intake.changes import Action

    with common.reading() as work:
        plan = planning.find(work, plan_id)
        counts, obstacle = planning.counts(work, plan), planning.obstacle(work, plan)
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
    for field, fix in {**change.notes, **change.faults}.items():
        column = f", {field}" if names is None else "" if field == "row" else f", column “{names.get(field, field)}”"
        click.echo(f"{_place(change, names)}{column}: {fix}", err=True)


def _place(change: Change, names: Mapping[str, str] | None) -> str:
    """LDIF has no columns, and lines for rows."""
    return f"{'Line' if names is None else 'Row'} {change.entry.place}"
