"""`vho attribute`: manages custom attributes."""

from dataclasses import asdict

import click

from admin.cli import common
from admin.cli.federation.rule import warn_if_unknown
from vho.attributes.agreed import Agreement
from vho.core.actors import COMMAND
from vho.federation import release_rules
from vho.people.organisations import custom_attributes
from vho.saml import constants

FORMATS = {word: constants.URI_NAME_FORMAT.removesuffix("uri") + word for word in ("uri", "basic", "unspecified")}


attribute = click.Group(help="Further attributes, each agreed with one service and sent to it alone.")


@attribute.command()
@click.argument("name")
@click.option("--service", required=True, metavar="ENTITY_ID", help="The only service that gets it.")
@click.option("--saml-name", required=True, metavar="NAME", help="The Name that the service expects.")
@click.option("--name-format", default="uri", show_default=True, help="uri, basic, unspecified, or any URI.")
@click.option("--label", required=True, help="What forms and the consent page call it.")
@click.option("--many", is_flag=True, help="A person may have several values.")
@click.option("--org", "slugs", multiple=True, metavar="SLUG", help="Only for its people. Repeatable; by default all.")
def add(
    name: str, service: str, saml_name: str, name_format: str, label: str, many: bool, slugs: tuple[str, ...]
) -> None:
    """Define an attribute. Forms, commands and spreadsheets then know it as agreed-NAME."""
    typed = Agreement(
        name=name,
        service=service,
        saml_name=saml_name,
        name_format=FORMATS.get(name_format, name_format),
        label=label,
        many=many,
        organisations=list(slugs),
    )
    with common.writing() as work:
        added = custom_attributes.define(work, typed)
        warn_if_unknown(work, added.service)
    click.echo(f"Defined {added.name}. Give it a value with `vho user set USERNAME --attribute {added.name}=VALUE`.")


@attribute.command("list")
@common.json_option
def list_(as_json: bool) -> None:
    """List the agreed attributes."""
    with common.reading() as work:
        rows = [asdict(agreement) for agreement in release_rules.agreements(work).values()]
    columns = ["name", "service", "saml_name", "label", "organisations"]
    common.print_table(rows, columns, as_json=as_json, empty="There are no agreed attributes.")


@attribute.command()
@click.argument("name")
@click.option("--yes", is_flag=True, help="Confirm it: this cannot be undone.")
def remove(name: str, yes: bool) -> None:
    """Remove an attribute, its rules and everybody's values for it. If it is cut short, run it again."""
    if not yes:
        raise click.UsageError("This erases everybody's values for it. Add --yes, or stop it with `vho rule add deny`.")
    with common.opened() as runtime:
        custom_attributes.remove(runtime, COMMAND, name)
    click.echo(f"Removed {custom_attributes.full_name(name)}.")
