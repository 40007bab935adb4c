"""The configurable limits and algorithm policy for SAML input."""

from dataclasses import dataclass
from datetime import timedelta


@dataclass(frozen=True, slots=True, kw_only=True)
class Rules:
    message_bytes: int = 256 * 1024
    """After decoding and inflating."""
    relay_state_bytes: int = 4096
    xml_depth: int = 100
    feed_bytes: int = 512 * 1024 * 1024
    clock_skew: timedelta = timedelta(minutes=3)
    request_lifetime: timedelta = timedelta(minutes=10)
    min_rsa_bits: int = 2048
    allow_sha1_requests: bool = False
    strict_saml2int: bool = False
    banned_algorithms: frozenset[str] = frozenset()
    """URIs that are neither accepted nor used (IIP-ALG08). MD5, 3DES and RSA 1.5 never are."""
