"""Validation and normalisation: one cleaner for each syntax of the HREF attribute specification.

Each takes what was typed and the instance's country (`hu`), and returns the stored form or raises `BadValue`.
Cleaning a stored form changes nothing.
"""

import base64
import re
from collections.abc import Callable, Mapping
from urllib.parse import quote

from vho.attributes.syntax import clean_domain, clean_mail, clean_text, read_date
from vho.attributes.vocabulary import AFFILIATIONS, ORGANISATION_TYPES, STUDENT_CATEGORIES
from vho.core.errors import BadValue
from vho.core.i18n import Phrase, _

Cleaner = Callable[[str, str], str]

LARGEST_PHOTO_KIB = 64

_BIRTH_YEARS = range(1900, 2100)
_URI_PUNCTUATION = "-._~:/?#[]@!$&'()*+,;="
_URI = re.compile(rf"([A-Za-z][A-Za-z0-9+.-]*):(?:[A-Za-z0-9{re.escape(_URI_PUNCTUATION)}]|%[0-9A-Fa-f]{{2}})+")
_URI_BY_SCHEME = {
    "urn": re.compile(r"urn:[a-z0-9][a-z0-9-]{0,30}[a-z0-9]:.+", re.IGNORECASE),
    "http": re.compile(r"http://[^/?#:].*", re.IGNORECASE),
    "https": re.compile(r"https://[^/?#:].*", re.IGNORECASE),
}
_SCRIPT_SCHEMES = frozenset({"javascript", "vbscript", "data"})
_WEB_ADDRESS = re.compile(r"(https?://)?([^/?#:@]+\.[^/?#:@]+)((?::[0-9]+)?(?:[/?#].*)?)", re.IGNORECASE)
_LANGUAGE = re.compile(r"([a-z]{2,3})(-[a-z]{4})?(-[a-z]{2}|-[0-9]{3})?((?:-[a-z0-9]{5,8}|-[0-9][a-z0-9]{3})*)")
_UNIQUE_CODE = re.compile(r"urn:schac:personalUniqueCode:([a-z]{2}|int):([^:].*[^:]|[^:])", re.IGNORECASE)
_ORCID = re.compile(
    r"(?:(?:https?://)?(?:www\.)?orcid\.org/)?(\d{4})[- ]?(\d{4})[- ]?(\d{4})[- ]?(\d{3}[\dx])/?",
    re.IGNORECASE | re.ASCII,
)
_EXTENSION = re.compile(
    r"(.+?)(?: ?(?:/ ?[xX]?|mellék:?|m\.) ?([0-9]{1,6})| ?[,(] ?([0-9]{1,6})\.? ?(?:mellék|m\.)\)?)"
)
# RFC 4514, section 3: a type, a value and the separator after it. RFC 2253 allowed the spaces.
_DN_PART = re.compile(
    r" ?([A-Za-z][A-Za-z0-9-]*|[0-9]+(?:\.[0-9]+)+) ?= ?"
    r"""(#(?:[0-9A-Fa-f]{2})+|(?![# ])(?:[^"+,;<>\\]|\\[ "#+,;<=>\\]|\\[0-9A-Fa-f]{2})+?) ?([,+](?=.)|$)"""
)


def line(text: str, country: str) -> str:
    return clean_text(text)


def mail(text: str, country: str) -> str:
    return clean_mail(text)


def principal_name(text: str, country: str) -> str:
    local, at, scope = clean_text(text).partition("@")
    if not at or not re.fullmatch(r"[A-Za-z0-9._-]+", local):
        raise BadValue(_("Write this as name@example.org, with only letters, digits, dots, hyphens and underscores."))
    return clean_text(f"{local.lower()}@{clean_domain(scope)}")


def scoped_affiliation(text: str, country: str) -> str:
    relation, at, scope = clean_text(text).partition("@")
    if not at:
        raise BadValue(_("Write the relationship with its scope, in the form student@example.org."))
    return clean_text(f"{_choice(relation, AFFILIATIONS)}@{clean_domain(scope)}")


def affiliation(text: str, country: str) -> str:
    return _choice(text, AFFILIATIONS)


def domain(text: str, country: str) -> str:
    return clean_domain(text)


def orcid(text: str, country: str) -> str:
    """The last character is an ISO 7064 MOD 11-2 check digit."""
    found = _ORCID.fullmatch(clean_text(text))
    if not found:
        raise _write_as("https://orcid.org/0000-0002-1825-0097")
    digits = "".join(found.groups()).upper()
    if sum(int(digit.replace("X", "10")) << place for place, digit in enumerate(reversed(digits))) % 11 != 1:
        raise BadValue(_("Check this ORCID iD for a typing mistake: its last character does not fit the rest."))
    return "https://orcid.org/" + "-".join(found.groups()).upper()


def home_organisation_type(text: str, country: str) -> str:
    found = re.fullmatch(r"urn:schac:homeorganizationtype:([a-z]{2}):(.+)", clean_text(text).lower())
    if not found:
        raise _write_as(f"urn:schac:homeOrganizationType:{country or 'hu'}:vho")
    return f"urn:schac:homeOrganizationType:{found[1]}:{_choice(found[2], ORGANISATION_TYPES)}"


def student_category(text: str, country: str) -> str:
    return _choice(text, STUDENT_CATEGORIES)


def telephone(text: str, country: str) -> str:
    """ITU-T E.123 international notation; an extension follows ` / `."""
    # Address books wrap a copied number in direction marks.
    text = clean_text(re.sub("[\u202a\u202c\u202d]", "", text))
    # Hungarians also put a slash after the area code, so it marks an extension only after a whole number.
    split = _EXTENSION.fullmatch(text)
    if split and (number := _international(split[1], country)) and "/" not in number:
        return f"{number} / {split[2] or split[3]}"
    if number := _international(text, country):
        return number
    raise BadValue(_("Enter one whole telephone number with its country code, in the form +36 1 555 0100."))


def distinguished_name(text: str, country: str) -> str:
    text = clean_text(text)
    parts: list[str] = []
    position = 0
    while found := _DN_PART.match(text, position):
        parts.append(f"{found[1]}={found[2]}{found[3]}")
        position = found.end()
    if not parts or position < len(text):
        raise BadValue(
            _(
                "Enter a directory name in the form ou=Physics,dc=example,dc=org, "
                "with a backslash before a comma that is part of a name."
            )
        )
    return "".join(parts)


def uri(text: str, country: str) -> str:
    """An absolute URI (RFC 3986), left as it is: services compare entitlements character by character."""
    text = clean_text(text)
    if not _is_uri(text):
        raise BadValue(
            _("Enter a whole URI with no spaces or accents, such as urn:example:library or https://example.org/wiki.")
        )
    return text


def labelled_uri(text: str, country: str) -> str:
    """RFC 2079: an encoded URI, then optionally a space and a label."""
    address, _space, label = clean_text(text).partition(" ")
    if web := _WEB_ADDRESS.fullmatch(address):
        scheme, host, rest = web.groups()
        address = (scheme or "https://").lower() + (host if scheme and host.isascii() else clean_domain(host)) + rest
    address = quote(address, safe=_URI_PUNCTUATION + "%")
    if not _is_uri(address):
        raise BadValue(_("Enter a web address such as https://example.org/anna, then a space and a label if you wish."))
    return clean_text(f"{address} {label}")


def language_tag(text: str, country: str) -> str:
    """RFC 5646: a language, then optionally a script, a region and variants."""
    found = _LANGUAGE.fullmatch(clean_text(text).lower().replace("_", "-"))
    if not found:
        raise BadValue(_("Enter a language code such as hu, en or en-GB."))
    language, script, region, variants = found.groups("")
    return language + script.title() + region.upper() + variants


def code(text: str, country: str) -> str:
    """A course's or a person's code in a study system. A separator in it means that a list was pasted."""
    text = clean_text(text)
    if "," in text or ";" in text:
        raise BadValue(_("Enter each code separately, with no commas or semicolons."))
    return text


def unique_code(text: str, country: str) -> str:
    text = clean_text(text)
    found = _UNIQUE_CODE.fullmatch(text)
    if not found or not _is_uri(text):
        raise _write_as(f"urn:schac:personalUniqueCode:{country or 'hu'}:example.org:Neptun:abc123")
    return f"urn:schac:personalUniqueCode:{found[1].lower()}:{found[2]}"


def birth_date(text: str, country: str) -> str:
    day = read_date(text)
    if day.year not in _BIRTH_YEARS:
        raise BadValue(_("Check the year in “{text}”.", text=clean_text(text)))
    return f"{day:%Y%m%d}"


def birth_year(text: str, country: str) -> str:
    year = clean_text(text).removesuffix(".")
    if not re.fullmatch("[0-9]{4}", year) or int(year) not in _BIRTH_YEARS:
        raise BadValue(_("Enter the year of birth in four digits, such as 1998."))
    return year


def photo(text: str, country: str) -> str:
    """Base64 of a small JPEG file, also when wrapped into lines or given as a data: URI."""
    too_large = BadValue(_("Choose a photo of {limit} KiB or less.", limit=LARGEST_PHOTO_KIB))
    if len(text) > 2 * 1024 * LARGEST_PHOTO_KIB:
        raise too_large
    try:
        picture = base64.b64decode("".join(text.split()).removeprefix("data:image/jpeg;base64,"), validate=True)
    except ValueError:
        picture = b""
    if len(picture) > 1024 * LARGEST_PHOTO_KIB:
        raise too_large
    if not picture.startswith(b"\xff\xd8\xff"):
        raise BadValue(_("Choose a photo in JPEG format."))
    # ITU-T T.81, B.2.1: the end-of-image marker follows the last start-of-scan marker.
    if not 0 < picture.rfind(b"\xff\xda") < picture.rfind(b"\xff\xd9"):
        raise BadValue(_("Save the photo again and choose the new file: this one is cut short."))
    return base64.b64encode(picture).decode()


def _international(text: str, country: str) -> str | None:
    import phonenumbers

    # The library would read letters as keypad digits, and silently drop a second number.
    if not re.fullmatch(
        r"(?:tel\.?:? ?)?\(?\+?[0-9 ()./\u2010-\u2015-]+(?:(?:ext\.?|x|;ext=) ?[0-9]{1,6})?", text, re.IGNORECASE
    ):
        return None
    try:
        number = phonenumbers.parse(text, country.upper() or None)
    except phonenumbers.NumberParseException:
        return None
    if not phonenumbers.is_valid_number(number):
        return None
    extension, number.extension = number.extension, None
    written = phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.INTERNATIONAL)
    spaced = "+" + " ".join(re.findall("[0-9]+", written))
    return f"{spaced} / {extension}" if extension else spaced


def _is_uri(text: str) -> bool:
    found = _URI.fullmatch(text)
    if not found or (scheme := found[1].lower()) in _SCRIPT_SCHEMES:
        return False
    return scheme not in _URI_BY_SCHEME or bool(_URI_BY_SCHEME[scheme].fullmatch(text))


def _choice(text: str, choices: Mapping[str, Phrase]) -> str:
    chosen = re.sub("[ _]", "-", clean_text(text).lower())
    if chosen not in choices:
        raise BadValue(_("Use one of these words: {choices}.", choices=", ".join(choices)))
    return chosen


def _write_as(example: str) -> BadValue:
    return BadValue(_("Write this in the form {example}.", example=example))
