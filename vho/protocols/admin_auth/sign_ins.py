"""The admin interface as a service provider (SAML Profiles 4.1).

The Response arrives in a cross-site POST, without our cookies. It is stored under a ticket that only the browser
which began the sign-in can redeem. This prevents login CSRF.
"""

import hmac
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from pydantic import TypeAdapter
from sqlalchemy import delete, insert, select, update

from vho.attributes.catalogue import CATALOGUE, PRINCIPAL_NAME
from vho.core.actors import Actor
from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.core.secret import new_token
from vho.core.work import Work
from vho.federation import keys
from vho.federation.mdq import lookup as mdq_lookup
from vho.federation.saml_config import saml_rules
from vho.models.admin_sessions import AdminSignInRow
from vho.models.people import Person
from vho.people.administrators.federated import FederatedIdentity
from vho.protocols.admin_auth import identities, providers
from vho.protocols.saml import own_entities
from vho.saml import constants, service_provider
from vho.saml.assertions import new_id
from vho.saml.errors import BadResponse, SignInFailed, quoted
from vho.saml.messages import Outbound
from vho.saml.metadata.entities import IdentityProvider
from vho.saml.xml import write_time

TICKET_LIFETIME = timedelta(minutes=2)
IDENTITY = TypeAdapter(FederatedIdentity)


class UnknownSignIn(Refusal):
    def __init__(self) -> None:
        super().__init__("The sign-in is finished already, has timed out, or was never begun here.")


class OtherBrowser(Refusal):
    def __init__(self) -> None:
        super().__init__("This browser does not hold the cookie that the sign-in began with.")


class ForceAuthnIgnored(Refusal):
    def __init__(self, provider: str, authenticated_at: datetime) -> None:
        super().__init__(f"{provider} answered ForceAuthn with a sign-in of {write_time(authenticated_at)}.")


class NoSecondFactor(Refusal):
    def __init__(self, provider: str, answered: str) -> None:
        super().__init__(f"The authentication context {constants.REFEDS_MFA} is required, and {provider} {answered}.")


@dataclass(frozen=True, slots=True)
class Local:
    person_id: int
    session_index: str


@dataclass(frozen=True, slots=True)
class AdminLogin:
    who: Local | FederatedIdentity
    provider: str
    ends_at: datetime | None
    wanted: str
    is_mfa: bool
    is_fresh: bool
    """Recently authenticated. Otherwise an old sign-on session would defeat the admin session's idle timeout."""


def begin(
    runtime: Runtime, visitor: Actor, entity_id: str, *, browser: str, wanted: str, force_authn: bool
) -> Outbound:
    """Builds the AuthnRequest. Any signing is done outside the write transaction."""
    settings, request_id = runtime.settings, new_id()
    if entity_id != settings.idp_entity_id:
        mdq_lookup.ensure(runtime, entity_id)
    with runtime.reading() as work:
        provider = providers.find(work, entity_id)
        credential = keys.current(work, keys.KeyUse.SIGNING) if provider.wants_requests_signed else None
    endpoint = service_provider.sign_on_endpoint(provider)
    request = service_provider.authn_request(
        id=request_id,
        issuer=own_entities.admin_entity_id(settings),
        destination=endpoint.location,
        consumer_url=own_entities.admin_consumer_url(settings),
        now=work.now,
        force_authn=force_authn,
        context_class=constants.REFEDS_MFA if settings.administrators.require_mfa else None,
    )
    row = {
        "request_hash": runtime.secret.digest("admin request", request_id),
        "browser_hash": runtime.secret.digest("admin browser", browser),
        "provider": provider.entity_id,
        "is_forced": force_authn,
        "wanted": runtime.secret.seal("admin wanted", wanted.encode()),
        "begun_at": work.now,
    }
    with runtime.writing(visitor) as work:
        work.execute(insert(AdminSignInRow), row)
    return service_provider.encode_request(endpoint, request, credential)


def answer(runtime: Runtime, visitor: Actor, form: Mapping[str, str]) -> str:
    """Verifies a Response outside the write transaction, marks its request as answered, and returns the ticket."""
    settings, rules = runtime.settings, saml_rules(runtime.settings)
    inbound = service_provider.read_response(form, rules=rules)
    request_id = inbound.in_response_to or ""
    awaited = (
        AdminSignInRow.request_hash == runtime.secret.digest("admin request", request_id),
        AdminSignInRow.answered_at.is_(None),
        AdminSignInRow.begun_at > runtime.clock() - settings.sessions.sign_in_lifetime,
    )
    with runtime.reading() as work:
        asked = work.execute(select(AdminSignInRow.provider).where(*awaited)).scalar()
        if asked is None:
            raise UnknownSignIn()
        provider, decrypting = providers.find(work, asked), keys.decrypting(work)
    try:
        login = service_provider.accept_response(
            inbound,
            provider,
            audience=own_entities.admin_entity_id(settings),
            consumer_url=own_entities.admin_consumer_url(settings),
            request_id=request_id,
            decryption=decrypting,
            now=work.now,
            rules=rules,
        )
    except SignInFailed as failure:
        if failure.status == constants.Status.NO_AUTHN_CONTEXT:
            raise NoSecondFactor(asked, "answered NoAuthnContext") from None
        raise
    # The request passed through the browser unsigned, so only the assertion counts.
    is_mfa = login.context_class == constants.REFEDS_MFA
    if settings.administrators.require_mfa and not is_mfa:
        raise NoSecondFactor(asked, f"asserted {quoted(login.context_class) if login.context_class else 'none'}")
    ticket = new_token()
    with runtime.writing(visitor) as work:
        result = {
            "answered_at": work.now,
            "ticket_hash": work.secret.digest("admin ticket", ticket),
            "authenticated_at": login.authn_instant,
            "is_mfa": is_mfa,
            # Only our own provider can name one of our people, whatever scopes another's metadata lists.
            **(_local(work, login) if asked == settings.idp_entity_id else _federated(work, login, provider)),
        }
        if not work.execute(update(AdminSignInRow).where(*awaited).values(result)).rowcount:
            raise UnknownSignIn()
    return ticket


def redeem(work: Work, ticket: str, browser: str | None) -> AdminLogin:
    spend = delete(AdminSignInRow).where(AdminSignInRow.ticket_hash == work.secret.digest("admin ticket", ticket))
    row = work.execute(spend.returning(*AdminSignInRow.__table__.columns)).first()
    if row is None or work.now >= row.answered_at + TICKET_LIFETIME:
        raise UnknownSignIn()
    if not browser or not hmac.compare_digest(row.browser_hash, work.secret.digest("admin browser", browser)):
        raise OtherBrowser()
    # The provider ignored ForceAuthn, so asking again would loop.
    if row.is_forced and row.authenticated_at < row.begun_at - work.settings.saml.clock_skew:
        raise ForceAuthnIgnored(row.provider, row.authenticated_at)
    return AdminLogin(
        who=IDENTITY.validate_json(row.identity) if row.identity else Local(row.person_id, row.session_index),
        provider=row.provider,
        ends_at=row.ends_at,
        wanted=work.secret.unseal("admin wanted", row.wanted).decode(),
        is_mfa=row.is_mfa,
        is_fresh=row.is_forced or row.authenticated_at > work.now - work.settings.sessions.admin_idle,
    )


def _local(work: Work, login: service_provider.Login) -> dict[str, Any]:
    if not login.session_index:
        raise BadResponse("The assertion has no SessionIndex.")
    values = login.attributes.get(CATALOGUE[PRINCIPAL_NAME].saml_name, ())
    if len(values) != 1 or not isinstance(values[0], str):
        raise BadResponse(f"The assertion must hold exactly one {PRINCIPAL_NAME}.")
    username, _at, scope = values[0].partition("@")
    person_id = work.execute(select(Person.id).where(Person.username == username, Person.scope == scope)).scalar()
    if person_id is None:
        raise BadResponse(f"The {PRINCIPAL_NAME} is not that of anybody here.")
    return {"person_id": person_id, "session_index": login.session_index}


def _federated(work: Work, login: service_provider.Login, provider: IdentityProvider) -> dict[str, Any]:
    identity = identities.identify(login, provider, own_entities.admin_entity_id(work.settings))
    return {"identity": IDENTITY.dump_json(identity).decode(), "ends_at": login.session_not_on_or_after}
