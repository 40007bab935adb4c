"""The European Student Identifier (ESI): one value of schacPersonalUniqueCode."""

import re
from urllib.parse import quote

from vho.attributes.syntax import clean_text
from vho.core.errors import BadValue
from vho.core.i18n import _

PREFIX = "urn:schac:personalUniqueCode:int:esi:"
LONGEST = 255

_PUNCTUATION = "()+,-.:=@;$_!*'"
"""RFC 2141, section 2.2."""
_CODE = re.compile(rf"(?:[A-Za-z0-9{re.escape(_PUNCTUATION)}]|%[0-9A-Fa-f]{{2}})+")


def is_esi(value: str) -> bool:
    return value.lower().startswith(PREFIX.lower())


def from_code(text: str, scope: str) -> str:
    """A bare student code becomes the institution's ESI. Anything that looks like a URN is left to its own check."""
    code = clean_text(text)
    if not code or ":" in code:
        return text
    if re.search(r"[\s,;]", code):
        raise BadValue(_("Enter one student code on each line, with no spaces, commas or semicolons."))
    return f"{PREFIX}{scope}:{quote(code, safe=_PUNCTUATION).replace('~', '%7E')}"


def is_own(value: str, scope: str, country: str) -> bool:
    """Well formed, and issued by the person's institution, by our country or by one of its regions (ISO 3166-2)."""
    issuer, _colon, code = value.removeprefix(PREFIX).partition(":")
    is_ours = issuer == scope or re.fullmatch(rf"{country}(-[a-z0-9]{{1,3}})?", issuer, re.IGNORECASE)
    return bool(value.startswith(PREFIX) and is_ours and _CODE.fullmatch(code) and len(value) <= LONGEST)
