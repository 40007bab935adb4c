"""Key pairs with their certificates, and parsing of the certificates and fingerprints that operators supply."""

import re
import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat, PublicFormat
from cryptography.utils import CryptographyDeprecationWarning

from vho.saml.errors import Malformed, quoted
from vho.saml.metadata.entities import PeerKey
from vho.saml.xml import read_base64, write_base64

_LIFETIME = timedelta(days=20 * 365)
_COMMON_NAME_BYTES = 64
_PEM = re.compile(r"-----BEGIN (?:X509 )?CERTIFICATE-----([^-]*)-----END")


@dataclass(frozen=True)
class Credential:
    private_key: rsa.RSAPrivateKey = field(repr=False)
    certificate: x509.Certificate

    @cached_property
    def certificate_base64(self) -> str:
        return write_base64(self.certificate.public_bytes(Encoding.DER))

    def private_pem(self) -> bytes:
        return self.private_key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())

    def as_peer_key(self, signs: bool = True, encrypts: bool = True) -> PeerKey:
        return peer_key(self.certificate, signs=signs, encrypts=encrypts)


def peer_key(certificate: x509.Certificate, *, signs: bool = True, encrypts: bool = True) -> PeerKey:
    try:
        public_key = certificate.public_key().public_bytes(Encoding.DER, PublicFormat.SubjectPublicKeyInfo)
    except (ValueError, UnsupportedAlgorithm):
        raise Malformed("The certificate's key is damaged or of an unknown kind.") from None
    return PeerKey(
        public_key=write_base64(public_key),
        certificate=write_base64(certificate.public_bytes(Encoding.DER)),
        signs=signs,
        encrypts=encrypts,
    )


def make_credential(common_name: str, *, now: datetime, bits: int = 3072) -> Credential:
    """Long-lived and self-signed, as HREF 3.2 and SDP-MD05 advise."""
    key = rsa.generate_private_key(public_exponent=65537, key_size=bits)
    shortened = common_name.encode()[:_COMMON_NAME_BYTES].decode(errors="ignore")
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, shortened)])
    certificate = (
        x509.CertificateBuilder()
        .subject_name(name)
        .issuer_name(name)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + _LIFETIME)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .sign(key, hashes.SHA256())
    )
    return Credential(key, certificate)


def read_certificate(data: bytes) -> x509.Certificate:
    """DER, bare base64, or the first certificate of a PEM file, in any text encoding."""
    with suppress(ValueError, x509.InvalidVersion):
        return _load(data)
    # PEM is ASCII (RFC 7468), so a BOM and the NUL bytes of UTF-16 carry nothing.
    text = data.replace(b"\0", b"").decode("ascii", "ignore")
    pem = _PEM.search(text)
    with suppress(ValueError, x509.InvalidVersion, Malformed):
        return _load(read_base64(pem[1] if pem else text, "certificate"))
    if pem is None and "PRIVATE KEY-----" in text:
        raise Malformed("This is a private key. Give the certificate instead.")
    raise Malformed("This is not an X.509 certificate in PEM, DER or base64 form.")


def _load(der: bytes) -> x509.Certificate:
    with warnings.catch_warnings():
        # Serial number 0 is common in federations, and only the key counts (IIP-MD12).
        warnings.simplefilter("ignore", CryptographyDeprecationWarning)
        return x509.load_der_x509_certificate(der)


def read_fingerprint(text: str) -> str:
    """Lower-case hex: 40 digits for SHA-1, 64 for SHA-256."""
    digits = re.sub(r"^sha-?(1|256)\s*(fingerprint)?\s*[=:]|[\s:]", "", text.strip().lower())
    if not re.fullmatch(r"[0-9a-f]{40}|[0-9a-f]{64}", digits):
        raise Malformed(f"{quoted(text)} is not a fingerprint: give 40 hex digits (SHA-1) or 64 (SHA-256).")
    return digits


def fingerprint(certificate: x509.Certificate, algorithm: str = "sha256") -> str:
    """`algorithm` is "sha256" or "sha1", which some federations still publish."""
    digests: dict[str, type[hashes.SHA1 | hashes.SHA256]] = {"sha1": hashes.SHA1, "sha256": hashes.SHA256}
    return certificate.fingerprint(digests[algorithm]()).hex()
