"""A forged feed is refused in little memory, and no form that libxmlsec accepts is lost to that."""

import subprocess
import sys
from datetime import UTC, datetime
from secrets import token_hex
from unittest.mock import patch

import pytest
import xmlsec
from cryptography.hazmat.primitives.serialization import Encoding
from lxml import etree
from xmlsec import constants

from tests.support.feeds import signed_feed, trust_in
from tests.support.metadata import group, named_service
from tests.support.saml import credential, private_pem
from vho.saml import constants as saml_constants
from vho.saml.errors import BadSignature, SamlRefusal
from vho.saml.metadata import feeds, growing
from vho.saml.metadata.feeds import Trust, read_feed
from vho.saml.rules import Rules

NOW = datetime(2030, 1, 1, tzinfo=UTC)
END = b"</md:EntitiesDescriptor>"
MEASURE = """
import sys
from datetime import UTC, datetime
from pathlib import Path
from vho.saml import credentials, feeds, refusals, rules
trust = feeds.Trust((credentials.read_certificate(Path(sys.argv[1]).read_bytes()),))
def peak():
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) // 1024
before = peak()
try:
    feeds.read_feed(Path(sys.argv[2]), trust, now=datetime.now(UTC), rules=rules.Rules())
except refusals.SamlRefusal:
    print(peak() - before)
"""


def genuine(**options):
    return signed_feed([named_service()], now=NOW, **options)


def replayed(body):
    return genuine().replace(END, body + END)


def numbered(pattern, count):
    return b"".join(pattern % number for number in range(count))


def refusal_of(xml, large_bytes):
    with (
        patch.object(feeds, "LARGE_BYTES", large_bytes),
        patch.object(feeds, "_read_whole", side_effect=AssertionError("read")),
        patch.object(feeds, "_gather", side_effect=AssertionError("read")),
        pytest.raises(SamlRefusal) as refusal,
    ):
        read_feed(xml, trust_in(), now=NOW, rules=Rules())
    return str(refusal.value)


FORGERIES = {
    "no signature": lambda: group(b"<a/>" * 100_000, b"<broken"),
    "as the first child": lambda: group(b"<a/>", genuine().partition(b"?>")[2]),
    "another key": lambda: genuine(signer=credential("stranger")).replace(END, b"<a/>" * 100_000 + b"<<"),
    "not SAML metadata": lambda: b"<a>" + b"<a/>" * 300_000,
    "signature does not end": lambda: genuine().replace(b"</ds:KeyInfo>", b"<a/>" * 400_000 + b"</ds:KeyInfo>"),
    "content was changed": lambda: replayed(b"<md:EntityDescriptor>" + b"<a/>" * 100_000 + b"</md:EntityDescriptor>"),
    "tag, text or comment": lambda: replayed(b"<a" + numbered(b' a%d=""', 600_000) + b"/>"),
    "256 attributes": lambda: replayed(b"<a" + numbered(b' a%d=""', 300) + b"/>"),
    # Only names that this process has not met before take more memory.
    "different names": lambda: replayed(numbered(f"<name{token_hex(4)}%d/>".encode(), 80_000)),
    "name is longer": lambda: replayed(b'<a xmlns:x="urn:' + b"x" * 600 + b'"><x:a/></a>'),
    "too many namespaces": lambda: replayed(b"<a" + numbered(b' xmlns:a%d="urn:x"', 1100) + b"/>"),
    "does not use": lambda: replayed(b'<a xmlns:x="urn:x"/>' * 30_000),
    "processing instructions": lambda: genuine() + b"<?a?>" * 200,
}


@pytest.mark.parametrize("cause", FORGERIES)
@pytest.mark.parametrize("large_bytes", [0, feeds.LARGE_BYTES])
def test_a_forgery_is_refused_before_anything_is_read_from_it(cause, large_bytes):
    assert cause in refusal_of(FORGERIES[cause](), large_bytes)


@pytest.mark.parametrize(
    "form", [constants.TransformExclC14N, constants.TransformInclC14N, constants.TransformInclC14NWithComments]
)
@pytest.mark.parametrize("prefixes", [["#default", "x"], ["x", "absent"]])
def test_rare_forms_pass_wherever_the_chunks_end_but_not_when_changed(form, prefixes):
    inner = group(group(*(named_service("Library", f"urn:example:{n}") + b"\n<?a <b?>" for n in range(5))))
    start = f'<m:EntitiesDescriptor xmlns:m="{saml_constants.MD}" xmlns="urn:d" '
    start += 'xmlns:x="urn:x" xml:lang="hu" ID="feed"> <?a?> '
    root = etree.fromstring(start.encode() + inner + b"</m:EntitiesDescriptor>")
    signature = xmlsec.template.create(root, form, constants.TransformRsaSha1, ns="ds")
    signature.tail = "\n"
    root.insert(1, signature)
    reference = xmlsec.template.add_reference(signature, constants.TransformSha1, uri="#feed")
    xmlsec.template.add_transform(reference, constants.TransformEnveloped)
    transform = xmlsec.template.add_transform(reference, form)
    if form is constants.TransformExclC14N:
        for step in signature[0][0], transform:
            xmlsec.template.transform_add_c14n_inclusive_namespaces(step, prefixes)
    context = xmlsec.SignatureContext()
    context.key = xmlsec.Key.from_memory(private_pem(credential("federation")), constants.KeyDataFormatPem)
    context.register_id(root, "ID")
    context.sign(signature)
    xml, trust = etree.tostring(root), Trust(trust_in().certificates, allow_sha1=True)
    for chunk in 7, 100, 1000, 10_000:
        with patch.object(growing, "CHUNK_BYTES", chunk):
            assert read_feed(xml, trust, now=NOW, rules=Rules()).service_count == 5
            with pytest.raises(BadSignature, match=r"content was changed\.$"):
                read_feed(xml.replace(b"urn:example:3", b"urn:example:9"), trust, now=NOW, rules=Rules())


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak from /proc")
@pytest.mark.parametrize("millions", [1, pytest.param(9, marks=pytest.mark.long)])
def test_millions_of_elements_under_a_copied_signature_take_little_memory(tmp_path, millions):
    signer, feed = tmp_path / "signer.pem", tmp_path / "feed.xml"
    signer.write_bytes(credential("federation").certificate.public_bytes(Encoding.PEM))
    feed.write_bytes(replayed(b"<md:EntityDescriptor>" + b"<a/>" * millions * 10**6 + b"</md:EntityDescriptor>"))
    assert int(subprocess.check_output([sys.executable, "-c", MEASURE, signer, feed])) < 50
