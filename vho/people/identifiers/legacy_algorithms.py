"""Legacy ID algorithms: how other identity providers compute persistent identifiers. Pure functions."""

import hashlib
import hmac
from base64 import b32encode, b64encode
from dataclasses import dataclass
from enum import StrEnum

SALT_PURPOSE = "legacy salt"
HASHES = ("sha1", "sha256", "sha384", "sha512")
ENCODINGS = {"base64": b64encode, "base32": b32encode}
DEFAULT_ENCODING = "base64"


class LegacyAlgorithm(StrEnum):
    SHIBBOLETH = "shibboleth"
    PERSISTENT_NAME_ID = "saml:PersistentNameID"
    TARGETED_ID = "core:TargetedID"
    PAIRWISE_ID = "saml:PairwiseID"
    SUBJECT_ID = "saml:SubjectID"
    HASHED_SUBJECT_ID = "saml:SubjectID-hashed"
    SOURCE_VALUE = "source-value"
    SALTED_SHA256 = "salted-sha256"
    UNIAUTH = "uniauth"
    NONE = "none"


@dataclass(frozen=True, slots=True, kw_only=True)
class AlgorithmOptions:
    idp: str
    hash: str = "sha1"
    encoding: str | None = None
    """None if it was not given, which a new Shibboleth formula does not allow."""
    charset: str = "utf-8"
    """Shibboleth turns text into bytes with the default charset of its JVM."""
    qualifier: str | None = None
    """What the old IdP hashed in place of the service's entityID."""
    idp_set: str = "saml20-idp-hosted"
    service_set: str = "saml20-sp-remote"


def compute(
    algorithm: LegacyAlgorithm, options: AlgorithmOptions, *, salt: bytes, source: str, service: str, scope: str = ""
) -> str | None:
    """`scope` is given for pairwise-id and subject-id."""
    user, idp, sp = (
        text.encode(options.charset, "replace") for text in (source, options.idp, options.qualifier or service)
    )
    suffix = f"@{scope}" if scope else ""
    match algorithm:
        case LegacyAlgorithm.SHIBBOLETH:
            digest = hashlib.new(options.hash, b"!".join((sp, user, salt))).digest()
            return ENCODINGS[options.encoding or DEFAULT_ENCODING](digest).decode() + suffix
        case LegacyAlgorithm.PERSISTENT_NAME_ID:
            return _uid_hash(salt, idp, sp, user)
        case LegacyAlgorithm.TARGETED_ID:
            return _uid_hash(salt, _side(options.idp_set.encode(), idp), _side(options.service_set.encode(), sp), user)
        case LegacyAlgorithm.PAIRWISE_ID:
            return hmac.digest(salt, user + b"|" + sp, "sha256").hex() + suffix.lower()
        case LegacyAlgorithm.SUBJECT_ID:
            return (source + suffix).lower()
        case LegacyAlgorithm.HASHED_SUBJECT_ID:
            return hmac.digest(salt, user, "sha256").hex() + suffix.lower()
        case LegacyAlgorithm.SOURCE_VALUE:
            return source + suffix
        case LegacyAlgorithm.SALTED_SHA256:
            return hashlib.sha256(user + salt).hexdigest() + suffix
        case LegacyAlgorithm.UNIAUTH:
            return hashlib.new(options.hash, b"!".join((idp, sp, user)) + salt).hexdigest()
        case LegacyAlgorithm.NONE:
            return None


def _uid_hash(salt: bytes, *parts: bytes) -> str:
    return hashlib.sha1(b"uidhashbase" + salt + b"".join(map(_length_prefixed, parts)) + salt).hexdigest()  # noqa: S324


def _side(metadata_set: bytes, entity_id: bytes) -> bytes:
    return b"".join(b"set" + _length_prefixed(part) for part in (metadata_set, entity_id) if part)


def _length_prefixed(part: bytes) -> bytes:
    return b"%d:%b" % (len(part), part)
