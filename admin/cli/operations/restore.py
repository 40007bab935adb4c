"""`vho restore`: creates an instance from a backup."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from admin.cli import common
from admin.cli.operations.db import print_replayed, replayed_as_json
from vho.operations.backup import restore as backup_restore


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--database-url", metavar="URL", help="An empty PostgreSQL database. By default, a SQLite file.")
@common.file_option("--key", help="The private age key, for an encrypted backup.")
@common.file_option("--journal", "journal_file", help="The journal to replay. By default the one beside FILE.")
@click.option("--no-journal", is_flag=True, help="Replay none, so as to undo a mistake or a break-in.")
@common.file_option("--settings", "settings_file", help="Use this instead of the backup's vho.toml.")
@click.option(
    "--moving", "is_moving", is_flag=True, help="The server has not run since the backup: keep links and mail."
)
@click.option("--check", is_flag=True, help="Only try it, in a temporary folder.")
@common.json_option
def restore(check: bool, no_journal: bool, **given: Any) -> None:
    """Make an instance from the backup FILE, in an empty folder and on either database. Never overwrites one."""
    if no_journal and given["journal_file"]:
        raise click.UsageError("Give --journal or --no-journal, not both.")
    if check and given["database_url"]:
        raise click.UsageError("--check uses a temporary database. Leave out --database-url.")
    options = backup_restore.RestoreOptions(seeks_journal=not no_journal, **given)
    done = backup_restore.dry_run(options) if check else backup_restore.restore(common.home(), options)
    manifest = done.manifest
    rows = sum(table.rows for table in manifest.tables.values())
    what = f"backup of {manifest.made_at:%Y-%m-%d %H:%M:%S %Z} (VHO {manifest.release}, {rows:,} rows)"
    if common.wants_json():
        record = {"made_at": manifest.made_at, "release": manifest.release, "rows": rows, "checked_only": check}
        record |= {"voided": asdict(done.voided), "variables": manifest.variables, "jobs_held": done.are_jobs_held}
        record |= {"journal": done.journal_file, "journal_written_at": done.journal_written_at}
        click.echo(common.to_json(record | replayed_as_json(done.replayed)))
        return
    if check:
        click.echo("\n".join([f"The {what} can be restored. Nothing was changed.", *done.replayed.attention]))
        return
    click.echo(f"Restored the {what} into {common.home()}, with the database {done.database}\nEveryone is signed out.")
    if done.voided.links or done.voided.mails:
        click.echo(
            f"Voided, since they may have been used or sent: {done.voided.links} link(s) and "
            f"{done.voided.mails} waiting mail(s). Invite pending people again."
        )
    if done.journal_file:
        click.echo(f"Replayed the journal {done.journal_file}")
        if done.journal_written_at:
            click.echo(f"It was last written at {done.journal_written_at:%Y-%m-%d %H:%M:%S %Z}, and has nothing later.")
        print_replayed(done.replayed)
    elif no_journal and not options.is_moving:
        click.echo(
            "No journal was replayed, so all that was withdrawn since the backup is back. Before you start the server, "
            "reserve the usernames issued since (vho db replay --journal FILE --usernames-only), withdraw what should "
            "stay withdrawn, and take a backup: restoring an older one would repeat what you have now undone."
        )
    elif not options.is_moving:
        click.echo(
            "No journal was replayed, so every role, token, account and password that was withdrawn since the backup "
            "is back. Before you start the server, withdraw them again, reserve the usernames issued and repeat the "
            "erasures: vho db replay --help"
        )
    if done.are_jobs_held:
        click.echo("The jobs that erase wait for your word. See `vho jobs status`.")
    if manifest.variables:
        click.echo(f"These variables were set, and their values are not in the backup: {', '.join(manifest.variables)}")
    click.echo("Next: vho check, then vho serve")
