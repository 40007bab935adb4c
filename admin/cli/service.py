from base64 import b64decode
from dataclasses import asdict

import click
from cryptography.hazmat.primitives.asymmetric.ec import EllipticCurvePublicKey
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPublicKey
from cryptography.hazmat.primitives.serialization import load_der_public_key

from admin.cli.common import json_option, print_record, print_table, reading, writing
from vho.attributes.catalogue import find
from vho.federation import blocking, store
from vho.saml.entities import PeerKey, RequestedAttribute


@click.group()
def service() -> None:
    """The services that people can sign in to."""


@service.command("list")
@click.option("--blocked", is_flag=True, help="List the blocks instead, also of services that no source holds now.")
@json_option
def list_(blocked: bool, as_json: bool) -> None:
    """List the services of all sources that have not expired."""
    with reading() as work:
        if blocked:
            blocks = [{"entity_id": entity_id} for entity_id in blocking.blocked_entity_ids(work)]
            print_table(blocks, ["entity_id"], as_json=as_json, empty="No service is blocked.")
            return
        rows = [{"name": listed.name, **asdict(listed)} for listed in store.list_services(work)]
    columns = ["entity_id", "name", "source", "test_only", "blocked"]
    print_table(rows, columns, as_json=as_json, empty="No service is known. See `vho source list`.")


@service.command()
@click.argument("entity_id")
@json_option
def show(entity_id: str, as_json: bool) -> None:
    """Show what a service's metadata says. `vho release` shows what it would get."""
    with reading() as work:
        known = store.find_service(work, entity_id.strip())
    provider, shown = known.provider, known.provider.presentation
    requested = [attribute for attributes in provider.attribute_sets for attribute in attributes.requested]
    record = {
        "entity_id": provider.entity_id,
        "names": shown.names,
        "descriptions": shown.descriptions,
        "organisation": shown.organisation_names,
        "privacy_urls": shown.privacy_urls,
        "source": known.source,
        "test_only": known.test_only,
        "blocked": known.blocked,
        "consumers": [f"{end.binding.rpartition(':')[2]} {end.location}" for end in provider.consumers],
        "keys": [_describe(key) for key in provider.keys],
        "signs_requests": provider.signs_requests,
        "wants_assertions_signed": provider.wants_assertions_signed,
        "name_id_formats": provider.name_id_formats,
        "categories": provider.categories,
        "required_attributes": _names([attribute for attribute in requested if attribute.is_required]),
        "optional_attributes": _names([attribute for attribute in requested if not attribute.is_required]),
    }
    print_record(record, as_json=as_json)


@service.command()
@click.argument("entity_id")
def block(entity_id: str) -> None:
    """Refuse every sign-on to a service, whatever the metadata says."""
    with writing() as work:
        changed = blocking.block(work, entity_id.strip())
    click.echo(f"Blocked {entity_id}." if changed else f"{entity_id} was already blocked.")


@service.command()
@click.argument("entity_id")
def unblock(entity_id: str) -> None:
    """Lift a block."""
    with writing() as work:
        changed = blocking.unblock(work, entity_id.strip())
    click.echo(f"Unblocked {entity_id}." if changed else f"{entity_id} was not blocked.")


def _names(requested: list[RequestedAttribute]) -> list[str]:
    return list(dict.fromkeys(known.name if (known := find(each.name)) else each.name for each in requested))


def _describe(key: PeerKey) -> str:
    uses = " and ".join(use for use, does in (("signing", key.signs), ("encryption", key.encrypts)) if does)
    match load_der_public_key(b64decode(key.public_key)):
        case RSAPublicKey(key_size=bits):
            return f"RSA-{bits} for {uses}"
        case EllipticCurvePublicKey(key_size=bits):
            return f"EC-{bits} for {uses}"
        case _:
            return f"an unusable kind of key for {uses}"
