"""Converts a source's pins and its last signer to and from its columns."""

from typing import Any

from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding

from vho.core import audit
from vho.core.work import Work
from vho.models.federation import Source
from vho.saml.metadata.feeds import Feed, Trust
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


def unchecked_set_signer(work: Work, source: Source, feed: Feed) -> None:
    """For a feed that the pins have verified. A change of signer is audited."""
    if (earlier := signer_of(source)) and earlier != feed.signer:
        old, new = fingerprint(earlier), feed.signer_fingerprint
        audit.record(work, audit.Event.SOURCE_SIGNER_CHANGED, source=source.name, old=old, new=new)
    source.signer, source.distrusted = pem(feed.signer) if feed.signer else None, False


def fingerprints_of(trust: Trust) -> list[str]:
    """Every pin, as it is shown and recorded."""
    return [*map(fingerprint, trust.certificates), *map(read_fingerprint, trust.fingerprints)]


def pem(certificate: x509.Certificate) -> str:
    return certificate.public_bytes(Encoding.PEM).decode()
