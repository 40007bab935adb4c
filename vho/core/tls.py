"""Which servers we trust when we call them."""

import ssl
from pathlib import Path


def client_context(*, ca_file: Path | None = None, ca_certificates: str = "") -> ssl.SSLContext:
    """Verifies the certificate and the host name, by the authorities that are given, or else by the system's."""
    context = ssl.create_default_context(cafile=ca_file, cadata=ca_certificates or None)
    # The defaults changed in Python 3.13. An intermediate authority may be the anchor (RFC 5280 6.1.1), and the
    # strict checks stay off: they refuse an institution's own authority for a missing key identifier.
    context.verify_flags = ssl.VERIFY_X509_TRUSTED_FIRST | ssl.VERIFY_X509_PARTIAL_CHAIN
    return context
