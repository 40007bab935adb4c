"""The service that a sign-in is for, if we may answer it."""

from collections.abc import Collection
from dataclasses import dataclass
from urllib.parse import urlsplit

from sqlalchemy import select

from vho.core.actors import Right
from vho.core.errors import Refusal
from vho.core.i18n import Language, Texts, in_language
from vho.core.work import Work
from vho.federation import store
from vho.federation.saml_config import saml_rules
from vho.models.federation import EntityRow, Source
from vho.models.services import LocalService
from vho.people.accounts.accounts import Account
from vho.protocols.saml import own_entities
from vho.saml import constants
from vho.saml.authn_requests import AuthnRequest
from vho.saml.errors import UnregisteredConsumer
from vho.saml.metadata.entities import ServiceProvider
from vho.saml.security.algorithms import Protection, negotiate

CIPHERS = {
    "aes128-cbc": constants.AES128_CBC,
    "aes256-cbc": constants.AES256_CBC,
    "aes128-gcm": constants.AES128_GCM,
    "aes256-gcm": constants.AES256_GCM,
}


class BlockedService(Refusal):
    def __init__(self, entity_id: str) -> None:
        super().__init__(f"The operator has blocked the service {entity_id}.")


@dataclass(frozen=True, slots=True)
class Service:
    provider: ServiceProvider
    protection: Protection
    is_own: bool
    """Our admin interface, to which no rule and no consent applies."""
    is_test_only: bool = False
    organisation_id: int | None = None
    """The only organisation whose people it is for."""
    factor_required_of: frozenset[int | None] = frozenset()

    def requires_factor_of(self, account: Account) -> bool:
        """Beyond what `Account.must_use_factor` says of every service."""
        return not self.factor_required_of.isdisjoint((None, account.organisation_id))


def find(work: Work, entity_id: str) -> Service:
    is_own = entity_id == own_entities.admin_entity_id(work.settings)
    known = None if is_own else store.find_service(work, entity_id, settled=True)
    if known and known.blocked:
        raise BlockedService(entity_id)
    provider = known.provider if known else own_entities.admin_service(work)
    protection = protection_for(work, provider, is_own=is_own)
    if known is None:
        return Service(provider, protection, is_own)
    return Service(provider, protection, is_own, known.test_only, known.organisation_id, known.factor_required_of)


def protection_for(work: Work, provider: ServiceProvider, *, is_own: bool = False) -> Protection:
    saml = work.settings.saml
    cipher = "aes128-gcm" if is_own else saml.cipher_by_service.get(provider.entity_id, saml.cipher)
    return negotiate(
        provider,
        rules=saml_rules(work.settings),
        default_encryption=CIPHERS[cipher],
        always_sign_assertion=saml.always_sign_assertion,
    )


def find_again(work: Work, request: AuthnRequest) -> Service:
    """The metadata may have changed while the person was typing."""
    service = find(work, request.service)
    listed = ((consumer.binding, consumer.location) for consumer in service.provider.consumers)
    if (request.consumer_binding, request.consumer_url) not in listed:
        raise UnregisteredConsumer(f"The metadata of {request.service} no longer lists {request.consumer_url}.")
    return service


def described(work: Work, entity_id: str) -> ServiceProvider | None:
    """For naming a service on a page. A blocked one is not named, so that no page links to it.

    Nor is a local service named to an administrator who does not serve its organisation.
    """
    if entity_id == own_entities.admin_entity_id(work.settings):
        return own_entities.admin_service(work)
    try:
        known = store.find_service(work, entity_id)
    except store.UnknownService:
        return None
    if work.actor.grants and known.organisation_id and not work.actor.may(Right.SEE_PEOPLE, known.organisation_id):
        return None
    return None if known.blocked else known.provider


def home_page(provider: ServiceProvider, language: Language) -> str:
    """Only ever an address from metadata."""
    consumer = urlsplit(provider.consumers[0].location)
    return in_language(provider.presentation.information_urls, language) or f"{consumer.scheme}://{consumer.netloc}/"


def names_of(work: Work, entity_ids: Collection[str]) -> dict[str, Texts]:
    """A service that has left the federation goes by its entityID."""
    published = (
        select(EntityRow.entity_id, EntityRow.service_names)
        .join(Source, EntityRow.source_id == Source.id)
        .where(EntityRow.entity_id.in_(entity_ids), EntityRow.added_in <= Source.generation)
        .order_by(Source.position.desc(), Source.id.desc(), EntityRow.added_in)
    )
    local = select(LocalService.entity_id, LocalService.names).where(LocalService.entity_id.in_(entity_ids))
    known = {entity_id: names for found in (published, local) for entity_id, names in work.execute(found) if names}
    if (own := own_entities.admin_entity_id(work.settings)) in entity_ids:
        known[own] = own_entities.admin_service(work).presentation.names
    return {entity_id: known.get(entity_id, {"en": entity_id}) for entity_id in entity_ids}
