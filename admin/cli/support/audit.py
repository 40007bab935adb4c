"""`vho audit`: listing and exporting the audit log."""

import os
from pathlib import Path

import click

from admin.cli import common
from vho.core.actors import COMMAND
from vho.core.errors import Refusal
from vho.core.work import Work
from vho.provisioning.export import audit_export
from vho.provisioning.export.audit_export import Format
from vho.support.audit_log import entries, search
from vho.support.audit_log.entries import Entry
from vho.support.audit_log.search import AuditQuery

search_options = common.options(
    click.option(
        "--user",
        "person",
        metavar="USERNAME",
        help="Whom it is about; also an address or a name. A username finds even someone who has been erased.",
    ),
    click.option("--service", metavar="ENTITY_ID"),
    click.option("--admin", "administrator", metavar="NAME", help="Who acted: a username, an address or a name."),
    click.option("--event", metavar="EVENT", help="Such as person.erased, or person for all of that family."),
    click.option("--org", metavar="SLUG"),
    click.option("--since", metavar="TIME", help="2027-06-30 or 2027-06-30T14:05, in the instance’s time zone."),
    click.option("--until", metavar="TIME", help="That day or minute is included. End either with Z for UTC."),
)

audit = common.Noun(help="The record of changes and sign-ons.")


@audit.reads("list")
@search_options
@click.option("--limit", type=click.IntRange(1, 10**9), default=50, show_default=True, metavar="N")
@click.option("--before", type=int, metavar="ID", help="Go on after the row with this ID.")
def list_rows(work: Work, limit: int, before: int | None, **typed: str | None) -> str:
    """List the latest rows, newest first. Times are printed in UTC."""
    rows = search.prepare(work, AuditQuery(**common.given(typed))).rows(work, limit=limit, before=before)
    shown = map(audit_export.record_of if common.wants_json() else _line, entries.of(work, rows))
    return common.table(list(shown), ["id", "at", "event", "person", "actor", "service", "summary"], empty="No rows.")


def _line(entry: Entry) -> dict[str, object]:
    actor = entry.actor.words if entry.actor.name else entry.actor.recorded_as
    return audit_export.record_of(entry) | {"person": entry.whom and entry.whom.words, "actor": actor}


@audit.command()
@click.argument("file", type=click.Path(path_type=Path, dir_okay=False))
@click.option("--format", "form", type=click.Choice([one.value for one in Format]), help="By default as FILE ends.")
@search_options
def export(file: Path, form: str | None, **typed: str | None) -> None:
    """Write every matching row to a new file, which only you can read. The export is itself recorded."""
    chosen = Format(form or ("json" if file.suffix.lower() == ".json" else "csv"))
    try:
        with open(file, "xb", opener=lambda path, flags: os.open(path, flags, 0o600)) as output:
            try:
                with common.opened() as runtime:
                    output.writelines(audit_export.export(runtime, COMMAND, AuditQuery(**common.given(typed)), chosen))
                output.flush()
            except BaseException:
                file.unlink()
                raise
    except OSError as error:
        raise Refusal(f"Cannot write {file}: {error.strerror}. Choose another name or place.") from None
    click.echo(f"Wrote {file}.")
