"""Authenticates the sender of a SOAP message by its signature."""

from vho.core.runtime import Runtime
from vho.federation.mdq import lookup as mdq_lookup
from vho.federation.saml_config import saml_rules
from vho.protocols.saml import own_entities, services
from vho.protocols.saml.services import SamlService
from vho.saml import messages
from vho.saml.bindings import Inbound
from vho.saml.errors import BadSignature
from vho.saml.security import signatures


def authenticate(runtime: Runtime, inbound: Inbound, kind: str) -> tuple[SamlService, str]:
    """Returns the service and the message's ID, which the caller must pass to `replay_cache.unchecked_spend`."""
    if not signatures.is_signed(inbound.element):
        raise BadSignature(f"The {kind} is not signed. Sign it with a key that is in the service's metadata.")
    service, settings = mdq_lookup.find_or_fetch(runtime, inbound.issuer, services.find), runtime.settings
    return service, messages.check(
        inbound,
        service.provider,
        kind,
        destination=own_entities.soap_url(settings),
        now=runtime.clock(),
        rules=saml_rules(settings),
        by_soap=True,
    )
