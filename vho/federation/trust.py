"""Converts a source's pinned certificates and fingerprints to and from its columns."""

from typing import Any

from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding

from vho.models.federation import Source
from vho.saml.metadata.feeds import Trust
from vho.saml.security.credentials import fingerprint, read_certificate, read_fingerprint


def columns_of(trust: Trust) -> dict[str, Any]:
    return {
        "certificates": [pem(certificate) for certificate in trust.certificates],
        "fingerprints": [read_fingerprint(pin) for pin in trust.fingerprints],
        "unsigned": trust.unsigned,
        "allow_sha1": trust.allow_sha1,
    }


def trust_of(source: Source) -> Trust:
    certificates = tuple(read_certificate(text.encode()) for text in source.certificates)
    return Trust(certificates, tuple(source.fingerprints), source.unsigned, source.allow_sha1)


def signer_of(source: Source) -> x509.Certificate | None:
    return read_certificate(source.signer.encode()) if source.signer else None


def fingerprints_of(trust: Trust) -> list[str]:
    """Every pin, as it is shown and recorded."""
    return [*(fingerprint(c, "sha256") for c in trust.certificates), *map(read_fingerprint, trust.fingerprints)]


def pem(certificate: x509.Certificate) -> str:
    return certificate.public_bytes(Encoding.PEM).decode()
