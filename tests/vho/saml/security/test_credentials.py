import hashlib
import subprocess
from datetime import UTC, datetime

import pytest
from cryptography.hazmat.primitives.serialization import Encoding

from tests.support.programs import program
from tests.support.saml import credential, private_pem
from vho.saml.errors import Malformed
from vho.saml.security.credentials import fingerprint, make_credential, peer_key, read_certificate, read_fingerprint


def test_a_new_credential_is_long_lived_and_self_signed_whatever_the_hosts_length():
    made = make_credential("ő" * 100, now=datetime(2028, 2, 29, tzinfo=UTC))
    assert made.private_key.key_size == 3072
    assert made.certificate.not_valid_after_utc.year == 2048
    made.certificate.verify_directly_issued_by(made.certificate)


@pytest.mark.parametrize(
    "saved",
    [
        lambda pem, der: pem,
        lambda pem, der: der,
        lambda pem, der: b"\n".join(pem.splitlines()[1:-1]),
        lambda pem, der: b"\xef\xbb\xbf" + pem.replace(b"\n", b"\r\n"),
        lambda pem, der: pem.decode().encode("utf-16"),
        lambda pem, der: b"Certificate:\n  Subject: \xf5\n" + pem + b"the end",
        lambda pem, der: pem.replace(b"\n", b" "),
    ],
)
def test_a_certificate_is_read_however_it_was_saved(saved):
    original = credential("idp").certificate
    assert read_certificate(saved(original.public_bytes(Encoding.PEM), original.public_bytes(Encoding.DER))) == original


@pytest.mark.filterwarnings("error")
def test_version_1_and_serial_number_0_are_accepted(tmp_path):
    openssl, key = program("openssl", "openssl"), tmp_path / "key.pem"
    key.write_bytes(private_pem(credential("idp")))
    der = subprocess.check_output(
        [openssl, "x509", "-new", "-subj", "/CN=old", "-key", key, "-set_serial", "0", "-outform", "DER"]
    )
    certificate = read_certificate(der)
    assert peer_key(certificate).public_key == credential("idp").as_peer_key().public_key


def test_what_is_no_certificate_is_named():
    for data in (b"", b"<html>", b"AAAA", b"\xff\xfe\x00"):
        with pytest.raises(Malformed, match=r"not an X\.509 certificate"):
            read_certificate(data)
    with pytest.raises(Malformed, match="private key"):
        read_certificate(private_pem(credential("idp")))


@pytest.mark.parametrize("algorithm", ["sha1", "sha256"])
def test_a_fingerprint_is_read_however_it_was_copied(algorithm):
    certificate = credential("idp").certificate
    digest = hashlib.new(algorithm, certificate.public_bytes(Encoding.DER)).digest()
    for text in (digest.hex(), digest.hex(" "), f"{algorithm} Fingerprint={digest.hex(':').upper()}\n"):
        assert read_fingerprint(text) == fingerprint(certificate, algorithm) == digest.hex()


@pytest.mark.parametrize("text", ["", "ab" * 16, "zz" * 20, "ab" * 21])
def test_what_is_no_fingerprint_is_refused(text):
    with pytest.raises(Malformed, match="40 hex digits"):
        read_fingerprint(text)
