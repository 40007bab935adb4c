"""The xmlsec1 program, as a verifier that shares no process with the product."""

import base64
import subprocess
import tempfile

from lxml import etree

from tests.support.peers.names import NAMESPACES
from tests.support.programs import program


def verify(element, idp_metadata):
    """Checks this element's own signature with the key in the metadata, whatever key the message offers."""
    (certificate,) = etree.fromstring(idp_metadata).xpath(
        "md:IDPSSODescriptor/md:KeyDescriptor[@use='signing']//ds:X509Certificate/text()", namespaces=NAMESPACES
    )
    name = etree.QName(element)
    with tempfile.NamedTemporaryFile() as file:
        file.write(base64.b64decode(certificate))
        file.flush()
        keys = ["--enabled-key-data", "raw-x509-cert", "--pubkey-cert-der", file.name]
        place = ["--id-attr:ID", f"{name.namespace}:{name.localname}", "--node-id", element.get("ID")]
        _run(element.getroottree(), "--verify", *keys, *place)


def decrypt(response, key_file):
    return etree.fromstring(_run(response, "--decrypt", "--privkey-pem", key_file))


def _run(document, *arguments):
    command = [program("xmlsec1", "xmlsec1"), *arguments, "-"]
    done = subprocess.run(command, input=etree.tostring(document), capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout
