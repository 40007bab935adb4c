"""Telling the services of a logout by SOAP: side by side, outside any transaction."""

import logging
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from vho.core.bulkheads import Overloaded
from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.federation.saml_config import saml_rules
from vho.protocols.saml import soap_client
from vho.protocols.saml.logout import state as logout_state
from vho.protocols.saml.logout.state import LogoutState, Party
from vho.saml import constants, soap
from vho.saml import logout as messages
from vho.saml.assertions import NameId, new_id
from vho.saml.logout import Sender
from vho.saml.metadata.entities import ServiceProvider

log = logging.getLogger("vho.logout")

MOST_AT_ONCE = 16

Call = tuple[Party, ServiceProvider, Sender]


def tell(runtime: Runtime, ticket: str, *, browser_hash: bytes | None = None) -> None:
    """`browser_hash` names the browser that is at hand, if any."""
    calls: list[Call] = []
    with runtime.reading() as work:
        logout = logout_state.by_ticket(work, ticket)
        for party in logout.parties if logout else ():
            found = logout_state.reachable(work, party.service, constants.SOAP)
            if found and not _is_left_to_the_browser(runtime, party, found[0].provider, browser_hash):
                calls.append((party, found[0].provider, logout_state.sender(work, *found)))
    if not calls:
        return
    try:
        # Each call has the back channel's time limit, and those that are made at once have it together.
        with (
            runtime.bulkheads.remote_call(f"logout of {sorted({party.service for party, *_ in calls})}"),
            ThreadPoolExecutor(MOST_AT_ONCE) as pool,
        ):
            states = list(pool.map(partial(_call, runtime), calls))
    except Overloaded:
        states = [LogoutState.SILENT] * len(calls)
    with runtime.writing() as work:
        for (party, *_), state in zip(calls, states, strict=True):
            can_visit = party.state is LogoutState.WAITING and state is not LogoutState.CONFIRMED
            logout_state.move(work, party, LogoutState.DOUBTFUL if can_visit else state)


def _is_left_to_the_browser(
    runtime: Runtime, party: Party, provider: ServiceProvider, browser_hash: bytes | None
) -> bool:
    """SDP-IDP24."""
    is_possible = (
        party.browser_hash == browser_hash and logout_state.endpoint(provider, constants.HTTP_REDIRECT) is not None
    )
    return is_possible and runtime.settings.saml.strict_saml2int


def _call(runtime: Runtime, call: Call) -> LogoutState:
    party, provider, sender = call
    try:
        return (
            LogoutState.CONFIRMED
            if ask(runtime, provider, sender, party.name_id, party.session_index)
            else LogoutState.REFUSED
        )
    except Refusal as refusal:
        log.warning("Logout by SOAP at %s failed: %r", party.service, str(refusal))
        return LogoutState.SILENT


def ask(
    runtime: Runtime,
    provider: ServiceProvider,
    sender: Sender,
    name_id: NameId,
    session_index: str,
    *,
    by_the_user: bool = True,
) -> bool:
    """Whether the service confirms. Raises a refusal if there is no answer that can be verified."""
    request_id, rules, url = new_id(), saml_rules(runtime.settings), sender.endpoint.location
    request = sender.signed(sender.request(request_id, name_id, session_index, rules, by_the_user=by_the_user))
    answer = soap_client.call(runtime, url, soap.envelope(request), provider.keys)
    is_confirmed = messages.is_confirmed_by_soap(answer, request_id, provider, url, now=runtime.clock(), rules=rules)
    if not is_confirmed:
        log.warning("Logout by SOAP at %s was answered with an error status.", provider.entity_id)
    return is_confirmed
