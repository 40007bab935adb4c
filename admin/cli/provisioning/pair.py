"""`vho pair`: new SCIM accounts that may belong to an earlier person."""

import click

from admin.cli import common
from vho.core.actors import Right
from vho.core.work import Work
from vho.people.accounts import accounts
from vho.people.organisations import organisations
from vho.provisioning.scim import pairs

COLUMNS = ["org", "login", "new", "new_name", "earlier", "earlier_name"]

pair = common.Noun(help="New accounts whose SCIM user came with a leaver's login or external ID.")


@pair.reads("list")
@common.org_option(help="Only this organisation’s.")
def list_(work: Work, slug: str | None) -> str:
    """List each new account beside the earlier one."""
    owners = organisations.open_to(work, Right.SEE_PEOPLE) if slug is None else [organisations.find(work, slug)]
    found = [one for owner in owners for one in pairs.listed(work, owner)]
    rows = [
        {
            "org": one.newcomer.organisation_slug,
            "login": one.user_name,
            "new": one.newcomer.username,
            "new_name": one.newcomer.name,
            "new_mail": one.newcomer.mail,
            "earlier": one.leaver.username,
            "earlier_name": one.leaver.name,
            "earlier_mail": one.leaver.mail,
        }
        for one in found
    ]
    return common.table(rows, COLUMNS, empty="There are no pairs.")


@pair.command()
@click.argument("username")
@click.option("--yes", is_flag=True, help="Confirms it.")
def rejoin(username: str, yes: bool) -> None:
    """Say that the new account USERNAME is the same person: it ends, and the earlier one comes back."""
    if not yes:
        raise click.UsageError("Services will let this person see everything of the earlier account. Add --yes.")
    with common.writing() as work:
        account = pairs.rejoin(work, newcomer := accounts.find(work, username))
    click.echo(f"Ended {newcomer.username}. {account.username} is {account.status(work.today)}.")
