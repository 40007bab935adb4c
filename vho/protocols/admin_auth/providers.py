"""The identity providers that administrators may use: ours, and those of every source that is not test-only."""

from vho.core.errors import Refusal
from vho.core.work import Work
from vho.federation import store
from vho.protocols.saml import own_entities
from vho.saml.errors import quoted
from vho.saml.metadata.entities import IdentityProvider


class UnknownProvider(Refusal):
    pass


def find(work: Work, entity_id: str) -> IdentityProvider:
    """Ours is built from the settings, so no feed can substitute a key or an endpoint for it."""
    if entity_id == work.settings.idp_entity_id:
        return own_entities.identity_provider(work)
    try:
        known = store.find_identity_provider(work, entity_id)
    except store.UnknownIdentityProvider as refusal:
        raise UnknownProvider(str(refusal)) from None
    if known.test_only:
        raise UnknownProvider(f"The identity provider {quoted(entity_id)} is from a source that is only for tests.")
    return known.provider


def find_external(work: Work, entity_id: str) -> IdentityProvider | None:
    """None for our own provider, and for one that is unknown, expired or test-only."""
    try:
        return None if entity_id == work.settings.idp_entity_id else find(work, entity_id)
    except UnknownProvider:
        return None
