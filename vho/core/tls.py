"""The TLS context for outgoing connections."""

import ssl
from pathlib import Path


def client_context(*, ca_file: Path | None = None, ca_certificates: str = "") -> ssl.SSLContext:
    """Verifies the certificate and the host name against the given CAs, or else the system's."""
    context = ssl.create_default_context(cafile=ca_file, cadata=ca_certificates or None)
    # The defaults changed in Python 3.13. An intermediate CA may be the trust anchor (RFC 5280 6.1.1), and the
    # strict checks stay off: they refuse an institution's own CA for a missing key identifier.
    context.verify_flags = ssl.VERIFY_X509_TRUSTED_FIRST | ssl.VERIFY_X509_PARTIAL_CHAIN
    return context
