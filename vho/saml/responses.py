"""Our answers to an AuthnRequest (SAML Profiles 4.1.4.2)."""

from collections.abc import Sequence
from datetime import datetime

from lxml import etree

from vho.saml import names
from vho.saml.algorithms import Protection
from vho.saml.assertions import Assertion, Attribute, NameId, new_id
from vho.saml.authn_requests import AuthnRequest
from vho.saml.credentials import Credential
from vho.saml.encryption import encrypt
from vho.saml.name_ids import add_name_id
from vho.saml.names import Status
from vho.saml.signatures import sign
from vho.saml.xml import SAML, SAMLP, Element, add, serialise, write_time

_LONGEST_MESSAGE = 256  # SDP-G02


def success(
    request: AuthnRequest,
    assertion: Assertion,
    *,
    issuer: str,
    credential: Credential,
    protection: Protection,
    now: datetime,
) -> bytes:
    response = _response(request, issuer, now)
    add(add(response, SAMLP + "Status"), SAMLP + "StatusCode", Value=names.SUCCESS)
    element = _assertion(request, assertion, issuer, now)
    if protection.signs_assertion:
        sign(element, credential, protection.signing_method, protection.digest_method)
    if protection.encryption:
        add(response, SAML + "EncryptedAssertion").append(encrypt(element, protection.encryption))
    else:
        response.append(element)
    sign(response, credential, protection.signing_method, protection.digest_method)
    return serialise(response)


def failure(
    request: AuthnRequest,
    status: Status,
    *,
    issuer: str,
    credential: Credential,
    protection: Protection,
    now: datetime,
    message: str | None = None,
) -> bytes:
    response = _response(request, issuer, now)
    holder = add(response, SAMLP + "Status")
    top_level = add(holder, SAMLP + "StatusCode", Value=status.top_level)
    if status != status.top_level:
        add(top_level, SAMLP + "StatusCode", Value=status.value)
    if message:
        add(holder, SAMLP + "StatusMessage", message[:_LONGEST_MESSAGE])
    sign(response, credential, protection.signing_method, protection.digest_method)
    return serialise(response)


def _response(request: AuthnRequest, issuer: str, now: datetime) -> Element:
    response = etree.Element(
        SAMLP + "Response",
        ID=new_id(),
        Version="2.0",
        IssueInstant=write_time(now),
        Destination=request.consumer_url,
        InResponseTo=request.id,
        nsmap={"samlp": names.SAMLP, "saml": names.SAML},
    )
    add(response, SAML + "Issuer", issuer)
    return response


def _assertion(request: AuthnRequest, assertion: Assertion, issuer: str, now: datetime) -> Element:
    begins, ends = write_time(now), write_time(now + assertion.lifetime)
    element = etree.Element(
        SAML + "Assertion", ID=assertion.id, Version="2.0", IssueInstant=begins, nsmap={"saml": names.SAML}
    )
    add(element, SAML + "Issuer", issuer)

    subject = add(element, SAML + "Subject")
    add_name_id(subject, assertion.name_id)
    add(
        add(subject, SAML + "SubjectConfirmation", Method=names.BEARER),
        SAML + "SubjectConfirmationData",
        NotOnOrAfter=ends,
        Recipient=request.consumer_url,
        InResponseTo=request.id,
    )
    conditions = add(element, SAML + "Conditions", NotBefore=begins, NotOnOrAfter=ends)
    add(add(conditions, SAML + "AudienceRestriction"), SAML + "Audience", request.service)

    session_ends = assertion.session_not_on_or_after
    statement = add(
        element,
        SAML + "AuthnStatement",
        AuthnInstant=write_time(assertion.authn_instant),
        SessionIndex=assertion.session_index,
        SessionNotOnOrAfter=write_time(session_ends) if session_ends else None,
    )
    add(add(statement, SAML + "AuthnContext"), SAML + "AuthnContextClassRef", assertion.context_class)
    _add_attributes(element, assertion.attributes)
    return element


def _add_attributes(assertion: Element, attributes: Sequence[Attribute]) -> None:
    """Empty values, attributes and statements are left out: services choke on each."""
    filled = [attribute for attribute in attributes if any(attribute.values)]
    if not filled:
        return
    statement = add(assertion, SAML + "AttributeStatement")
    for attribute in filled:
        element = add(
            statement,
            SAML + "Attribute",
            Name=attribute.name,
            NameFormat=names.URI_NAME_FORMAT,
            FriendlyName=attribute.friendly_name or None,
        )
        for value in attribute.values:
            if isinstance(value, NameId):
                add_name_id(add(element, SAML + "AttributeValue"), value)
            elif value:
                add(element, SAML + "AttributeValue", value)
