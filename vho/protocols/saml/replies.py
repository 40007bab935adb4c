"""Our answer to a service. It is recorded inside the transaction, and signed only after the commit."""

import logging
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

from vho.attributes.catalogue import TARGETED_ID
from vho.core import audit
from vho.core.work import Work
from vho.federation import keys
from vho.people.accounts import account_audit
from vho.people.identifiers import identifiers
from vho.protocols.saml.services import Service
from vho.saml import bindings, constants, responses
from vho.saml.assertions import Assertion, Attribute, NameId, new_id
from vho.saml.authn_requests import AuthnRequest
from vho.saml.constants import Status
from vho.saml.security.credentials import Credential
from vho.signon import sessions
from vho.signon.release.releases import Release
from vho.signon.sessions import Progress, Session

log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Reply:
    request: AuthnRequest
    service: Service
    content: Assertion | Status
    issuer: str
    credential: Credential
    now: datetime

    @property
    def is_success(self) -> bool:
        return isinstance(self.content, Assertion)

    def form_fields(self) -> dict[str, str]:
        return bindings.post_fields(self.signed(), self.request.relay_state)

    def signed(self) -> bytes:
        request, issuer, key, protection = self.request, self.issuer, self.credential, self.service.protection
        if isinstance(self.content, Assertion):
            if protection.encryption and protection.encryption.cipher.endswith("-cbc"):
                _warn_of_cbc(request.service)
            return responses.success(
                request, self.content, issuer=issuer, credential=key, protection=protection, now=self.now
            )
        return responses.failure(
            request, self.content, issuer=issuer, credential=key, protection=protection, now=self.now
        )


@lru_cache(maxsize=4096)
def _warn_of_cbc(service: str) -> None:
    """IIP-ALG05. Once for each service in a process."""
    log.warning(
        "Assertions for %r are encrypted with CBC. If it can read GCM, which is safer, have its metadata list that, "
        "or name it in saml.cipher_by_service.",
        service,
    )


def grant(
    work: Work, service: Service, request: AuthnRequest, session: Session, release: Release, context: str
) -> Reply:
    account, issuer = session.account, work.settings.idp_entity_id
    own_name_id = release.pseudonym.value if release.is_persistent else None
    other_ids = release.identifiers
    # SAML Core 3.4.1.4. Only what is being released is compared, so that a service cannot probe for the rest.
    if request.subject:
        told = own_name_id or sessions.name_id_told(work, session, request.service, release.name_id_format)
        if request.subject.value not in (told, *other_ids):
            return refuse(work, service, request, session, Status.UNKNOWN_PRINCIPAL)
    name_id, session_index = sessions.join(work, session, request.service, release.name_id_format, own_name_id)
    for pseudonym in sorted(release.to_keep, key=lambda one: one.kind):
        identifiers.keep(work, account, pseudonym)

    assertion = Assertion(
        id=new_id(),
        name_id=NameId(name_id, release.name_id_format, issuer, request.service),
        attributes=attributes_of(work, release),
        authn_instant=session.started_at,
        session_index=session_index,
        session_not_on_or_after=None,
        context_class=context,
        lifetime=work.settings.saml.assertion_lifetime,
    )
    account_audit.record(
        work,
        audit.Event.SIGN_ON,
        account,
        service=request.service,
        assertion_id=assertion.id,
        identifiers=list(dict.fromkeys([name_id, *other_ids])),
        attributes=list(release.values),
    )
    return _reply(work, service, request, assertion)


def attributes_of(work: Work, release: Release) -> tuple[Attribute, ...]:
    """One for each claim, in their order."""
    targeted_id = (
        NameId(release.targeted_id.value, constants.PERSISTENT, work.settings.idp_entity_id, release.service),
    )
    return tuple(
        Attribute(one.saml_name, one.name, targeted_id if one.name == TARGETED_ID else values, one.name_format)
        for one, values in ((claim.definition, claim.values) for claim in release.claims)
    )


def refuse(work: Work, service: Service, request: AuthnRequest, session: Progress, status: Status) -> Reply:
    """With nobody signed in there is nobody to record, and a stranger cannot fill the audit table."""
    if session:
        account_audit.record(
            work,
            audit.Event.SIGN_ON_REFUSED,
            session.account,
            service=request.service,
            status=status.rpartition(":")[2],
        )
    return _reply(work, service, request, status)


def _reply(work: Work, service: Service, request: AuthnRequest, content: Assertion | Status) -> Reply:
    credential = keys.current(work, keys.KeyUse.SIGNING)
    return Reply(request, service, content, work.settings.idp_entity_id, credential, work.now)
