"""`vho proofing`: identity proofing records."""

import click

from admin.cli import common
from vho.people.accounts import accounts
from vho.people.assurance import claims
from vho.people.assurance import proofing as identity_proofing

proofing = click.Group(help="Identity checks, and the assurance that follows from them.")


@proofing.command()
@click.argument("username")
@click.option("--method", required=True, type=click.Choice([method.value for method in identity_proofing.Method]))
@click.option("--note", required=True, metavar="TEXT", help="What was checked. Leave out the document's number.")
@click.option("--by", required=True, metavar="NAME", help="Who checked them.")
def record(username: str, method: str, note: str, by: str) -> None:
    """Record a check made today, at which the person also showed that they can sign in to the account."""
    with common.writing() as work:
        account = accounts.find(work, username)
        identity_proofing.record(work, account, method, note, owns_account=True, by=by)
    click.echo(f"Recorded a check of {account.username}, at the level {identity_proofing.Method(method).level}.")


@proofing.command()
@click.argument("username")
def withdraw(username: str) -> None:
    """Withdraw a person's identity check."""
    with common.writing() as work:
        identity_proofing.withdraw(work, account := accounts.find(work, username))
    click.echo(f"{account.username} has no identity check.")


@proofing.command()
@click.argument("username")
@common.json_option
def show(username: str, as_json: bool) -> None:
    """Show a person's identity check, and their eduPersonAssurance."""
    with common.reading() as work:
        account = accounts.find(work, username)
        shown = {
            "method": account.proofing_method,
            "note": account.proofing_note,
            "checked_by": account.proofed_by,
            "checked_at": account.proofed_at,
            "checked_name": account.proofed_name,
            "name": identity_proofing.full_name(account),
            "level": identity_proofing.recorded_level(account),
            "limit": account.organisation_highest_proofing,
            "assurance": claims.values(account, work.now),
        }
    common.print_record(shown, as_json=as_json)
