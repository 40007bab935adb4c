"""A SAML service provider and a browser in one: it requests a sign-on from any IdP, and verifies the response."""

import secrets
from base64 import b64decode
from datetime import UTC, datetime

from cryptography import x509
from lxml import etree, html

from bench import entities
from tests.support.peers.names import AES128_CBC, FRIENDLY_NAMES, NAMESPACES, PERSISTENT
from tests.support.saml import credential, open_response, redirect_query, request_xml
from tests.support.visitor import Page, Visitor

SERVICE = "https://service.example.org"
CONSUMER = f"{SERVICE}/HTTP-POST"
"""Never contacted: the client reads the form that would be posted there."""
KEY_BITS = 3072
RSA_SHA256 = "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"
USERNAME, PASSWORD = "gyozo", "kilenc sárga gőzmozdony"
PERSON = {
    "eduPersonPrincipalName": ["gyozo@vho.example.org"],
    "eduPersonScopedAffiliation": ["affiliate@vho.example.org"],
    "schacHomeOrganizationType": ["urn:schac:homeOrganizationType:hu:vho"],
    "displayName": ["Győző Példa"],
    "givenName": ["Győző"],
    "sn": ["Példa"],
    "mail": ["gyozo@example.org"],
}


class WrongReply(Exception):
    pass


def service_metadata():
    certificate = credential("service", KEY_BITS).certificate
    return entities.service(SERVICE, "Example service", certificate, certificate)


class Client:
    def __init__(self, idp_metadata):
        role = _one(etree.fromstring(idp_metadata), "md:IDPSSODescriptor")
        self._url = _one(role, "md:SingleSignOnService[contains(@Binding, 'HTTP-Redirect')]/@Location")
        signer = b64decode(_one(role, "md:KeyDescriptor[@use='signing']//ds:X509Certificate/text()"))
        self._signer = x509.load_der_x509_certificate(signer)
        _expect("size of the signing key", self._signer.public_key().key_size, KEY_BITS)
        self._browser = Visitor()

    def sign_in(self, *buttons):
        """Begins the session, pressing these buttons on the pages after the password."""
        request_id, reply = self.ask()
        page = Page(self._browser, reply).submit(username=USERNAME, password=PASSWORD)
        for button in buttons:
            page = page.submit(button)
        self.check(request_id, page.response)

    def ask(self):
        """Follows redirects but does not parse the page, so that parsing takes no CPU from the server."""
        request_id, url = self.request()
        return request_id, self._browser.http.get(url, timeout=60)

    def request(self, service=SERVICE):
        """Returns the ID and the URL of a new AuthnRequest."""
        request_id = "_" + secrets.token_hex(16)
        request = request_xml(
            service,
            id=request_id,
            now=datetime.now(UTC),
            destination=self._url,
            inner=f'<samlp:NameIDPolicy Format="{PERSISTENT}" AllowCreate="true"/>',
            AssertionConsumerServiceURL=f"{service}/HTTP-POST",
            ProtocolBinding=f"{entities.BINDING}:HTTP-POST",
        )
        return request_id, f"{self._url}?{redirect_query(request, relay_state=request_id)}"

    def cookies(self):
        return self._browser.http.cookies.get_dict()

    def check(self, request_id, reply):
        """Also checks that both IdPs did the same work: one RSA signature, one cipher, the same values."""
        _expect("HTTP status", reply.status_code, 200)
        fields = _one(html.fromstring(reply.content), f"//form[@action='{CONSUMER}']").fields
        _expect("RelayState", fields.get("RelayState"), request_id)
        opened = open_response(fields["SAMLResponse"], self._signer, credential("service", KEY_BITS))
        response, assertion = opened.response, opened.assertion
        _expect("InResponseTo", opened.in_response_to, request_id)
        _expect("signature", _one(response, "ds:Signature//ds:SignatureMethod/@Algorithm"), RSA_SHA256)
        _expect("cipher", _one(response, "*/xenc:EncryptedData/xenc:EncryptionMethod/@Algorithm"), AES128_CBC)
        _expect("signature on the assertion", assertion.find("ds:Signature", NAMESPACES), None)
        _expect("NameID format", opened.name_id_format, PERSISTENT)
        attributes = {
            FRIENDLY_NAMES[attribute.get("Name")]: [value.xpath("normalize-space()") for value in attribute]
            for attribute in assertion.iterfind("saml:AttributeStatement/saml:Attribute", NAMESPACES)
        }
        _expect("attributes", attributes, PERSON | {"eduPersonTargetedID": [opened.name_id]})


def _one(element, path):
    found = element.xpath(path, namespaces=NAMESPACES)
    _expect(f"number of {path}", len(found), 1)
    return found[0]


def _expect(what, found, expected):
    if found != expected:
        raise WrongReply(f"{what}: {found!r} instead of {expected!r}")
