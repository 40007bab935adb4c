"""Single Logout with services: their requests, our requests through the browser, and the answers to both."""

from collections.abc import Sequence

from sqlalchemy import Row, select

from vho.core.actors import Actor
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.federation import keys
from vho.federation.mdq import lookup as mdq_lookup
from vho.federation.saml_config import saml_rules
from vho.models.signon import Participation, SessionRow
from vho.protocols.saml import own_entities, replay_cache, services
from vho.protocols.saml.logout import back_channel, state
from vho.protocols.saml.logout.state import IN_BROWSER, Asker, Logout, LogoutState
from vho.protocols.saml.services import SamlService
from vho.saml import constants
from vho.saml import logout as messages
from vho.saml.assertions import new_id
from vho.saml.bindings import Inbound
from vho.saml.constants import Status
from vho.saml.logout import LogoutRequest
from vho.saml.messages import Outbound
from vho.saml.metadata.entities import Endpoint
from vho.signon import sessions

VISITS_IN_A_ROW = 4
"""A visit takes three redirects or more, and browsers give up after twenty. Our page begins the count anew."""


def receive(runtime: Runtime, visitor: Actor, inbound: Inbound, cookie: str | None) -> str | Outbound | None:
    """A request in the browser. Returns the ticket for `carry_on`; or, if nothing was ended, any answer that is due."""
    service, asked = _accept(runtime, inbound, by_soap=False)
    is_awaited = not asked.is_asynchronous and state.endpoint(service.provider, *IN_BROWSER)
    asker = Asker(inbound.issuer, asked.id, inbound.relay_state) if is_awaited else None
    with runtime.writing(visitor) as work:
        ticket = _end(work, inbound.issuer, asked, asker)
    if ticket:
        back_channel.tell(runtime, ticket, browser_hash=sessions.browser_hash(work, cookie))
    return ticket or (_answer(runtime, asker, asked.failure or Status.UNKNOWN_PRINCIPAL) if asker else None)


def answer_by_soap(runtime: Runtime, visitor: Actor, inbound: Inbound) -> bytes:
    """The signed LogoutResponse, or nothing for an asynchronous request."""
    service, asked = _accept(runtime, inbound, by_soap=True)
    with runtime.writing(visitor) as work:
        ticket = _end(work, inbound.issuer, asked, None)
    if ticket:
        back_channel.tell(runtime, ticket)
    if asked.is_asynchronous:
        return b""
    with runtime.reading() as work:
        status = _status(state.by_ticket(work, ticket)) if ticket else asked.failure or Status.UNKNOWN_PRINCIPAL
        sender = state.sender(work, service, Endpoint(binding=constants.SOAP, location=""))
    return sender.signed(sender.response(asked.id, status))


def _accept(runtime: Runtime, inbound: Inbound, *, by_soap: bool) -> tuple[SamlService, LogoutRequest]:
    settings, service = runtime.settings, mdq_lookup.found(runtime, inbound.issuer, services.find)
    with runtime.reading() as work:
        credentials = keys.decrypting(work)
    return service, messages.accept_request(
        inbound,
        service.provider,
        us=settings.idp_entity_id,
        credentials=credentials,
        destination=own_entities.soap_url(settings) if by_soap else own_entities.logout_url(settings),
        now=work.now,
        rules=saml_rules(settings),
        by_soap=by_soap,
    )


def _end(work: Work, service: str, asked: LogoutRequest, asker: Asker | None) -> str | None:
    replay_cache.spend(work, service, asked.id)
    found = _sessions_named(work, service, asked)
    if not found:
        return None
    person_id = found[0].person_id
    return state.begin(
        work, person_id, [row.id for row in found if row.person_id == person_id], by=service, asker=asker
    )


def _sessions_named(work: Work, service: str, asked: LogoutRequest) -> Sequence[Row[int, int]]:
    """Only among what this service was told. With no SessionIndex it means all of them (SAML Core 3.7.3.2)."""
    if asked.name_id is None or asked.failure:
        return ()
    told = (
        select(SessionRow.id, SessionRow.person_id)
        .join(Participation)
        .where(Participation.service == service, Participation.name_id == asked.name_id.value)
    )
    if asked.name_id.format != constants.UNSPECIFIED:
        told = told.where(Participation.name_id_format == asked.name_id.format)
    if asked.session_indexes:
        told = told.where(Participation.session_index.in_(asked.session_indexes))
    return work.execute(told).all()


def sign_out(runtime: Runtime, visitor: Actor, cookie: str | None) -> None:
    """The person's own wish. The browser has `go_on` left to do."""
    with runtime.writing(visitor) as work:
        session, browser_hash = sessions.behind(work, cookie), sessions.browser_hash(work, cookie)
        ticket = state.begin(work, session.person_id, [session.id]) if session else None
    if ticket:
        back_channel.tell(runtime, ticket, browser_hash=browser_hash)


def carry_on(runtime: Runtime, ticket: str, cookie: str | None) -> Outbound | None:
    """The answer to the service that asked, unless this browser has other services to visit first."""
    with runtime.reading() as work:
        logout, browser_hash = state.by_ticket(work, ticket), sessions.browser_hash(work, cookie)
    return None if logout is None or logout.to_visit(browser_hash) else _finish(runtime, logout)


def go_on(runtime: Runtime, cookie: str | None, *, after_visit: bool = False) -> Outbound | None:
    """The request to the next service; after the last, the answer to the one that asked. None when our page is due."""
    with runtime.writing() as work:
        browser_hash, request_id, sender = sessions.browser_hash(work, cookie), new_id(), None
        logout = state.by_browser(work, browser_hash)
        if logout is None:
            return None
        left = logout.to_visit(browser_hash)
        if after_visit and left and len(left) % VISITS_IN_A_ROW == 0:
            return None
        for party in left:
            found = state.reachable(work, party.service, *IN_BROWSER)
            if found is None:
                state.move(work, party, LogoutState.UNSUPPORTED)
            elif state.move(work, party, LogoutState.VISITED, request_id):
                sender = state.sender(work, *found)
                break
    if sender is None:
        return _finish(runtime, logout)
    rules = saml_rules(runtime.settings)
    return sender.in_browser(sender.request(request_id, party.name_id, party.session_index, rules))


def take_response(runtime: Runtime, inbound: Inbound) -> None:
    with runtime.reading() as work:
        provider = services.find(work, inbound.issuer).provider
    destination, rules = own_entities.logout_url(runtime.settings), saml_rules(runtime.settings)
    response = messages.accept_response(inbound, provider, destination=destination, now=work.now, rules=rules)
    with runtime.writing() as work:
        state.settle(
            work,
            inbound.issuer,
            response.in_response_to,
            LogoutState.CONFIRMED if response.is_success else LogoutState.REFUSED,
        )


def _finish(runtime: Runtime, logout: Logout) -> Outbound | None:
    with runtime.writing() as work:
        asker = state.take_asker(work, logout)
    return _answer(runtime, asker, _status(logout)) if asker else None


def _status(logout: Logout | None) -> Status | None:
    """SDP-IDP31: the top level tells of our own session alone, which has ended."""
    return None if logout and logout.is_complete else Status.PARTIAL_LOGOUT


def _answer(runtime: Runtime, asker: Asker, status: Status | None) -> Outbound | None:
    with runtime.reading() as work:
        found = state.reachable(work, asker.service, *IN_BROWSER)
        if found is None:
            return None
        sender = state.sender(work, *found)
    return sender.in_browser(sender.response(asker.request_id, status), asker.relay_state)
