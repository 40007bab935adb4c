"""Loads peers' public keys, and enforces the minimum key sizes."""

from base64 import b64decode
from collections.abc import Sequence
from functools import lru_cache

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric.ec import EllipticCurvePublicKey
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPublicKey
from cryptography.hazmat.primitives.serialization import load_der_public_key

from vho.saml.errors import WeakKey
from vho.saml.metadata.entities import PeerKey
from vho.saml.rules import Rules

_MIN_EC_BITS = 256  # SDP-MD07


@lru_cache(maxsize=512)
def load(public_key: str) -> RSAPublicKey | EllipticCurvePublicKey | None:
    """None for a key that is damaged or of another kind."""
    try:
        key = load_der_public_key(b64decode(public_key))
    except (ValueError, UnsupportedAlgorithm):
        return None
    return key if isinstance(key, RSAPublicKey | EllipticCurvePublicKey) else None


def strong_enough(keys: Sequence[PeerKey], *, rules: Rules, whose: str) -> list[PeerKey]:
    """The usable keys. Raises if all are unusable, so that the peer is not treated as one without keys."""
    strong = []
    problem = "is neither an RSA nor an elliptic-curve key"
    for key in keys:
        if (loaded := load(key.public_key)) is None:
            continue
        needed = rules.min_rsa_bits if isinstance(loaded, RSAPublicKey) else _MIN_EC_BITS
        if loaded.key_size >= needed:
            strong.append(key)
        else:
            problem = f"has only {loaded.key_size} bits; at least {needed} are needed"
    if keys and not strong:
        raise WeakKey(f"The key of {whose} {problem}.")
    return strong
