"""The service provider's side of Web SSO (SAML Profiles 4.1.4.3), for the admin pages and the demo's services."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from lxml import etree

from vho.saml import constants, messages, xml
from vho.saml.assertions import NameId, read_name_id
from vho.saml.bindings import Inbound, read_form_message, read_issuer, read_relay_state, redirect_url
from vho.saml.conditions import check_conditions, confirm_bearer
from vho.saml.errors import BadResponse, Malformed, OutOfDate, SamlRefusal, SignInFailed, WrongDestination, quoted
from vho.saml.messages import Outbound
from vho.saml.metadata.entities import Endpoint, IdentityProvider
from vho.saml.rules import Rules
from vho.saml.security import signatures
from vho.saml.security.credentials import Credential
from vho.saml.security.encryption import decrypt, decryption_error
from vho.saml.xml import SAML, SAMLP, Element

_ASSERTIONS = (SAML + "Assertion", SAML + "EncryptedAssertion")


@dataclass(frozen=True, slots=True)
class Login:
    """A verified assertion. The caller must check that `issuer` may assert each scope and NameQualifier."""

    issuer: str
    name_id: NameId | None
    attributes: dict[str, tuple[str | NameId, ...]]
    authn_instant: datetime
    session_index: str | None
    context_class: str | None
    session_not_on_or_after: datetime | None = None


def authn_request(
    *,
    id: str,
    issuer: str,
    destination: str,
    consumer_url: str,
    now: datetime,
    force_authn: bool = False,
    context_class: str | None = None,
) -> bytes:
    request = messages.begin(
        "AuthnRequest",
        issuer=issuer,
        now=now,
        ID=id,
        Destination=destination,
        AssertionConsumerServiceURL=consumer_url,
        ProtocolBinding=constants.HTTP_POST,
        ForceAuthn="true" if force_authn else None,
    )
    xml.add(request, SAMLP + "NameIDPolicy", AllowCreate="true")
    if context_class:
        wanted = xml.add(request, SAMLP + "RequestedAuthnContext", Comparison="exact")
        xml.add(wanted, SAML + "AuthnContextClassRef", context_class)
    return xml.serialise(request)


def sign_on_endpoint(provider: IdentityProvider) -> Endpoint:
    """Prefers HTTP-Redirect, which needs no intermediate page."""
    return min(provider.sign_on_endpoints, key=lambda endpoint: endpoint.binding != constants.HTTP_REDIRECT)


def encode_request(endpoint: Endpoint, request: bytes, credential: Credential | None) -> Outbound:
    """Encodes the request for the endpoint's binding, and signs it if a credential is given."""
    if endpoint.binding == constants.HTTP_REDIRECT:
        return Outbound(redirect_url(endpoint.location, request, None, credential), {})
    if credential:
        element = etree.fromstring(request)
        signatures.sign(element, credential)
        request = xml.serialise(element)
    return Outbound(endpoint.location, {"SAMLRequest": xml.write_base64(request)})


def read_response(form: Mapping[str, str], *, rules: Rules) -> Inbound:
    relay_state = read_relay_state(form.get("RelayState"), rules)
    response = read_form_message(form, "SAMLResponse", rules)
    if response.tag != SAMLP + "Response":
        raise Malformed(f"The message is a {quoted(xml.local_name(response))}, not a SAML 2 Response.")
    # An unsigned response may leave it to its assertion to name the issuer.
    assertion = response.find(SAML + "Assertion")
    issuer = read_issuer(response if assertion is None or response.find(SAML + "Issuer") is not None else assertion)
    return Inbound(issuer, relay_state, response)


def accept_response(
    inbound: Inbound,
    provider: IdentityProvider,
    *,
    audience: str,
    consumer_url: str,
    request_id: str,
    decryption: Sequence[Credential],
    now: datetime,
    rules: Rules,
) -> Login:
    """Accepts only a response to `request_id`. To prevent replay, the caller must use each request ID once."""
    response = inbound.element
    _check_origin(response, inbound.issuer, provider)
    is_signed = signatures.is_signed(response)
    if is_signed:
        signatures.verify(response, provider.keys, rules=rules, allow_sha1=False)
    destination = xml.attribute_of(response, "Destination")
    if destination != consumer_url and (is_signed or destination is not None):
        raise WrongDestination(f"The response is addressed to {quoted(destination)}, not to {consumer_url}.")
    if not request_id or inbound.in_response_to != request_id:
        raise BadResponse("The response does not answer the request that this sign-in began with.")
    _check_status(response)

    assertion = _trusted_assertion(_only_assertion(response), provider, is_signed, decryption, rules)
    _check_origin(assertion, read_issuer(assertion), provider)
    subject = xml.only_child(assertion, SAML + "Subject")
    confirm_bearer(subject, consumer_url=consumer_url, request_id=request_id, now=now, rules=rules)
    check_conditions(assertion, audience=audience, now=now, rules=rules)

    if xml.attribute_of(assertion, "ID") is None:
        raise Malformed("The Assertion has no ID.")
    statement = assertion.find(SAML + "AuthnStatement")
    if statement is None or (authn_instant := xml.time_of(statement, "AuthnInstant")) is None:
        raise BadResponse("The assertion does not say that the person has signed in, and when.")
    session_ends = xml.time_of(statement, "SessionNotOnOrAfter")
    if session_ends and session_ends <= now - rules.clock_skew:
        raise OutOfDate(f"The session at the identity provider ended at {xml.write_time(session_ends)}.")
    context = statement.find(f"{SAML}AuthnContext/{SAML}AuthnContextClassRef")
    return Login(
        issuer=provider.entity_id,
        name_id=_name_id(subject, decryption, rules),
        attributes=_attributes(assertion, decryption, rules),
        authn_instant=authn_instant,
        session_index=statement.get("SessionIndex"),
        context_class=None if context is None else xml.text_of(context).strip(),
        session_not_on_or_after=session_ends,
    )


def _check_origin(element: Element, issuer: str, provider: IdentityProvider) -> None:
    if element.get("Version") != "2.0":
        raise Malformed(f"The {xml.local_name(element)} has the version {quoted(element.get('Version'))}, not 2.0.")
    if issuer != provider.entity_id:
        raise BadResponse(f"The {xml.local_name(element)} is from {quoted(issuer)}, not from {provider.entity_id}.")


def _check_status(response: Element) -> None:
    status = xml.only_child(response, SAMLP + "Status")
    top_level = xml.only_child(status, SAMLP + "StatusCode")
    if xml.attribute_of(top_level, "Value") == constants.SUCCESS:
        return
    nested = top_level.find(SAMLP + "StatusCode")
    code = xml.attribute_of(top_level if nested is None else nested, "Value") or ""
    message = status.findtext(SAMLP + "StatusMessage")
    explanation = f": {quoted(message)}" if message else ""
    raise SignInFailed(f"The identity provider answered {quoted(code.rpartition(':')[2])}{explanation}.", code)


def _only_assertion(response: Element) -> Element:
    """Assertions nested in it, as Advice, are covered by its signature and never read."""
    own = list(response.iterchildren(*_ASSERTIONS))
    if len(own) != 1 or len(list(response.iter(*_ASSERTIONS))) != len(list(own[0].iter(*_ASSERTIONS))):
        raise BadResponse("The response must hold exactly one assertion, directly inside it.")
    return own[0]


def _trusted_assertion(
    holder: Element,
    provider: IdentityProvider,
    response_is_signed: bool,
    decryption: Sequence[Credential],
    rules: Rules,
) -> Element:
    is_encrypted = holder.tag == SAML + "EncryptedAssertion"
    assertion = decrypt(holder, SAML + "Assertion", decryption, rules=rules) if is_encrypted else holder
    if not response_is_signed or signatures.is_signed(assertion):
        try:
            signatures.verify(assertion, provider.keys, rules=rules, allow_sha1=False)
        except SamlRefusal:
            # The ciphertext of an unsigned response is malleable, so a distinct error would be a decryption oracle.
            if is_encrypted and not response_is_signed:
                raise decryption_error() from None
            raise
    return assertion


def _name_id(parent: Element, decryption: Sequence[Credential], rules: Rules) -> NameId | None:
    element = xml.optional_child(parent, SAML + "NameID")
    if element is None and (encrypted := xml.optional_child(parent, SAML + "EncryptedID")) is not None:
        element = decrypt(encrypted, SAML + "NameID", decryption, rules=rules)
    name_id = None if element is None else read_name_id(element)
    # An empty identifier would make everybody from that provider the same person.
    return name_id if name_id and name_id.value else None


def _attributes(
    assertion: Element, decryption: Sequence[Credential], rules: Rules
) -> dict[str, tuple[str | NameId, ...]]:
    found: dict[str, tuple[str | NameId, ...]] = {}
    for statement in assertion.iterchildren(SAML + "AttributeStatement"):
        encrypted = statement.iterchildren(SAML + "EncryptedAttribute")
        decrypted = [decrypt(one, SAML + "Attribute", decryption, rules=rules) for one in encrypted]
        for attribute in (*statement.iterchildren(SAML + "Attribute"), *decrypted):
            values = tuple(
                value
                for element in attribute.iterchildren(SAML + "AttributeValue")
                if (value := _name_id(element, decryption, rules) if len(element) else element.text)
            )
            if values and (name := xml.attribute_of(attribute, "Name")):
                found[name] = found.get(name, ()) + values
    return found
