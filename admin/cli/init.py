import click

from admin.cli import common
from vho.instance import creation


@click.command()
@click.option("--base-url", required=True, metavar="URL", help="The public address, such as https://vho.example.org.")
@click.option("--scope", required=True, metavar="DOMAIN", help="The domain after the @ of principal names.")
@click.option("--entity-id", metavar="ID", help="By default the base URL and /saml/metadata.")
@click.option("--database-url", metavar="URL", help="An empty PostgreSQL database. By default, a SQLite file.")
def init(**chosen: str | None) -> None:
    """Make a new instance: its settings, master secret, keys and database. Never overwrites one."""
    home = common.home()
    creation.create(home, {key: value for key, value in chosen.items() if value is not None})
    settings = common.runtime().settings
    click.echo(
        f"Made an instance in {home}, with the entityID {settings.idp_entity_id}\n"
        "Back up this folder and the database: the identifiers in it cannot be replaced.\n\n"
        "Next:\n"
        f"  name the operator and its contacts in {home / 'vho.toml'}\n"
        "  vho org add SLUG --name NAME\n"
        "  vho user add USERNAME --org SLUG --given-name NAME\n"
        "  vho admin grant USERNAME --role operator\n"
        "  vho source add href\n"
        "  vho serve"
    )
