from collections.abc import Callable
from dataclasses import asdict

import click

from admin.cli import common
from vho.actors import Role
from vho.people import accounts, organisations, role_lists, roles


def role_options(command: Callable[..., None]) -> Callable[..., None]:
    return common.with_options(
        command,
        click.option("--role", required=True, type=click.Choice([role.value for role in Role])),
        click.option("--org", metavar="SLUG", help="For a manager or the help desk."),
    )


@click.group()
def admin() -> None:
    """Who may use the admin interface."""


@admin.command()
@click.argument("username")
@role_options
def grant(username: str, role: str, org: str | None) -> None:
    """Give a role to a person of this VHO."""
    with common.writing() as work:
        account = accounts.find(work, username)
        roles.grant(work, account, Role(role), None if org is None else organisations.find(work, org))
    click.echo(f"{account.username} has the role {role}, and can sign in at {work.settings.base_url}/admin")


@admin.command()
@click.argument("username")
@role_options
def revoke(username: str, role: str, org: str | None) -> None:
    """Take a role away. It counts from the person's next request."""
    with common.writing() as work:
        account = accounts.find(work, username)
        roles.revoke(work, account, Role(role), None if org is None else organisations.find(work, org))
    click.echo(f"{account.username} no longer has the role {role}.")


@admin.command("list")
@common.json_option
def list_roles(as_json: bool) -> None:
    """List the roles that people hold."""
    with common.reading() as work:
        rows = [asdict(holding) for holding in role_lists.holdings(work)]
    common.print_table(rows, ["username", "role", "org"], as_json=as_json, empty="Nobody has a role yet.")
