"""Password hashes imported from another product. Each is stored as {SCHEME}hash, and rehashed at first sign-in."""

import hashlib
import hmac
import re
import unicodedata
from base64 import b64decode
from collections.abc import Callable
from functools import partial
from importlib import import_module

import argon2
from sqlalchemy import func, select

from vho.core.errors import BadValue
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.people import Person

LONGEST = 1024
PREFIXED = re.compile(r"\{([\w-]{1,32})\}(.*)", re.ASCII | re.DOTALL)
SELF_NAMING = {"$argon2": "ARGON2", "$": "CRYPT", "pbkdf2_sha": "DJANGO", "argon2$": "DJANGO"}
LOCKED = ("!", "*")
"""How crypt(3) and Django mark a password that must not work."""
CLEAR = ("CLEARTEXT", "CLEAR", "PLAIN")
BARE_HASH = re.compile(r"(?![a-z]+$)[A-Za-z0-9+/.$]{22,}={0,2}")
"""The shortest digest, MD5, takes 22 characters in base64."""
IN_THE_CLEAR = _(
    "This password is in the clear, which is not supported. Leave it out and send the person a link, or replace it "
    "with a hash that has its scheme in front, as slappasswd makes one."
)

Verifier = Callable[[bytes], bool]

# Anyone can trigger a hash by typing a username, so these cost limits keep each near one second.
MOST_BCRYPT_COST = 14
MOST_CRYPT_ROUNDS = 1_000_000
MOST_PBKDF2_ROUNDS = 2_000_000
MOST_ARGON2_KIB = 256 * 1024
MOST_ARGON2_WORK = 4 * MOST_ARGON2_KIB
MOST_ARGON2_LANES = 16
LONGEST_FOR_CRYPT = 512  # As in libxcrypt. The time grows with the length.
LONGEST_FOR_BCRYPT = 72

DIGESTS = {"MD5": "md5", "SHA": "sha1", "SHA256": "sha256", "SHA384": "sha384", "SHA512": "sha512"}
CRYPTS = {"1": "md5_crypt", "5": "sha256_crypt", "6": "sha512_crypt", "2a": "bcrypt", "2b": "bcrypt", "2y": "bcrypt"}
ARGON2 = re.compile(r"\$argon2(?:i|d|id)(?:\$v=(?:16|19))?\$m=([1-9]\d*),t=([1-9]\d*),p=([1-9]\d*)\$([^$]+)\$([^$]+)")


class TooCostly(ValueError):
    pass


def normalise(text: str, scheme: str | None = None) -> str:
    """The text to store, or "" for a missing or locked password. `scheme` applies to a hash with no prefix.

    No error quotes the text, which may be a cleartext password.
    """
    name, body = _parts(text.strip(), scheme)
    if not text.strip() or name == "SASL" or (name in ("CRYPT", "DJANGO", "") and body.startswith(LOCKED)):
        return ""
    if name in CLEAR or not (name or BARE_HASH.fullmatch(body)):
        raise BadValue(IN_THE_CLEAR)
    if not name:
        raise BadValue(_("Put the scheme in front of the hash, such as {example}.", example="{MD5}"))
    if name not in READERS:
        raise BadValue(_("This password scheme is not supported. Leave the hash out, and send the person a link."))
    try:
        if len(body) > LONGEST or not re.fullmatch(r"[!-~]+", body):
            raise ValueError("not a hash")
        READERS[name](body)
    except TooCostly:
        raise BadValue(_("This hash would take too long to check. Leave it out, and send the person a link.")) from None
    except ValueError:
        fix = _("This is not a whole {scheme} hash of a supported kind. Export it again, or leave it out.", scheme=name)
        raise BadValue(fix) from None
    return f"{{{name}}}{body}"


def is_legacy(stored: str) -> bool:
    return stored.startswith("{")


def verify(stored: str, password: str) -> bool:
    """Tries the password as typed and in NFC, since the old product may not have normalised it."""
    name, body = _parts(stored, None)
    matches, spellings = READERS[name](body), {password, unicodedata.normalize("NFC", password)}
    return bool(password) and any(matches(spelling.encode(errors="surrogatepass")) for spelling in spellings)


def remaining(work: Work) -> int:
    return int(work.execute(select(func.count()).where(Person.password_hash.startswith("{"))).scalar_one())


def _parts(text: str, scheme: str | None) -> tuple[str, str]:
    if match := PREFIXED.fullmatch(text):
        return match[1].upper(), match[2]
    own = (name for start, name in SELF_NAMING.items() if text.startswith(start))
    return next(own, (scheme or "").strip("{}").upper()), text


def _digest(name: str, text: str, *, is_salted: bool) -> Verifier:
    """passlib knows no SHA-384, and takes only salts of 4 to 16 bytes."""
    raw, size = _decoded(text), hashlib.new(name).digest_size
    digest, salt = raw[:size], raw[size:]
    if len(digest) != size or (salt and not is_salted):
        raise ValueError("wrong length")
    return lambda password: hmac.compare_digest(hashlib.new(name, password + salt).digest(), digest)


def _pbkdf2(name: str, text: str, *, read_salt: Callable[[str], bytes]) -> Verifier:
    """passlib takes only a key as long as the digest, and Keycloak's is often longer."""
    count, salt_text, key_text = text.split("$")
    rounds, salt, key = int(count), read_salt(salt_text), _decoded(key_text)
    if rounds < 1 or len(key) < 16:
        raise ValueError("no rounds, or a short key")
    if rounds * -(-len(key) // hashlib.new(name).digest_size) > MOST_PBKDF2_ROUNDS:
        raise TooCostly()
    return lambda password: hmac.compare_digest(hashlib.pbkdf2_hmac(name, password, salt, rounds, len(key)), key)


def _crypt(text: str) -> Verifier:
    name = CRYPTS.get(text.split("$")[1], "") if text.startswith("$") else "des_crypt"
    if not name:
        raise ValueError("unknown method")
    handler = getattr(import_module("passlib.hash"), name)
    parsed = handler.from_string(text)
    if not parsed.checksum:
        raise ValueError("only a salt")
    if getattr(parsed, "rounds", 0) > (MOST_BCRYPT_COST if name == "bcrypt" else MOST_CRYPT_ROUNDS):
        raise TooCostly()
    read = LONGEST_FOR_BCRYPT if name == "bcrypt" else LONGEST_FOR_CRYPT
    return lambda password: b"\0" not in password and bool(handler.verify(password[:read], text))


def _argon2(text: str) -> Verifier:
    if not (match := ARGON2.fullmatch(text)) or "=" in match[4] + match[5] or "." in text:
        raise ValueError("not a PHC string")
    kib, passes, lanes = map(int, match.groups()[:3])
    if kib > MOST_ARGON2_KIB or kib * passes > MOST_ARGON2_WORK or lanes > MOST_ARGON2_LANES:
        raise TooCostly()
    if kib < 8 * lanes or len(_decoded(match[4])) < 8 or len(_decoded(match[5])) < 16:
        raise ValueError("too little memory, or a short salt or key")

    def verify(password: bytes) -> bool:
        try:
            return argon2.PasswordHasher().verify(text, password)
        except argon2.exceptions.VerificationError:
            return False

    return verify


def _django(text: str) -> Verifier:
    method, rest = text.split("$", 1)
    if method == "argon2":
        return _argon2(f"${rest}")
    if method not in ("pbkdf2_sha1", "pbkdf2_sha256"):
        raise ValueError("unknown method")
    return _pbkdf2(method.removeprefix("pbkdf2_"), rest, read_salt=str.encode)


def _decoded(text: str) -> bytes:
    """OpenLDAP's PBKDF2 writes a full stop for the plus sign, and no padding."""
    bare = text.replace(".", "+").rstrip("=")
    return b64decode(bare + "=" * (-len(bare) % 4), validate=True)


READERS: dict[str, Callable[[str], Verifier]] = {
    **{scheme: partial(_digest, name, is_salted=False) for scheme, name in DIGESTS.items()},
    **{f"S{scheme}": partial(_digest, name, is_salted=True) for scheme, name in DIGESTS.items()},
    "PBKDF2": partial(_pbkdf2, "sha1", read_salt=_decoded),
    **{f"PBKDF2-{name.upper()}": partial(_pbkdf2, name, read_salt=_decoded) for name in ("sha1", "sha256", "sha512")},
    "CRYPT": _crypt,
    "ARGON2": _argon2,
    "DJANGO": _django,
}
"""Each parses a hash into its verifier, hashes nothing itself, and raises ValueError for a damaged hash."""
