"""`vho token`: bearer tokens for SCIM clients."""

import click

from admin.cli import common, consequences
from vho.core.work import Work
from vho.people.organisations import organisations
from vho.provisioning.scim import tokens

token = common.Noun(help="Tokens for SCIM clients. Each manages the people and groups of one organisation.")


@token.writes()
@click.argument("name")
@common.org_option(required=True, help="The organisation that the client provisions.")
@click.option("--days", type=int, default=tokens.MOST_DAYS, show_default=True, help="How long it works.")
def add(work: Work, name: str, slug: str, days: int) -> str:
    """Make a token. It is printed last, and never again."""
    issued = tokens.add(work, organisations.find(work, slug), name, days)
    return f"Token {issued.number} works at {work.settings.base_url}/scim/v2 until {issued.last_day}:\n{issued.secret}"


@token.reads("list")
@common.org_option(help="Only this organisation’s.")
def list_(work: Work, slug: str | None) -> str:
    """List the tokens, and when each was last used."""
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
    return common.table(rows, empty="There are no tokens.")


@token.command()
@click.argument("number", metavar="ID", type=int)
@consequences.dry_run_option
def revoke(number: int, dry_run: bool) -> None:
    """Revoke a token. The people whom it provisioned stay."""
    further = consequences.run(lambda work: tokens.revoke(work, tokens.find(work, number)), dry_run=dry_run)
    consequences.report(f"Revoked token {number}.", *further, dry_run=dry_run)
