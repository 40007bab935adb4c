import click

from admin.cli import common
from vho import audit as trail
from vho.people.names import normal_username

KEYS = ["at", "event", "actor", "address", "username", "organisation", "service", "details"]


@click.group()
def audit() -> None:
    """The record of changes and sign-ons."""


@audit.command("list")
@click.option("--user", "username", metavar="USERNAME", help="Also finds someone who has been erased.")
@click.option("--limit", type=click.IntRange(1, 10**9), default=50, show_default=True, metavar="N")
@common.json_option
def list_rows(username: str | None, limit: int, as_json: bool) -> None:
    """List the latest rows, newest first. Times are in UTC."""
    with common.reading() as work:
        found = trail.latest(work, username=None if username is None else normal_username(username), limit=limit)
    rows = [{key: getattr(row, key) for key in KEYS} | {"at": row.at.replace(microsecond=0)} for row in found]
    common.print_table(rows, ["at", "event", "username", "actor", "service"], as_json=as_json, empty="No rows.")
