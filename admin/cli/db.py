import click

from admin.cli import common
from vho import instance, storage
from vho.instance import revisions
from vho.settings import loading


@click.group()
def db() -> None:
    """The database."""


@db.command()
def upgrade() -> None:
    """Bring the schema up to this release's. Running it again changes nothing."""
    home = common.home().absolute()
    engine = instance.existing_database(loading.load(home), home)
    with instance.explained(engine), engine.connect() as connection:
        storage.begin(connection, writing=True)
        before = revisions.require_known(connection)
        revisions.upgrade(connection)
        connection.commit()
    engine.dispose()
    latest = revisions.known()[-1]
    click.echo(
        f"The schema is up to date ({latest})."
        if before == latest
        else f"Upgraded the schema from {before} to {latest}."
    )
