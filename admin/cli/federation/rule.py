"""`vho rule`: manages the release rules."""

import click

from admin.cli import common
from vho.attributes.rules import Effect, Rule
from vho.core.work import Work
from vho.federation import release_rules
from vho.federation.store import UnknownService, find_service


def warn_if_unknown(work: Work, entity_id: str) -> None:
    try:
        find_service(work, entity_id)
    except UnknownService as unknown:
        click.echo(f"Warning: {unknown}", err=True)


rule = common.Noun(help="Rules that add to or limit what services get by their requests and categories.")


@rule.command()
@click.argument("effect", type=click.Choice([effect.value for effect in Effect]))
@click.argument("attribute")
@click.option("--service", metavar="ENTITY_ID", help="Only for this service.")
@click.option("--category", metavar="URI", help="Only for the services of this entity category.")
@click.option("--value", "values", multiple=True, help="Only this value; a final * marks a prefix. Repeatable.")
def add(effect: str, attribute: str, service: str | None, category: str | None, values: tuple[str, ...]) -> None:
    """Add a rule, for every service unless one or a category is named.

    \b
    allow  A sensitive attribute, or these entitlement values, may go if the service asks.
    add    The attribute goes even if the service does not ask.
    deny   The attribute never goes. This wins over every other rule.
    """
    if service is not None and category is not None:
        raise click.UsageError("Give --service or --category, not both.")
    with common.writing() as work:
        number = release_rules.add(work, Rule(Effect(effect), attribute, service, category, values))
        if service:
            warn_if_unknown(work, service.strip())
    click.echo(f"Rule {number} is in force.")


@rule.reads("list")
def list_(work: Work) -> str:
    """List the rules."""
    rows = [
        {"id": number, **release_rules.as_record(stored)} for number, stored in release_rules.list_rules(work).items()
    ]
    columns = ["id", "effect", "attribute", "service", "category", "values"]
    return common.table(rows, columns, empty="There are no rules. Each service gets what it requests.")


@rule.writes()
@click.argument("number", metavar="ID", type=int)
def remove(work: Work, number: int) -> str:
    """Remove a rule."""
    release_rules.remove(work, number)
    return f"Removed rule {number}."
