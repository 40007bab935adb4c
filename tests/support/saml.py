"""A service's side of SAML, written without the product's message code so that it can judge that code."""

import base64
import secrets
import zlib
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from urllib.parse import urlencode
from xml.sax.saxutils import escape, quoteattr

import xmlsec
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from lxml import etree

from vho.saml import constants
from vho.saml.security.credentials import Credential, make_credential

NS = {"saml": constants.SAML, "samlp": constants.SAMLP, "ds": constants.DS, "xenc": constants.XENC, "md": constants.MD}
TRIPLEDES_CBC, RSA_1_5 = constants.XENC + "tripledes-cbc", constants.XENC + "rsa-1_5"


def credential(name, bits=2048):
    """The same key for the same name, throughout a test run."""
    return _credential(name, bits)


@cache
def _credential(name, bits):
    return make_credential(name, now=datetime(2024, 1, 1, tzinfo=UTC), bits=bits)


def private_pem(key):
    return key.private_key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())


def instant(time):
    return time if isinstance(time, str) else time.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def service_xml(
    entity_id,
    *,
    consumers=None,
    key=None,
    requested=(),
    name_id_formats=(),
    categories=(),
    name="Example service",
    signs_requests=False,
    valid_until=None,
):
    """An EntityDescriptor. A consumer is a URL (HTTP-POST) or (binding, URL); its index is its position."""
    consumers = [entity_id + "/acs"] if consumers is None else consumers
    endpoints = "".join(
        f'<md:AssertionConsumerService Binding="{binding}" Location={quoteattr(url)} index="{index}"/>'
        for index, (binding, url) in enumerate((constants.HTTP_POST, c) if isinstance(c, str) else c for c in consumers)
    )
    wishes = "".join(
        f'<md:RequestedAttribute Name={quoteattr(wish)} NameFormat="{constants.URI_NAME_FORMAT}"'
        f' isRequired="{str(required).lower()}"/>'
        for wish, required in ((r, False) if isinstance(r, str) else r for r in requested)
    )
    attribute_set = wishes and (
        f'<md:AttributeConsumingService index="0"><md:ServiceName xml:lang="en">{escape(name)}</md:ServiceName>'
        f"{wishes}</md:AttributeConsumingService>"
    )
    values = "".join(f"<saml:AttributeValue>{escape(category)}</saml:AttributeValue>" for category in categories)
    extensions = values and (
        f'<md:Extensions><mdattr:EntityAttributes xmlns:mdattr="{constants.MDATTR}" xmlns:saml="{constants.SAML}">'
        f'<saml:Attribute Name="http://macedir.org/entity-category" NameFormat="{constants.URI_NAME_FORMAT}">{values}'
        "</saml:Attribute></mdattr:EntityAttributes></md:Extensions>"
    )
    descriptor = key and (
        f'<md:KeyDescriptor><ds:KeyInfo xmlns:ds="{constants.DS}"><ds:X509Data><ds:X509Certificate>'
        f"{key.certificate_base64}</ds:X509Certificate></ds:X509Data></ds:KeyInfo></md:KeyDescriptor>"
    )
    formats = "".join(f"<md:NameIDFormat>{escape(uri)}</md:NameIDFormat>" for uri in name_id_formats)
    expiry = f' validUntil="{instant(valid_until)}"' if valid_until else ""
    return (
        f'<md:EntityDescriptor xmlns:md="{constants.MD}" entityID={quoteattr(entity_id)}{expiry}>{extensions}'
        f'<md:SPSSODescriptor protocolSupportEnumeration="{constants.SAMLP}"'
        f' AuthnRequestsSigned="{str(signs_requests).lower()}">'
        f'<md:Extensions><mdui:UIInfo xmlns:mdui="{constants.MDUI}">'
        f'<mdui:DisplayName xml:lang="en">{escape(name)}</mdui:DisplayName></mdui:UIInfo></md:Extensions>'
        f"{descriptor or ''}{formats}{endpoints}{attribute_set}</md:SPSSODescriptor></md:EntityDescriptor>"
    )


def request_xml(issuer, *, now, destination=None, id=None, inner="", **attributes):
    """An AuthnRequest. `inner` may use the prefixes saml and samlp; an attribute that is None is left out."""
    usual = {"ID": id or "_" + secrets.token_hex(16), "Version": "2.0", "IssueInstant": instant(now)}
    written = "".join(
        f" {name}={quoteattr(str(value).lower() if isinstance(value, bool) else str(value))}"
        for name, value in {**usual, "Destination": destination, **attributes}.items()
        if value is not None
    )
    return (
        f'<samlp:AuthnRequest xmlns:samlp="{constants.SAMLP}" xmlns:saml="{constants.SAML}"{written}>'
        f"<saml:Issuer>{escape(issuer)}</saml:Issuer>{inner}</samlp:AuthnRequest>"
    )


def redirect_query(xml, relay_state=None, key=None):
    deflated = zlib.compress(xml.encode() if isinstance(xml, str) else xml, wbits=-15)
    fields = {"SAMLRequest": base64.b64encode(deflated)}
    if relay_state is not None:
        fields["RelayState"] = relay_state
    if key:
        fields["SigAlg"] = constants.RSA_SHA256
        signature = key.private_key.sign(urlencode(fields).encode(), padding.PKCS1v15(), hashes.SHA256())
        fields["Signature"] = base64.b64encode(signature)
    return urlencode(fields)


@dataclass(frozen=True)
class OpenedResponse:
    xml: bytes
    response: etree._Element
    assertion: etree._Element | None
    status: list[str]
    name_id: str | None
    name_id_format: str | None
    attributes: dict[str, list[str]]
    session_index: str | None
    context_class: str | None
    in_response_to: str | None
    was_encrypted: bool


def open_response(saml_response_b64, idp_certificate, key=None):
    """Verify every signature and decrypt, with libxmlsec. The certificate is an object, a Credential or PEM."""
    xml = base64.b64decode(saml_response_b64)
    response = etree.fromstring(xml)
    _verify(response, idp_certificate)
    assertion = response.find("saml:Assertion", NS)
    encrypted = etree.fromstring(xml).find("saml:EncryptedAssertion/xenc:EncryptedData", NS)
    if encrypted is not None:
        assert key is not None, "the assertion is encrypted: pass the service's key"
        assertion = etree.fromstring(_decrypt(encrypted, key))
    if assertion is not None and assertion.find("ds:Signature", NS) is not None:
        _verify(assertion, idp_certificate)

    def find(path):
        found = [] if assertion is None else assertion.xpath(path, namespaces=NS, smart_strings=False)
        return found[0] if found else None

    return OpenedResponse(
        xml=xml,
        response=response,
        assertion=assertion,
        status=[code.get("Value").rpartition(":")[2] for code in response.iterfind(".//samlp:StatusCode", NS)],
        name_id=find("saml:Subject/saml:NameID/text()"),
        name_id_format=find("saml:Subject/saml:NameID/@Format"),
        attributes={
            attribute.get("FriendlyName", attribute.get("Name")): ["".join(value.itertext()) for value in attribute]
            for attribute in ([] if assertion is None else assertion.iterfind(".//saml:Attribute", NS))
        },
        session_index=find("saml:AuthnStatement/@SessionIndex"),
        context_class=find("saml:AuthnStatement//saml:AuthnContextClassRef/text()"),
        in_response_to=response.get("InResponseTo"),
        was_encrypted=encrypted is not None,
    )


def _verify(element, certificate):
    certificate = certificate.certificate if isinstance(certificate, Credential) else certificate
    pem = certificate if isinstance(certificate, str | bytes) else certificate.public_bytes(Encoding.PEM)
    signature = element.find("ds:Signature", NS)
    assert signature is not None, f"{element.tag} is not signed"
    assert signature.find("ds:SignedInfo/ds:Reference", NS).get("URI") == "#" + element.get("ID")
    context = xmlsec.SignatureContext()
    context.key = xmlsec.Key.from_memory(pem, xmlsec.constants.KeyDataFormatCertPem)
    context.register_id(element, "ID")
    context.verify(signature)


def _decrypt(encrypted, key):
    context = xmlsec.EncryptionContext()
    context.key = xmlsec.Key.from_memory(private_pem(key), xmlsec.constants.KeyDataFormatPem)
    secret = context.decrypt(encrypted.find("ds:KeyInfo/xenc:EncryptedKey", NS))
    context = xmlsec.EncryptionContext()
    context.key = xmlsec.Key.from_binary_data(xmlsec.constants.KeyDataAes, secret)
    del encrypted.attrib["Type"]  # Without a type, libxmlsec returns the bytes.
    return context.decrypt(encrypted)
