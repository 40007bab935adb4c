"""Authenticates a service's message: by its signature, and by a replay cache that all nodes share."""

from vho.core.db.storage import upsert
from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.federation.mdq import lookup as mdq_lookup
from vho.federation.saml_config import saml_rules
from vho.models.replays import SpentMessage
from vho.protocols.saml import own_entities, services
from vho.protocols.saml.services import SamlService
from vho.saml import messages
from vho.saml.bindings import Inbound
from vho.saml.errors import BadSignature, quoted
from vho.saml.security import signatures


def authenticate(runtime: Runtime, inbound: Inbound, kind: str) -> tuple[SamlService, str]:
    """Returns the service and the message's ID, which the caller must pass to `unchecked_spend`."""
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


class Replayed(Refusal):
    def __init__(self, message_id: str) -> None:
        super().__init__(f"The message {quoted(message_id)} has been received before. Each needs an ID of its own.")


def unchecked_spend(work: Work, issuer: str, message_id: str) -> None:
    """Call it after verifying the signature, so that an attacker can neither fill the table nor use up an ID."""
    saml = work.settings.saml
    # A message may be dated one skew ahead and accepted one skew late. The third covers our own nodes' clocks.
    forget_at = work.now + saml.request_lifetime + 3 * saml.clock_skew
    key = work.secret.digest("message", f"{message_id} {issuer}")
    row = upsert(work.connection, SpentMessage).values(hash=key, forget_at=forget_at)
    if not work.execute(row.on_conflict_do_nothing().returning(SpentMessage.hash)).first():
        raise Replayed(message_id)
