"""`vho init`: creates an instance."""

import sys
from typing import Any

import click

from admin.cli import common
from vho.federation.keys import KeyUse
from vho.operations.instance import creation
from vho.provisioning.legacy import old_keys


@click.command()
@click.option("--base-url", required=True, metavar="URL", help="The public address, such as https://vho.example.org.")
@click.option("--scope", required=True, metavar="DOMAIN", help="The domain after the @ of principal names.")
@click.option("--entity-id", metavar="ID", help="By default the base URL and /saml/metadata.")
@click.option("--database-url", metavar="URL", help="An empty PostgreSQL database. By default, a SQLite file.")
@common.file_option("--signing-key", help="When moving in: the old identity provider's private key.")
@common.file_option("--signing-cert", help="Its certificate, as in the federation's metadata.")
@common.file_option("--encryption-key", help="The old key for encryption, which may be the same file.")
@common.file_option("--encryption-cert", help="Its certificate.")
@click.option("--key-password-stdin", is_flag=True, help="Read the old keys' passphrase from standard input.")
def init(key_password_stdin: bool, **chosen: Any) -> None:
    """Make a new instance: its settings, master secret, keys and database. Never overwrites one."""
    home = common.home()
    password = sys.stdin.buffer.readline().rstrip(b"\r\n") if key_password_stdin else b""
    credentials = {}
    for use in KeyUse:
        key, certificate = chosen.pop(f"{use}_key"), chosen.pop(f"{use}_cert")
        if bool(key) != bool(certificate):
            raise click.UsageError(f"Give --{use}-key and --{use}-cert together.")
        if key:
            credentials[use] = old_keys.read(key, certificate, password)
    creation.create(home, common.given(chosen), credentials=credentials)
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
