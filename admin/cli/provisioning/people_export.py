"""`vho user export`."""

import codecs
import sys
from typing import Literal

import click

from admin.cli import common
from vho.core.actors import COMMAND
from vho.core.i18n import LANGUAGES, Language
from vho.people.listing import listing
from vho.people.organisations import organisations


@click.command()
@click.option("--org", required=True, metavar="SLUG")
@click.option("--bom", is_flag=True, help="Start the CSV with a byte order mark, which Excel needs.")
@click.option("--format", "file_format", type=click.Choice(["csv", "xlsx"]), default="csv", help="By default csv.")
@click.option("--language", type=click.Choice(LANGUAGES), help="Write the file for a reader of this language.")
def export(org: str, bom: bool, file_format: Literal["csv", "xlsx"], language: Language | None) -> None:
    """Print an organisation's people, in a form that `import` reads.

    As XLSX, or with --language, it is the file that the list of people exports, with status, cohort and first day.
    """
    from vho.provisioning.sheets import writing

    if file_format == "xlsx" and sys.stdout.isatty():
        raise click.UsageError("A workbook cannot be shown in a terminal. Add > people.xlsx to the command.")
    if file_format == "csv" and not language:
        with common.writing() as work:
            data = writing.export(work, organisations.find(work, org))
        click.echo(data if bom else data.removeprefix(codecs.BOM_UTF8), nl=False)
        return
    with common.reading() as work:
        people = listing.people(work, listing.PeopleQuery(organisation=organisations.find(work, org)))
    with common.opened() as runtime:
        data = writing.export_listed(runtime, COMMAND, people, file_format=file_format, language=language or "en")
    click.echo(data, nl=False)
