"""A service's side of Single Logout. It verifies every message of ours, and holds it against the schemas."""

import secrets
import zlib
from base64 import b64decode, b64encode
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import parse_qsl, urlencode, urlsplit

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding
from lxml import etree

from tests.support.foreign_signer import foreign_sign
from tests.support.saml import NS, _verify, credential, instant
from tests.support.schemas import validate
from vho.saml import constants

BINDINGS = {"redirect": constants.HTTP_REDIRECT, "post": constants.HTTP_POST, "soap": constants.SOAP}
ENVELOPE = b'<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>%b</s:Body></s:Envelope>'


@dataclass(frozen=True)
class Heard:
    element: etree._Element
    relay_state: str | None = None

    @property
    def status(self):
        return [code.get("Value").rpartition(":")[2] for code in self.element.iterfind(".//samlp:StatusCode", NS)]

    @property
    def subject(self):
        return tuple(self.element.findtext(path, namespaces=NS) for path in ("saml:NameID", "samlp:SessionIndex"))


class Peer:
    """Its pages are answered inside the visitor's process. Its SOAP endpoint is a server on loopback."""

    def __init__(self, site, stack, host, *bindings, before_answering=lambda: None):
        self.site, self.key, self.before_answering = site, credential(host), before_answering
        self.url, self.heard, self.status, self.signs = f"https://{host}.example.org/slo", [], "Success", True
        places = {name: self._serve(stack) if name == "soap" else self.url for name in bindings}
        listed = "".join(f'<md:SingleLogoutService Binding="{BINDINGS[b]}" Location="{places[b]}"/>' for b in places)
        self.service = site.service(
            host, key=self.key, edit=lambda xml: xml.replace("</md:KeyDescriptor>", "</md:KeyDescriptor>" + listed)
        )

    def sign_on(self, visitor, **options):
        self.told = self.service.sign_on(visitor, **options)
        return self.told.name_id, self.told.session_index

    def message(self, kind, inner, **attributes):
        usual = {"ID": f"_{secrets.token_hex()}", "Version": "2.0", "Destination": f"{self.site.url}/saml/slo"}
        stated = usual | {"IssueInstant": instant(self.site.runtime.clock())} | attributes
        written = "".join(f' {name}="{value}"' for name, value in stated.items() if value)
        return (
            f'<samlp:{kind} xmlns:samlp="{constants.SAMLP}" xmlns:saml="{constants.SAML}"{written}>'
            f"<saml:Issuer>{self.service.entity_id}</saml:Issuer>{inner}</samlp:{kind}>"
        ).encode()

    def request(self, *, name=None, index=None, asynchronous=False, **attributes):
        name = name or f'<saml:NameID Format="{self.told.name_id_format}">{self.told.name_id}</saml:NameID>'
        index = self.told.session_index if index is None else index
        wish = '<Asynchronous xmlns="urn:oasis:names:tc:SAML:2.0:protocol:ext:async-slo"/>'
        extensions = f"<samlp:Extensions>{wish}</samlp:Extensions>" if asynchronous else ""
        inner = extensions + name + (index and f"<samlp:SessionIndex>{index}</samlp:SessionIndex>")
        return self.message("LogoutRequest", inner, **attributes)

    def response(self, heard, **attributes):
        code = f'<samlp:StatusCode Value="urn:oasis:names:tc:SAML:2.0:status:{self.status}"/>'
        status = f"<samlp:Status>{code}</samlp:Status>"
        return self.message("LogoutResponse", status, InResponseTo=heard.element.get("ID"), **attributes)

    def signed(self, xml):
        element = etree.fromstring(xml)
        if self.signs:
            foreign_sign(element, self.key.private_key)
        return etree.tostring(element)

    def send(self, visitor, xml, *, post=False, relay_state=None):
        """Returns our first page, or our first redirect to another site."""
        field, url = "SAMLRequest" if b"LogoutRequest" in xml else "SAMLResponse", f"{self.site.url}/saml/slo"
        state = {"RelayState": relay_state} if relay_state else {}
        if post:
            form = {field: b64encode(self.signed(xml))} | state
            return within(visitor, self.site.visitor().post(url, form, allow_redirects=False))
        fields = {field: b64encode(zlib.compress(xml, wbits=-15))} | state
        if self.signs:
            fields["SigAlg"] = constants.RSA_SHA256
            signature = self.key.private_key.sign(urlencode(fields).encode(), padding.PKCS1v15(), hashes.SHA256())
            fields["Signature"] = b64encode(signature)
        return within(visitor, visitor.get(f"{url}?{urlencode(fields)}", allow_redirects=False))

    def call(self, xml):
        return self.site.visitor().post(f"{self.site.url}/saml/soap", ENVELOPE % self.signed(xml))

    def hear(self, page):
        """The message that this redirect or form brings."""
        if page.status == 200:
            assert page.soup.form["action"] == self.url, page.words
            fields = page.form_fields
            element = etree.fromstring(b64decode(fields.get("SAMLRequest") or fields["SAMLResponse"]))
            _verify(element, self.site.certificate)
        else:
            address, query = page.headers["Location"].split("?")
            assert address == self.url
            fields, octets = dict(parse_qsl(query)), query.partition("&Signature=")[0].encode()
            key = self.site.certificate.public_key()
            key.verify(b64decode(fields["Signature"]), octets, padding.PKCS1v15(), hashes.SHA256())
            deflated = b64decode(fields.get("SAMLRequest") or fields["SAMLResponse"])
            element = etree.fromstring(zlib.decompress(deflated, wbits=-15))
        assert element.get("Destination") == self.url
        return self._note(element, fields.get("RelayState"))

    def hear_by_soap(self, envelope):
        element = etree.fromstring(envelope)[0][0]
        _verify(element, self.site.certificate)
        return self._note(element)

    def answer(self, page, *, post=False):
        return self.send(page.visitor, self.response(self.hear(page)), post=post)

    def _note(self, element, relay_state=None):
        validate(element)
        self.heard.append(Heard(element, relay_state))
        return self.heard[-1]

    def _serve(self, stack):
        peer = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                heard = peer.hear_by_soap(self.rfile.read(int(self.headers["Content-Length"])))
                peer.sessions_meanwhile = peer.site.rows("sessions")
                peer.before_answering()
                self.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n" + ENVELOPE % peer.signed(peer.response(heard)))

        server = stack.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        Thread(target=server.serve_forever, args=[0.01]).start()
        stack.callback(server.shutdown)
        return f"http://127.0.0.1:{server.server_port}/soap"


def within(visitor, page):
    """Follows redirects for as long as they stay on our site."""
    while page.status == 303 and not urlsplit(page.headers["Location"]).netloc:
        ours = urlsplit(page.url)
        page = visitor.get(f"{ours.scheme}://{ours.netloc}{page.headers['Location']}", allow_redirects=False)
    return page


def outcomes(page):
    return [" ".join(row.text.split()) for row in page.soup.select(".rows li")]
