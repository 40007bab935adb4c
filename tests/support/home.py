"""An institution's identity provider, whose answers a test can shape. It uses none of the product's message code."""

import secrets
import zlib
from base64 import b64decode, b64encode
from datetime import timedelta
from urllib.parse import parse_qs, urlsplit
from xml.sax.saxutils import escape

from cryptography.hazmat.primitives.serialization import Encoding
from lxml import etree

from tests.support.foreign_signer import foreign_sign
from tests.support.metadata import entity, key_descriptor
from tests.support.peers.names import SAML_NAMES
from tests.support.saml import credential, instant
from vho.saml import constants

ATTRIBUTES = SAML_NAMES | {name: f"urn:oasis:names:tc:SAML:attribute:{name}" for name in ("subject-id", "pairwise-id")}


def name_id(value, format=constants.PERSISTENT, **qualifiers):
    more = "".join(f' {name}="{text}"' for name, text in qualifiers.items())
    return f'<NameID Format="{format}"{more}>{escape(value)}</NameID>'


class Home:
    """Nothing listens at its address: a test reads the request from the redirect, and posts the answer itself."""

    def __init__(
        self, site, host="home", *, name=None, scope=None, binding=constants.HTTP_REDIRECT, wants_signed=False
    ):
        self.site, self.scope, self.name = site, scope or f"{host}.example.org", name or f"{host.title()} University"
        self.entity_id, self.key = f"https://{host}.example.org/idp", credential(host)
        self.binding, self.wants_signed = binding, wants_signed

    def metadata(self, extensions=""):
        role = f"""<IDPSSODescriptor protocolSupportEnumeration="{constants.SAMLP}"
            WantAuthnRequestsSigned="{str(self.wants_signed).lower()}">
            <Extensions><shibmd:Scope regexp="false">{self.scope}</shibmd:Scope>
            <mdui:UIInfo><mdui:DisplayName xml:lang="en">{escape(self.name)}</mdui:DisplayName></mdui:UIInfo>
            </Extensions>{key_descriptor(self.key.certificate.public_bytes(Encoding.DER))}
            <SingleSignOnService Binding="{self.binding}" Location="{self.entity_id}/sso"/></IDPSSODescriptor>"""
        return entity(extensions, role, entity_id=self.entity_id)

    def ask(self, visitor, **query):
        query = {"entityID": self.entity_id, **query}
        return self.request_in(visitor.get(f"{self.site.url}/admin/login", params=query, allow_redirects=False))

    def request_in(self, redirect):
        address = redirect.headers["Location"]
        assert address.startswith(f"{self.entity_id}/sso?")
        encoded = parse_qs(urlsplit(address).query)["SAMLRequest"][0]
        return etree.fromstring(zlib.decompress(b64decode(encoded), -zlib.MAX_WBITS))

    def answer(self, request, attributes=None, *, subject=None, age=timedelta(), statement="", edit=str):
        """The form to post. A value is XML, or a list of such."""
        now, consumer = self.site.runtime.clock(), request.get("AssertionConsumerServiceURL")
        ends = instant(now + timedelta(minutes=5))
        attributes = {"eduPersonPrincipalName": f"rita@{self.scope}"} if attributes is None else attributes
        told = "".join(
            f'<Attribute Name="{ATTRIBUTES.get(name, name)}">'
            + "".join(f"<AttributeValue>{v}</AttributeValue>" for v in ([value] if isinstance(value, str) else value))
            + "</Attribute>"
            for name, value in attributes.items()
        )
        xml = f"""<p:Response xmlns:p="{constants.SAMLP}" xmlns="{constants.SAML}"
            ID="_{secrets.token_hex()}" Version="2.0"
            IssueInstant="{instant(now)}" Destination="{consumer}" InResponseTo="{request.get("ID")}">
            <Issuer>{self.entity_id}</Issuer><p:Status><p:StatusCode Value="{constants.SUCCESS}"/></p:Status>
            <Assertion ID="_{secrets.token_hex()}" Version="2.0" IssueInstant="{instant(now)}">
            <Issuer>{self.entity_id}</Issuer><Subject>{subject or name_id(secrets.token_hex(), constants.TRANSIENT)}
            <SubjectConfirmation Method="{constants.BEARER}"><SubjectConfirmationData InResponseTo="{request.get("ID")}"
            NotOnOrAfter="{ends}" Recipient="{consumer}"/></SubjectConfirmation></Subject>
            <Conditions NotOnOrAfter="{ends}"><AudienceRestriction><Audience>{request[0].text}</Audience>
            </AudienceRestriction></Conditions><AuthnStatement AuthnInstant="{instant(now - age)}" {statement}/>
            <AttributeStatement>{told}</AttributeStatement></Assertion></p:Response>"""
        signed = foreign_sign(etree.fromstring(edit(xml)), self.key.private_key)
        return {"SAMLResponse": b64encode(etree.tostring(signed))}

    def sign_in(self, visitor, attributes=None, **options):
        """The page that the visitor lands on."""
        return visitor.post(f"{self.site.url}/admin/saml/acs", self.answer(self.ask(visitor), attributes, **options))
