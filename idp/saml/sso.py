"""The SAML metadata and single sign-on endpoints."""

import re
from dataclasses import replace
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
from vho.saml import authn_requests, bindings, unsolicited
from vho.saml.errors import SamlRefusal
from vho.saml.rules import Rules
from vho.signon import flow, pending
from vho.signon.outcomes import Outcome
from vho.web import current

pages = Blueprint("saml", __name__, url_prefix="/saml")
unsolicited_pages = Blueprint("unsolicited", __name__)


class UnsolicitedRefused(SamlRefusal):
    """Unsolicited SSO is not allowed for this service."""


@pages.get("/metadata")
def metadata() -> Response:
    with current.runtime().reading() as work:
        return Response(own_entities.identity_provider_metadata(work), mimetype="application/samlmetadata+xml")


@pages.get("/sso")
def single_sign_on() -> ResponseReturnValue:
    rules = saml_rules(current.runtime().settings)
    return _begin(_accept(bindings.read_redirect(request.query_string, rules=rules), rules))


@pages.post("/sso")
def single_sign_on_by_post() -> ResponseReturnValue:
    """A cross-site POST comes without our SameSite cookies, so the sign-in continues with a GET."""
    runtime = current.runtime()
    rules = saml_rules(runtime.settings)
    exchange = _accept(bindings.read_post(form_as_sent(), rules=rules), rules)
    with runtime.writing(current.visitor()) as work:
        return _to_sign_in(work, exchange)


# The shorter paths are for a base URL that itself ends in /idp or /simplesaml.
@unsolicited_pages.get("/saml/unsolicited")
@unsolicited_pages.get("/idp/profile/SAML2/Unsolicited/SSO")
@unsolicited_pages.get("/profile/SAML2/Unsolicited/SSO")
@unsolicited_pages.get("/simplesaml/saml2/idp/SSOService.php")
@unsolicited_pages.get("/saml2/idp/SSOService.php")
@unsolicited_pages.get("/simplesaml/module.php/saml/idp/singleSignOnService")
@unsolicited_pages.get("/module.php/saml/idp/singleSignOnService")
def unsolicited_sso() -> ResponseReturnValue:
    """Unsolicited (IdP-initiated) SSO, at our own URL and at those of Shibboleth and SimpleSAMLphp."""
    settings = current.runtime().settings
    destination, rules = own_entities.sign_on_url(settings), saml_rules(settings)
    link = unsolicited.read(request.query_string, rules=rules)
    service = _service_named(link.service)
    if not settings.saml.unsolicited:
        raise UnsolicitedRefused("The operator has turned saml.unsolicited off.")
    if service.is_own:
        raise UnsolicitedRefused("The admin interface accepts only a sign-in that it has asked for.")
    if service.provider.signs_requests and link.service not in settings.saml.unsolicited_despite_signing:  # SDP-IDP04
        raise UnsolicitedRefused(f"The metadata of {link.service} promises signed requests, and a link is unsigned.")
    provider, now = replace(service.provider, signs_requests=False), current.runtime().clock()
    return _begin(Exchange(service, unsolicited.accept(link, provider, destination=destination, now=now, rules=rules)))


def _begin(exchange: Exchange) -> ResponseReturnValue:
    with current.runtime().writing(current.visitor()) as work:
        step = flow.advance(work, exchange.sign_on_request(), session_cookie.authentication_state(work))
        if not isinstance(step, Outcome):
            return _to_sign_in(work, exchange)
        deliver = delivery.respond(exchange, work, step)
    return deliver()


def _service_named(entity_id: str) -> SamlService:
    g.service_id = entity_id
    return mdq_lookup.find_or_fetch(current.runtime(), entity_id, services.find)


def form_as_sent() -> dict[str, str]:
    """The fields of the HTTP-POST binding. Werkzeug replaces invalid UTF-8, but RelayState must return unchanged."""
    body, form = request.get_data(), request.form.to_dict()
    if "RelayState" in form and (sent := re.search(rb"(?:^|&)RelayState=([^&]*)", body)):
        form["RelayState"] = unquote_to_bytes(sent[1].replace(b"+", b" ")).decode(errors="surrogateescape")
    return form


def _accept(message: bindings.Inbound, rules: Rules) -> Exchange:
    runtime, service = current.runtime(), _service_named(message.issuer)
    destination = own_entities.sign_on_url(runtime.settings)
    asked = authn_requests.accept(message, service.provider, destination=destination, now=runtime.clock(), rules=rules)
    return Exchange(service, asked)


def _to_sign_in(work: Work, exchange: Exchange) -> ResponseReturnValue:
    return redirect(url_for("sign_in.page", token=pending.begin(work, exchange.service.id, exchange.serialise())), 303)
