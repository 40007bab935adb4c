"""The admin interface as a service provider (SAML Profiles 4.1).

The answer comes in a POST from another site, without our cookies. So it is kept under a ticket, and only the browser
that began the sign-in can collect it: nobody can be signed in by somebody else's response.
"""

import hmac
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import delete, insert, select, update

from vho import keys
from vho.actors import Actor
from vho.attributes.catalogue import CATALOGUE, PRINCIPAL_NAME
from vho.people.models import Person
from vho.protocol import saml_rules
from vho.refusals import Refusal
from vho.runtime import Runtime
from vho.saml import bindings, relying
from vho.saml.assertions import new_id
from vho.saml.refusals import BadResponse, quoted
from vho.secret import new_token
from vho.signon import own_entities
from vho.signon.admin_models import AdminSignInRow
from vho.work import Work

TICKET_LIFETIME = timedelta(minutes=2)


class UnknownProvider(Refusal):
    def __init__(self, entity_id: str) -> None:
        super().__init__(f"Administrators cannot sign in at {quoted(entity_id)}.")


class NotAwaited(Refusal):
    def __init__(self) -> None:
        super().__init__("The sign-in is finished already, has timed out, or was never begun here.")


class OtherBrowser(Refusal):
    def __init__(self) -> None:
        super().__init__("This browser does not hold the cookie that the sign-in began with.")


@dataclass(frozen=True, slots=True)
class Arrival:
    person_id: int
    session_index: str
    wanted: str
    is_fresh: bool
    """The admin session's idle limit would mean nothing if an older sign-on session could start a new one."""


def begin(work: Work, entity_id: str | None, *, browser: str, wanted: str, force_authn: bool) -> str:
    """Returns the address at the identity provider to send the browser to."""
    settings, request_id = work.settings, new_id()
    if entity_id and entity_id != settings.idp_entity_id:
        raise UnknownProvider(entity_id)
    row = {
        "request_hash": work.secret.digest("admin request", request_id),
        "browser_hash": work.secret.digest("admin browser", browser),
        "wanted": wanted,
        "begun_at": work.now,
    }
    work.execute(insert(AdminSignInRow), row)
    destination = own_entities.sign_on_url(settings)
    request = relying.authn_request(
        id=request_id,
        issuer=own_entities.admin_entity_id(settings),
        destination=destination,
        consumer_url=own_entities.admin_consumer_url(settings),
        now=work.now,
        force_authn=force_authn,
    )
    return bindings.redirect_url(destination, request, None, None)


def answer(runtime: Runtime, visitor: Actor, form: Mapping[str, str]) -> str:
    """Verifies a response outside the write transaction, spends its request, and returns the ticket."""
    settings, rules = runtime.settings, saml_rules(runtime.settings)
    inbound = relying.read_response(form, rules=rules)
    request_id = inbound.in_response_to or ""
    awaited = (
        AdminSignInRow.request_hash == runtime.secret.digest("admin request", request_id),
        AdminSignInRow.answered_at.is_(None),
        AdminSignInRow.begun_at > runtime.clock() - settings.sessions.sign_in_lifetime,
    )
    with runtime.reading() as work:
        if not work.execute(select(AdminSignInRow.begun_at).where(*awaited)).first():
            raise NotAwaited()
        provider, key = own_entities.identity_provider(work), keys.current(work, keys.Use.ENCRYPTION)
    login = relying.accept_response(
        inbound,
        provider,
        audience=own_entities.admin_entity_id(settings),
        consumer_url=own_entities.admin_consumer_url(settings),
        request_id=request_id,
        decryption=[key],
        now=work.now,
        rules=rules,
    )
    if not login.session_index:
        raise BadResponse("The assertion has no SessionIndex.")
    ticket = new_token()
    with runtime.writing(visitor) as work:
        result = {
            "answered_at": work.now,
            "ticket_hash": work.secret.digest("admin ticket", ticket),
            "person_id": _person_named_in(work, login),
            "session_index": login.session_index,
            "authenticated_at": login.authn_instant,
        }
        if not work.execute(update(AdminSignInRow).where(*awaited).values(result)).rowcount:
            raise NotAwaited()
    return ticket


def collect(work: Work, ticket: str, browser: str | None) -> Arrival:
    spend = delete(AdminSignInRow).where(AdminSignInRow.ticket_hash == work.secret.digest("admin ticket", ticket))
    row = work.execute(spend.returning(*AdminSignInRow.__table__.columns)).first()
    if row is None or work.now >= row.answered_at + TICKET_LIFETIME:
        raise NotAwaited()
    if not browser or not hmac.compare_digest(row.browser_hash, work.secret.digest("admin browser", browser)):
        raise OtherBrowser()
    is_fresh = work.now < row.authenticated_at + work.settings.sessions.admin_idle
    return Arrival(row.person_id, row.session_index, row.wanted, is_fresh)


def _person_named_in(work: Work, login: relying.Login) -> int:
    values = login.attributes.get(CATALOGUE[PRINCIPAL_NAME].saml_name, ())
    if len(values) != 1 or not isinstance(values[0], str):
        raise BadResponse(f"The assertion must hold exactly one {PRINCIPAL_NAME}.")
    username, _at, scope = values[0].partition("@")
    person_id = work.execute(select(Person.id).where(Person.username == username, Person.scope == scope)).scalar()
    if person_id is None:
        raise BadResponse(f"The {PRINCIPAL_NAME} is not that of anybody here.")
    return int(person_id)
