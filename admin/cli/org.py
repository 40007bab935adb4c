from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

import click

from admin.cli import common
from vho.actors import Right
from vho.people import listing, organisations
from vho.people.models import Organisation
from vho.people.organisations import Profile
from vho.work import Work


def profile_options(command: Callable[..., None]) -> Callable[..., None]:
    return common.with_options(
        command,
        click.option("--name-hu", metavar="NAME", help="The Hungarian name, if it differs."),
        click.option("--scope", metavar="DOMAIN", help="For people registered from now on. By default the instance's."),
        click.option("--scope-confirmation", metavar="TEXT", help="Who allowed a scope outside the instance's domain."),
        click.option("--affiliation", "affiliations", multiple=True, metavar="A", help="One that it may assert."),
        click.option(
            "--entitlement-prefix", "entitlement_prefixes", multiple=True, metavar="URI", help="A branch of its own."
        ),
        click.option(
            "--mail-domain", "mail_domains", multiple=True, metavar="DOMAIN", help="Addresses in it count as verified."
        ),
        click.option("--default-months", type=int, metavar="N", help="An account's usual lifetime."),
        click.option("--longest-months", type=int, metavar="N", help="How far ahead an end date may lie."),
        click.option("--quota", type=int, metavar="N", help="The most people that it may hold; 0 for no limit."),
        click.option("--help-mail", metavar="ADDRESS", help="Whom its people should write to."),
    )


@click.group()
def org() -> None:
    """Organisations, whose people the VHO hosts."""


@org.command()
@click.argument("slug")
@click.option("--name", required=True)
@profile_options
def add(slug: str, **options: Any) -> None:
    """Add an organisation. By default: the instance's scope, every affiliation, no quota, one-year accounts."""
    with common.writing() as work:
        added = organisations.add(work, slug, Profile(**_chosen(options)))
    click.echo(f"Added {added.slug}, with the scope {added.scope}.")


@org.command("set")
@click.argument("slug")
@click.option("--name")
@profile_options
def set_profile(slug: str, **options: Any) -> None:
    """Change an organisation. A repeatable option replaces the whole list; an empty value clears it."""
    with common.writing() as work:
        organisation = organisations.find(work, slug)
        profile = organisations.profile_of(organisation)
        if options["longest_months"]:
            profile = replace(profile, default_months=min(organisation.default_months, options["longest_months"]))
        organisations.change(work, organisation, replace(profile, **_chosen(options)))
    click.echo(f"Saved {organisation.slug}.")


@org.command("list")
@common.json_option
def list_organisations(as_json: bool) -> None:
    """List the organisations."""
    with common.reading() as work:
        rows = [_record(work, organisation) for organisation in organisations.open_to(work, Right.SEE_PEOPLE)]
    common.print_table(
        rows, ["slug", "name", "scope", "people", "quota"], as_json=as_json, empty="No organisations yet."
    )


@org.command()
@click.argument("slug")
@common.json_option
def show(slug: str, as_json: bool) -> None:
    """Show an organisation, and what it may assert."""
    with common.reading() as work:
        common.print_record(_record(work, organisations.find(work, slug)), as_json=as_json)


def _chosen(options: dict[str, Any]) -> dict[str, Any]:
    chosen = common.given(options)
    return chosen | {"quota": None} if chosen.get("quota") == 0 else chosen


def _record(work: Work, organisation: Organisation) -> dict[str, object]:
    people = listing.count(work, listing.Query(organisation=organisation))
    return {"slug": organisation.slug, **asdict(organisations.profile_of(organisation)), "people": people}
