"""`vho backup`: writes an archive of the instance."""

from pathlib import Path

import click

from admin.cli import common
from vho.core.errors import Refusal
from vho.core.runtime import real_time
from vho.core.settings import loading
from vho.core.settings.backup import read_recipient
from vho.operations import instance
from vho.operations.backup import create
from vho.operations.instance import revisions


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option(
    "--encrypt-to",
    multiple=True,
    type=read_recipient,
    metavar="KEY",
    help="A public age key, besides those in the setting backup.encrypt_to. May be repeated.",
)
def backup(file: Path, encrypt_to: tuple[str, ...]) -> None:
    """Write the database, the master secret and the settings to FILE, as of one moment. The server may be running."""
    if str(file) == "-":
        raise click.UsageError("Name a file. A backup is not written to standard output.")
    home = common.home().absolute()
    settings = loading.load(home)
    engine = instance.existing_database(settings, home)
    try:
        saved = create.save(home, settings, engine, file, now=real_time(), to=encrypt_to)
    finally:
        engine.dispose()
    click.echo(f"Wrote {file} ({file.stat().st_size:,} bytes, schema {saved.revision}).")
    if not saved.is_encrypted:
        click.echo("It is not encrypted, and holds the master secret. Guard it as you guard the server.")
    for path in saved.left_out:
        click.echo(f"Not in it, being missing or outside the instance folder: {path}")
    if saved.revision == revisions.known()[-1]:
        try:
            with common.writing() as work:
                create.record(work, saved)
        except Refusal as refusal:
            click.echo(f"The backup is whole, but could not be noted in the database. {refusal}", err=True)
