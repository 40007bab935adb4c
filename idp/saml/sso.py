"""The SAML metadata and single sign-on endpoints."""

import re
from urllib.parse import unquote_to_bytes

from flask import Blueprint, Response, g, redirect, request, url_for
from flask.typing import ResponseReturnValue

from idp import session_cookie
from idp.saml import delivery
from vho.core.work import Work
from vho.federation.mdq import lookup as mdq_lookup
from vho.federation.saml_config import saml_rules
from vho.protocols.saml import own_entities, services
from vho.protocols.saml.services import SamlService
from vho.protocols.saml.web_sso import Exchange
from vho.saml import authn_requests, bindings
from vho.saml.rules import Rules
from vho.signon import flow, pending
from vho.signon.outcomes import Outcome
from vho.web import current

pages = Blueprint("saml", __name__, url_prefix="/saml")


@pages.get("/metadata")
def metadata() -> Response:
    with current.runtime().reading() as work:
        return Response(own_entities.identity_provider_metadata(work), mimetype="application/samlmetadata+xml")


@pages.get("/sso")
def single_sign_on() -> ResponseReturnValue:
    rules = saml_rules(current.runtime().settings)
    return begin(_accept(bindings.read_redirect(request.query_string, rules=rules), rules))


@pages.post("/sso")
def single_sign_on_by_post() -> ResponseReturnValue:
    """A cross-site POST comes without our SameSite cookies, so the sign-in continues with a GET."""
    runtime = current.runtime()
    rules = saml_rules(runtime.settings)
    exchange = _accept(bindings.read_post(form_as_sent(), rules=rules), rules)
    with runtime.writing(current.visitor()) as work:
        return _to_sign_in(work, exchange)


def begin(exchange: Exchange) -> ResponseReturnValue:
    with current.runtime().writing(current.visitor()) as work:
        step = flow.advance(work, exchange.sign_on_request(), session_cookie.authentication_state(work))
        if not isinstance(step, Outcome):
            return _to_sign_in(work, exchange)
        deliver = delivery.respond(exchange, work, step)
    return deliver()


def service_named(entity_id: str) -> SamlService:
    g.service_id = entity_id
    return mdq_lookup.find_or_fetch(current.runtime(), entity_id, services.find)


def form_as_sent() -> dict[str, str]:
    """The fields of the HTTP-POST binding. Werkzeug replaces invalid UTF-8, but RelayState must return unchanged."""
    body, form = request.get_data(), request.form.to_dict()
    if "RelayState" in form and (sent := re.search(rb"(?:^|&)RelayState=([^&]*)", body)):
        form["RelayState"] = unquote_to_bytes(sent[1].replace(b"+", b" ")).decode(errors="surrogateescape")
    return form


def _accept(message: bindings.Inbound, rules: Rules) -> Exchange:
    runtime, service = current.runtime(), service_named(message.issuer)
    destination = own_entities.sign_on_url(runtime.settings)
    asked = authn_requests.accept(message, service.provider, destination=destination, now=runtime.clock(), rules=rules)
    return Exchange(service, asked)


def _to_sign_in(work: Work, exchange: Exchange) -> ResponseReturnValue:
    return redirect(url_for("sign_in.page", token=pending.begin(work, exchange.service.id, exchange.serialise())), 303)
