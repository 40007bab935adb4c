"""Every client trusts the same certificates, whichever Python runs it."""

import ipaddress
import ssl
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support.mail import MailServer, with_mail
from vho.core import tls
from vho.core.settings.federation import FederationSettings
from vho.federation.download import Unavailable, Validators, download
from vho.ldap.client import connect
from vho.ldap.servers import DirectoryError, Server
from vho.operations.mail import smtp

PEM = serialization.Encoding.PEM
AUTHORITY = x509.BasicConstraints(True, None)


def issue(name, extension, issuer=None):
    """With no key identifiers or key usage, like many that institutions make for themselves."""
    key, subject = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string(f"CN={name}")
    signer, by = (issuer[0], issuer[1].subject) if issuer else (key, subject)
    validity = (datetime.now(UTC) + timedelta(days=days) for days in (-1, 1))
    builder = x509.CertificateBuilder(by, subject, key.public_key(), x509.random_serial_number(), *validity)
    return key, builder.add_extension(extension, critical=False).sign(signer, hashes.SHA256())


class Feed(BaseHTTPRequestHandler):
    def do_GET(self):
        self.wfile.write(b"HTTP/1.0 200 OK\r\n\r\nfeed")


@pytest.fixture
def served(tmp_path):
    """The port of a server under an intermediate authority, and the file of each authority."""
    root = issue("root", AUTHORITY)
    authorities = {"root": root, **{name: issue(name, AUTHORITY, root) for name in ("intermediate", "sibling")}}
    names = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    key, certificate = issue("server", names, authorities["intermediate"])
    files = {name: tmp_path / f"{name}.pem" for name in authorities}
    for name, (_key, authority) in authorities.items():
        files[name].write_bytes(authority.public_bytes(PEM))
    private = key.private_bytes(PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (tmp_path / "server.pem").write_bytes(private + certificate.public_bytes(PEM) + files["intermediate"].read_bytes())
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "server.pem")
    with HTTPServer(("127.0.0.1", 0), Feed) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server.server_port, files
        server.shutdown()


def test_a_directory_is_trusted_by_its_root_or_its_intermediate_authority(served):
    port, files = served

    def shake_hands(authority):
        server = Server(url=f"ldaps://127.0.0.1:{port}", ca_certificates=files[authority].read_text())
        with connect(server, seconds=5) as client:
            return client.connection.socket.getpeercert()["subject"]

    assert shake_hands("root") == shake_hands("intermediate") == ((("commonName", "server"),),)
    with pytest.raises(DirectoryError, match="is not trusted"):
        shake_hands("sibling")


def test_so_is_a_feed_by_the_authorities_of_the_system(served, tmp_path, monkeypatch):
    port, files = served

    def fetch(authority):
        monkeypatch.setenv("SSL_CERT_FILE", str(files[authority]))
        to = tmp_path / authority
        download(f"https://127.0.0.1:{port}/", to, Validators(), settings=FederationSettings(), max_bytes=9)
        return to.read_bytes()

    assert fetch("root") == fetch("intermediate") == b"feed"
    with pytest.raises(Unavailable, match="certificate verify failed"):
        fetch("sibling")


def test_a_given_authority_replaces_those_of_the_system(served):
    assert len(tls.client_context(ca_file=served[1]["intermediate"]).get_ca_certs()) == 1


def test_a_mail_server_is_trusted_by_its_root_or_its_intermediate_authority(served, runtime, tmp_path):
    _port, files = served
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "server.pem")

    def greet(authority):
        with smtp.connect(with_mail(runtime, host="127.0.0.1", port=server.port, ca_file=files[authority])) as client:
            return client.noop()[0]

    with MailServer(tls_context=context) as server:
        assert greet("root") == greet("intermediate") == 250
        with pytest.raises(ssl.SSLCertVerificationError):
            greet("sibling")
