"""`vho document`: the terms of use and the privacy notice."""

from typing import BinaryIO

import click

from admin.cli import common
from vho.core.i18n import LANGUAGES
from vho.core.text_files import decode
from vho.core.work import Work
from vho.people.organisations import documents
from vho.people.organisations.documents import DocumentType

kind_argument = click.argument("kind", type=click.Choice([kind.value for kind in DocumentType]))

document = common.Noun(help="The terms of use and the privacy notice, as Markdown in both languages.")


@document.reads()
@kind_argument
@click.option("--language", type=click.Choice(LANGUAGES), default="en", show_default=True)
def show(work: Work, kind: str, language: str) -> str:
    """Print the current text."""
    current = documents.current(work, DocumentType(kind))
    record = {name: getattr(current, name) for name in ("kind", "version", "published_at", *LANGUAGES)}
    return common.to_json(record) if common.wants_json() else str(record[language])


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
