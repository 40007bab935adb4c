"""`vho document`: the terms of use and the privacy notice."""

from typing import BinaryIO

import click

from admin.cli import common
from vho.core.i18n import LANGUAGES
from vho.core.text_files import decode
from vho.people.organisations import documents
from vho.people.organisations.documents import DocumentType

kind_argument = click.argument("kind", type=click.Choice([kind.value for kind in DocumentType]))


document = click.Group(help="The terms of use and the privacy notice, as Markdown in both languages.")


@document.command()
@kind_argument
@click.option("--language", type=click.Choice(LANGUAGES), default="en", show_default=True)
@common.json_option
def show(kind: str, language: str, as_json: bool) -> None:
    """Print the current text."""
    with common.reading() as work:
        current = documents.current(work, DocumentType(kind))
    if as_json:
        common.print_json({name: getattr(current, name) for name in ("kind", "version", "published_at", *LANGUAGES)})
    else:
        click.echo(getattr(current, language))


@document.command()
@kind_argument
@click.option("--en", type=click.File("rb"), required=True, metavar="FILE")
@click.option("--hu", type=click.File("rb"), required=True, metavar="FILE")
def publish(kind: str, en: BinaryIO, hu: BinaryIO) -> None:
    """Publish a new version. Everyone must accept new terms at their next sign-on."""
    english, hungarian = (decode(file.read(5 * documents.LONGEST), file.name) for file in (en, hu))
    with common.writing() as work:
        published = documents.publish(work, DocumentType(kind), en=english, hu=hungarian)
    click.echo(f"The current version is {published.version}.")
