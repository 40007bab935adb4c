"""Converts an entity to a row of the entity store."""

import unicodedata
from hashlib import blake2b
from typing import Any

from pydantic import TypeAdapter

from vho.saml.metadata.entities import Entity, IdentityProvider, ServiceProvider

HIDE_FROM_DISCOVERY = "http://refeds.org/category/hide-from-discovery"
SERVICE = TypeAdapter(ServiceProvider)
IDENTITY_PROVIDER = TypeAdapter(IdentityProvider)


def row_of(entity: Entity) -> dict[str, Any]:
    service, idp = entity.service, entity.identity_provider
    service_json = SERVICE.dump_json(service) if service else b""
    idp_json = IDENTITY_PROVIDER.dump_json(idp) if idp else b""
    content = b"\n".join((str(entity.valid_until).encode(), service_json, idp_json))
    return {
        "entity_id": entity.entity_id,
        "digest": blake2b(content, digest_size=32).digest(),
        "valid_until": entity.valid_until,
        "hidden": idp is not None and HIDE_FROM_DISCOVERY in idp.categories,
        "service_names": service.presentation.names if service else {},
        "identity_provider_names": idp.presentation.names if idp else {},
        "search_text": _provider_search_text(idp) if idp else None,
        "service_search_text": search_text_of(service) if service else None,
        "service": service_json.decode() or None,
        "identity_provider": idp_json.decode() or None,
    }


def folded(text: str) -> str:
    """Without case or accents, so that "eotvos" finds "Eötvös"."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


def search_text_of(service: ServiceProvider) -> str:
    return folded(" ".join([service.entity_id, *service.presentation.names.values()]))


def _provider_search_text(idp: IdentityProvider) -> str:
    names = [*idp.presentation.names.values(), *idp.presentation.organisation_names.values()]
    return folded(" ".join([*names, *idp.scopes, idp.entity_id]))
