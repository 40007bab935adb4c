"""Password hashes imported from another product. Each is stored as {SCHEME}hash, and rehashed at first sign-in."""

import re
import unicodedata

from sqlalchemy import func, select

from vho.core.errors import BadValue
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.people import Person
from vho.people.credentials.hash_schemes import READERS, TooCostly

LONGEST = 1024
PREFIXED = re.compile(r"\{([\w-]{1,32})\}(.*)", re.ASCII | re.DOTALL)
SELF_NAMING = {"$argon2": "ARGON2", "$": "CRYPT", "pbkdf2_sha": "DJANGO", "argon2$": "DJANGO"}
LOCKED = ("!", "*")
"""How crypt(3) and Django mark a password that must not work."""


def normalise(text: str, scheme: str | None = None) -> str:
    """The text to store, or "" for a missing or locked password. `scheme` applies to a hash with no prefix.

    No error quotes the text, which may be a cleartext password.
    """
    name, body = _parts(text.strip(), scheme)
    if not text.strip() or name == "SASL" or (name in ("CRYPT", "DJANGO", "") and body.startswith(LOCKED)):
        return ""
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
