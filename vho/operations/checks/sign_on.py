"""The synthetic sign-on check: a temporary person signs on to the admin service through the production code.

The transaction is rolled back before the response is signed, and the response never leaves this machine. It would
be useless anyway, since its person, session and request do not exist. Our own service provider judges it, and so does
pysaml2 where xmlsec1 is installed.
"""

import secrets
from contextlib import suppress
from dataclasses import replace
from urllib.parse import urlsplit

from vho.attributes.catalogue import CATALOGUE, PRINCIPAL_NAME
from vho.core.actors import COMMAND
from vho.core.errors import Refusal
from vho.core.runtime import Runtime, real_time
from vho.core.work import Work
from vho.federation import keys
from vho.federation.saml_config import saml_rules
from vho.operations.checks.findings import Findings, critical
from vho.people.authentication.authentication import Verified
from vho.people.credentials import credentials, passwords
from vho.people.lifecycle import lifecycle
from vho.people.lifecycle.details import Details
from vho.people.organisations import organisations
from vho.protocols.saml import own_entities, services
from vho.protocols.saml.web_sso import Exchange, Reply
from vho.saml import authn_requests, bindings, service_provider, stock_service
from vho.saml.assertions import new_id
from vho.signon import flow, sessions
from vho.signon.outcomes import Outcome


class _Undo(Exception):
    pass


def notes() -> list[str]:
    alone = "Only VHO's own code judged the synthetic sign-on. Install xmlsec1 to have pysaml2 judge it too."
    return [] if stock_service.is_available() else [alone]


def synthetic(runtime: Runtime) -> Findings:
    try:
        _sign_on(runtime)
    except Refusal as refusal:
        fix = "Mend the findings about keys and the database, and see that saml.banned_algorithms leaves us some."
        yield critical(f"A synthetic sign-on failed: {refusal}", fix)


def _sign_on(runtime: Runtime) -> None:
    settings, rules = runtime.settings, saml_rules(runtime.settings)
    name, password, request_id = f"check-{secrets.token_hex(8)}", secrets.token_urlsafe(), new_id()
    audience, consumer = own_entities.admin_entity_id(settings), own_entities.admin_consumer_url(settings)
    hashed = passwords.hash_of(settings, password)
    if not passwords.verify(settings, hashed, password):
        raise Refusal("A password does not match its own hash.")

    with runtime.reading() as work:
        provider, service = own_entities.identity_provider(work), services.find(work, audience)
        decrypting, metadata = keys.decrypting(work), own_entities.identity_provider_metadata(work)
    endpoint = service_provider.sign_on_endpoint(provider)
    request = service_provider.authn_request(
        id=request_id, issuer=audience, destination=endpoint.location, consumer_url=consumer, now=work.now
    )
    query = urlsplit(service_provider.encode_request(endpoint, request, None).url).query
    message = bindings.read_redirect(query.encode(), rules=rules)
    asked = authn_requests.accept(message, service.provider, destination=endpoint.location, now=work.now, rules=rules)

    exchange = Exchange(service, asked)
    with suppress(_Undo), runtime.writing(COMMAND) as work:
        step = flow.advance(work, exchange.sign_on_request(), _signed_in(work, name, hashed))
        if not isinstance(step, Outcome):
            raise Refusal(f"It stopped at the step {type(step).__name__}.")
        reply = exchange.reply(work, step)
        raise _Undo

    login = service_provider.accept_response(
        service_provider.read_response(reply.form_fields(), rules=rules),
        provider,
        audience=audience,
        consumer_url=consumer,
        request_id=request_id,
        decryption=decrypting,
        now=runtime.clock(),
        rules=rules,
    )
    if login.attributes.get(CATALOGUE[PRINCIPAL_NAME].saml_name) != (f"{name}@{settings.scope}",):
        raise Refusal(f"The assertion lacks the person's {PRINCIPAL_NAME}.")
    if stock_service.is_available() and _read_by_pysaml2(reply, metadata) != [f"{name}@{settings.scope}"]:
        raise Refusal(f"pysaml2 does not find the person's {PRINCIPAL_NAME} in the assertion.")


def _read_by_pysaml2(reply: Reply, metadata: bytes) -> list[str] | None:
    service, now = reply.service, real_time()
    attributes = stock_service.accept(
        lambda protection: replace(reply, service=replace(service, protection=protection), now=now).signed(),
        reply.request,
        service.protection,
        idp_metadata=metadata,
        now=now,
    )
    return attributes.get(PRINCIPAL_NAME)


def _signed_in(work: Work, name: str, hashed: passwords.PasswordHash) -> sessions.AuthenticationState:
    organisation = organisations.add(work, name, organisations.Profile(name=name))
    account = lifecycle.register(work, organisation, name, Details(given_name="Check"))
    account = credentials.set_password(work, account, hashed)
    credentials.accept_terms(work, account)
    _number, cookie = sessions.start(work, Verified(account), None)
    return sessions.authentication_state(work, cookie)
