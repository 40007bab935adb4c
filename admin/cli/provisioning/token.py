"""`vho token`: bearer tokens for SCIM clients."""

import click

from admin.cli import common
from vho.people.organisations import organisations
from vho.provisioning.scim import tokens

token = click.Group(help="Tokens for SCIM clients. Each manages the people and groups of one organisation.")


@token.command()
@click.argument("name")
@common.org_option(required=True, help="The organisation that the client provisions.")
@click.option("--days", type=int, default=tokens.MOST_DAYS, show_default=True, help="How long it works.")
def add(name: str, slug: str, days: int) -> None:
    """Make a token. It is printed last, and never again."""
    with common.writing() as work:
        issued = tokens.add(work, organisations.find(work, slug), name, days)
    click.echo(f"Token {issued.number} works at {work.settings.base_url}/scim/v2 until {issued.last_day}:")
    click.echo(issued.secret)


@token.command("list")
@common.org_option(help="Only this organisation’s.")
@common.json_option
def list_(slug: str | None, as_json: bool) -> None:
    """List the tokens, and when each was last used."""
    with common.reading() as work:
        found = tokens.listed(work, None if slug is None else organisations.find(work, slug))
    rows = [
        {
            "id": one.number,
            "name": one.name,
            "org": one.org,
            "state": one.state,
            "last_day": one.last_day,
            "last_used": one.used_at and one.used_at.replace(microsecond=0),
            "made_by": one.made_by,
        }
        for one in found
    ]
    common.print_table(rows, list(rows[0]) if rows else [], as_json=as_json, empty="There are no tokens.")


@token.command()
@click.argument("number", metavar="ID", type=int)
def revoke(number: int) -> None:
    """Revoke a token. The people whom it provisioned stay."""
    with common.writing() as work:
        tokens.revoke(work, tokens.find(work, number))
    click.echo(f"Revoked token {number}.")
