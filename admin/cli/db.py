from pathlib import Path

import click

from admin.cli import common
from vho import instance
from vho.backup import files, journal, replaying
from vho.instance import revisions
from vho.settings import loading
from vho.text_files import decode


@click.group()
def db() -> None:
    """The database."""


@db.command()
def upgrade() -> None:
    """Bring the schema up to this release's. Running it again, or on two nodes at once, does no harm."""
    home = common.home().absolute()
    engine = instance.existing_database(loading.load(home), home)
    with instance.explained(engine), revisions.changing(engine) as connection:
        before = revisions.require_known(connection)
        revisions.upgrade(connection)
    engine.dispose()
    latest = revisions.known()[-1]
    click.echo(
        f"The schema is up to date ({latest})."
        if before == latest
        else f"Upgraded the schema from {before} to {latest}."
    )


@db.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def keygen(file: Path) -> None:
    """Make a key for encrypted backups. The private half goes to FILE, and the public one is printed last."""
    from vho.backup import encryption

    public = encryption.make_key(file)
    click.echo(f"Keep {file} away from the server. Without it, no backup that is encrypted to it can be restored.")
    click.echo(f"The public key, for encrypt_to under [backup]:\n{public}")


@db.command()
@click.option("--journal", "journal_file", type=common.FILE, help="A journal from the old instance's backup folder.")
@click.option("--reserve", type=common.FILE, help="Usernames never to issue again, one on each line.")
@click.option(
    "--erase", type=common.FILE, help="Usernames of people to erase at once, one on each line. They stay reserved."
)
def replay(journal_file: Path | None, reserve: Path | None, erase: Path | None) -> None:
    """After a restore: reserve the usernames issued, and repeat the erasures made, since the backup."""
    if bool(journal_file) == bool(reserve or erase):
        raise click.UsageError("Give either --journal, or lists with --reserve and --erase.")
    entries = journal.read(journal_file, common.runtime().secret) if journal_file else set()
    issued, erased = (replaying.read_list(decode(files.read(f), f), f) if f else [] for f in (reserve, erase))
    with common.writing() as work:
        done = (
            replaying.replay(work, entries)
            if journal_file
            else replaying.apply_lists(work, reserve=issued, erase=erased)
        )
    print_replayed(done)
    if done.refused:
        raise click.ClickException("Some of it could not be done. Remove the cause, and run this again.")


def print_replayed(done: replaying.Replayed) -> None:
    click.echo(f"Usernames reserved: {done.reserved}")
    for title, names in (
        ("Erased", done.erased),
        ("Suspended", done.suspended),
        ("Held for an incident", done.held),
        ("Recovery codes voided", done.without_codes),
        ("Their newer password or factors are lost, so reset them", done.outdated),
    ):
        if names:
            click.echo(f"{title}: {', '.join(names)}")
    for refusal in done.refused:
        click.echo(refusal, err=True)
