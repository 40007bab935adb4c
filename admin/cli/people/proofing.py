"""`vho proofing`: identity proofing records."""

import click

from admin.cli import common
from vho.core.work import Work
from vho.people.accounts import accounts
from vho.people.assurance import claims
from vho.people.assurance import proofing as identity_proofing

proofing = common.Noun(help="Identity checks, and the assurance that follows from them.")


@proofing.writes()
@click.argument("username")
@click.option("--method", required=True, type=click.Choice([method.value for method in identity_proofing.Method]))
@click.option("--note", required=True, metavar="TEXT", help="What was checked. Leave out the document's number.")
@click.option("--by", required=True, metavar="NAME", help="Who checked them.")
def record(work: Work, username: str, method: str, note: str, by: str) -> str:
    """Record a check made today, at which the person also showed that they can sign in to the account."""
    account = accounts.find(work, username)
    identity_proofing.record(work, account, method, note, owns_account=True, by=by)
    return f"Recorded a check of {account.username}, at the level {identity_proofing.Method(method).level}."


@proofing.writes()
@click.argument("username")
def withdraw(work: Work, username: str) -> str:
    """Withdraw a person's identity check."""
    identity_proofing.withdraw(work, account := accounts.find(work, username))
    return f"{account.username} has no identity check."


@proofing.reads()
@click.argument("username")
def show(work: Work, username: str) -> str:
    """Show a person's identity check, and their eduPersonAssurance."""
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
    return common.record(shown)
