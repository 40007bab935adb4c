"""The identity providers that administrators may come from: ours, and those of every source that is not for tests."""

from vho.core.errors import Refusal
from vho.core.work import Work
from vho.federation import store
from vho.protocols.saml import own_entities
from vho.saml.errors import quoted
from vho.saml.metadata.entities import IdentityProvider


class UnknownProvider(Refusal):
    pass


def find(work: Work, entity_id: str) -> IdentityProvider:
    """Ours is known from the settings alone, so no feed can put another key or address under its entityID."""
    if entity_id == work.settings.idp_entity_id:
        return own_entities.identity_provider(work)
    try:
        known = store.find_identity_provider(work, entity_id)
    except store.UnknownIdentityProvider as refusal:
        raise UnknownProvider(str(refusal)) from None
    if known.test_only:
        raise UnknownProvider(f"The identity provider {quoted(entity_id)} is from a source that is only for tests.")
    return known.provider


def outside(work: Work, entity_id: str) -> IdentityProvider | None:
    """None for ours, and for one that administrators cannot come from now."""
    try:
        return None if entity_id == work.settings.idp_entity_id else find(work, entity_id)
    except UnknownProvider:
        return None
