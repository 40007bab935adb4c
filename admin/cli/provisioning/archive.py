"""`vho org archive`."""

from pathlib import Path

import click

from admin.cli import common
from vho.core.actors import COMMAND


@click.command()
@click.argument("slug")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--service", "services", multiple=True, metavar="ENTITY_ID", help="Compute old formulas for it too.")
@common.json_option
def archive(slug: str, file: Path, services: tuple[str, ...]) -> None:
    """Write an organisation's people, groups, password hashes and identifiers to a new ZIP file, for its own IdP."""
    from vho.provisioning.export.archive import make

    with common.opened() as runtime:
        manifest = make(runtime, COMMAND, slug, file, services)
    if common.wants_json():
        click.echo(common.to_json(manifest))
        return
    counts = {name: manifest[name] for name in ("people", "inactive", "groups", "identifiers")}
    click.echo(common.record(counts | {"without_password": len(manifest["without_password"])}))
    click.echo(f"Wrote {file}. It holds password hashes: hand it over encrypted, and then delete it.")
