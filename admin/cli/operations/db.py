"""`vho db`: schema upgrades, backup keys and the journal."""

from pathlib import Path

import click

from admin.cli import common
from vho.core import sanitize
from vho.core.settings import loading
from vho.core.text_files import decode
from vho.operations import instance
from vho.operations.backup import files
from vho.operations.backup.journal import journal_file, journal_writer, username_lists
from vho.operations.backup.journal import replay as journal_replay
from vho.operations.backup.report import ReplayReport
from vho.operations.instance import revisions

db = common.Noun(help="The database.")


@db.command()
def upgrade() -> None:
    """Bring the schema up to this release's. Running it again, or on two nodes at once, does no harm."""
    home = common.home().absolute()
    engine = instance.existing_database(loading.load(home), home)
    with instance.explaining_errors(engine), revisions.changing(engine) as connection:
        before = revisions.require_known(connection)
        revisions.upgrade(connection)
    engine.dispose()
    latest = revisions.known()[-1]
    if before == latest:
        click.echo(f"The schema is up to date ({latest}).")
    else:
        click.echo(f"Upgraded the schema from {before} to {latest}.")


@db.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def keygen(file: Path) -> None:
    """Make a key for encrypted backups. The private half goes to FILE, and the public one is printed last."""
    from vho.operations.backup import encryption

    public = encryption.make_key(file)
    click.echo(f"Keep {file} away from the server. Without it, no backup that is encrypted to it can be restored.")
    click.echo(f"The public key, for encrypt_to under [backup]:\n{public}")


@db.command()
@common.file_option("--journal", "journal_path", help="A journal from the old instance's backup folder.")
@click.option("--usernames-only", is_flag=True, help="Reserve the journal's usernames, and repeat nothing.")
@common.file_option("--reserve", help="Usernames never to issue again, one on each line.")
@common.file_option("--erase", help="Usernames of people to erase at once, one on each line. They stay reserved.")
@common.json_option
def replay(journal_path: Path | None, usernames_only: bool, reserve: Path | None, erase: Path | None) -> None:
    """After a restore: repeat what was withdrawn, and reserve the usernames issued, since the backup."""
    if bool(journal_path) == bool(reserve or erase):
        raise click.UsageError("Give either --journal, or lists with --reserve and --erase.")
    if usernames_only and not journal_path:
        raise click.UsageError("--usernames-only needs --journal.")
    issued, erased = (username_lists.read_list(decode(files.read(f), f), f) if f else [] for f in (reserve, erase))
    with common.opened() as runtime:
        if journal_path:
            kept = journal_file.read(journal_path, runtime.secret)
            with common.writing() as work:
                done = (journal_replay.reserve_usernames if usernames_only else journal_replay.replay)(work, kept)
            journal_writer.import_journal(runtime, kept, done)
        else:
            with common.writing() as work:
                done = username_lists.apply_lists(work, issued=issued, erased=erased)
            journal_writer.bring_up_to_date(runtime, reserving=list(map(username_lists.username_of, issued + erased)))
    if common.wants_json():
        click.echo(common.to_json(replayed_as_json(done)))
    else:
        print_replayed(done)
    if done.refused:
        raise click.ClickException("Some of it could not be done. Remove the cause, and run this again.")


@db.command("journal")
@common.json_option
def write_journal() -> None:
    """Bring the journal up to date now. Do it before a restore, if the old database can still be read."""
    with common.opened() as runtime:
        path = journal_writer.bring_up_to_date(runtime)
    if not path:
        raise click.ClickException("No journal is kept. Set backup.folder, best to another disk.")
    click.echo(common.to_json({"journal": path}) if common.wants_json() else f"The journal {path} is up to date.")


def replayed_as_json(done: ReplayReport) -> dict[str, object]:
    repeated = {kind.key: names for kind, names in done.names.items()}
    left = {"to_renew": sorted(done.to_renew), "attention": done.attention, "refused": done.refused}
    return {"reserved": done.reserved, "repeated": repeated, **left}


def print_replayed(done: ReplayReport) -> None:
    click.echo(f"Usernames reserved: {done.reserved}")
    for kind, names in done.names.items():
        click.echo(f"{kind}: {', '.join(map(sanitize.strip_controls, names))}")
    if done.to_renew:
        click.echo(f"Extended or resumed since the backup, which is not repeated: {', '.join(sorted(done.to_renew))}")
    for advice in done.attention:
        click.echo(advice)
    for refusal in done.refused:
        click.echo(refusal, err=True)
