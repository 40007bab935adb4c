"""Unsolicited (IdP-initiated) SSO, at our own URL and at those of Shibboleth and SimpleSAMLphp."""

from dataclasses import replace

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from idp.saml import sso
from vho.federation.saml_config import saml_rules
from vho.protocols.saml import own_entities
from vho.protocols.saml.web_sso import Exchange
from vho.saml import unsolicited
from vho.saml.errors import SamlRefusal
from vho.web import current

pages = Blueprint("bookmarks", __name__)


class UnsolicitedRefused(SamlRefusal):
    """Unsolicited SSO is not allowed for this service."""


# The shorter paths are for a base URL that itself ends in /idp or /simplesaml.
@pages.get("/saml/unsolicited")
@pages.get("/idp/profile/SAML2/Unsolicited/SSO")
@pages.get("/profile/SAML2/Unsolicited/SSO")
@pages.get("/simplesaml/saml2/idp/SSOService.php")
@pages.get("/saml2/idp/SSOService.php")
@pages.get("/simplesaml/module.php/saml/idp/singleSignOnService")
@pages.get("/module.php/saml/idp/singleSignOnService")
def sign_on() -> ResponseReturnValue:
    settings = current.runtime().settings
    destination, rules = own_entities.sign_on_url(settings), saml_rules(settings)
    link = unsolicited.read(request.query_string, rules=rules)
    service = sso.service_named(link.service)
    if not settings.saml.unsolicited:
        raise UnsolicitedRefused("The operator has turned saml.unsolicited off.")
    if service.is_own:
        raise UnsolicitedRefused("The admin interface accepts only a sign-in that it has asked for.")
    if service.provider.signs_requests and link.service not in settings.saml.unsolicited_despite_signing:  # SDP-IDP04
        raise UnsolicitedRefused(f"The metadata of {link.service} promises signed requests, and a link is unsigned.")
    provider, now = replace(service.provider, signs_requests=False), current.runtime().clock()
    return sso.begin(
        Exchange(service, unsolicited.accept(link, provider, destination=destination, now=now, rules=rules))
    )
