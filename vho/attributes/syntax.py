"""Normalises typed or pasted text, mail addresses, domains and dates to their stored form."""

import re
import unicodedata
from datetime import date
from urllib.parse import unquote

from vho.core.errors import BadValue
from vho.core.i18n import LANGUAGES, _

LONGEST_VALUE = 256
"""SDP-G02: no string that we emit is longer."""

# Control characters but tab and line ends, bidi embeddings, overrides and isolates, and what XML 1.0 forbids.
_FORBIDDEN = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
# Invisible characters in copied text. The joiners U+200C and U+200D stay: Persian and Indic spelling needs them.
_INVISIBLE = re.compile(r"[\u00ad\u061c\u200b\u200e\u200f\u2060\ufeff]")
_NAMED_ADDRESS = re.compile(r"([^<>]*)<([^<>]*)>")
_DOMAIN = re.compile(r"(?:(?!-)[a-z0-9-]{1,63}(?<!-)\.)+[a-z][a-z0-9-]{1,62}(?<!-)")
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-./ ] ?(\d\d?) ?[-./ ] ?(\d\d?)\.?|(\d{4})(\d\d)(\d\d)", re.ASCII)
_YEAR_ELSEWHERE = re.compile(r"\d\d? ?[-./ ] ?\d\d? ?[-./ ] ?(?:\d\d|\d{4})\.?", re.ASCII)


def clean_text(text: str, limit: int = LONGEST_VALUE) -> str:
    """One line in NFC, trimmed, with single spaces. Markup is text like any other."""
    # Normalising is quadratic on a run of combining marks, so what cannot possibly fit is not normalised.
    if len(text) > 4 * limit + 1024:
        raise _too_long(limit)
    if found := _FORBIDDEN.search(text):
        code = f"U+{ord(found[0]):04X}"
        raise BadValue(_("Type this again instead of pasting it: it holds a hidden character ({code}).", code=code))
    cleaned = unicodedata.normalize("NFC", " ".join(_INVISIBLE.sub("", text).split()))
    if len(cleaned) > limit:
        raise _too_long(limit)
    return cleaned


def clean_mail(text: str) -> str:
    """One bare ASCII address, its domain in lower case. No DNS query is made."""
    from email_validator import EmailNotValidError, validate_email

    address = clean_text(text, 2 * LONGEST_VALUE).rstrip(",; ")
    name = ""
    if named := _NAMED_ADDRESS.fullmatch(address):
        name, address = named[1], named[2].strip()
    if address.lower().startswith("mailto:"):
        address = unquote(address[len("mailto:") :].partition("?")[0]).strip()
    # Mail programs repeat the address as the name, but any other address there is a second one.
    if address.count("@") > 1 or ("@" in name and name.strip("\"' ").lower() != address.lower()):
        raise BadValue(_("Enter only one e-mail address here."))
    if "@" in address and not address.rpartition("@")[0].isascii():
        raise BadValue(_("Write the part before the @ with unaccented Latin letters."))
    try:
        checked = validate_email(
            address, check_deliverability=False, test_environment=True, allow_smtputf8=False, strict=True
        )
    except EmailNotValidError:
        checked = None
    # Mail software decodes an RFC 2047 word even inside an address, and would deliver to another one.
    if checked is None or checked.ascii_email is None or "=?" in address:
        raise BadValue(_("Enter an e-mail address in the form name@example.org."))
    return checked.ascii_email


def clean_domain(text: str) -> str:
    """A DNS name of two labels or more, in lower-case ASCII."""
    domain = clean_text(text).removeprefix("@").removesuffix(".")
    domain = domain.lower() if domain.isascii() else _ascii_domain(domain)
    if len(domain) > 253 or not _DOMAIN.fullmatch(domain):
        raise BadValue(_("Enter a domain name alone, in the form example.org."))
    return domain


def read_date(text: str) -> date:
    """Read a date that has the year first or names its month. Day and month are never guessed."""
    text = clean_text(text)
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in found.groups() if part)
    elif _YEAR_ELSEWHERE.fullmatch(text):
        raise BadValue(
            _(
                "Write the year first, in four digits, as in 2027-06-30: the form “{text}” is ambiguous, "
                "since countries order the day and the month differently.",
                text=text,
            )
        )
    else:
        year, month, day = _spelled_date(text)
    if not 1900 <= year <= 2999:
        raise BadValue(_("Check the year in “{text}”.", text=text))
    try:
        return date(year, month, day)
    except ValueError:
        raise BadValue(_("Check the month and the day: “{text}” is not in the calendar.", text=text)) from None


def _spelled_date(text: str) -> tuple[int, int, int]:
    """`2027. június 30.` or `30 June 2027`, as our own pages show a date."""
    from babel.dates import get_month_names

    months = {
        name.lower().rstrip("."): number
        for language in LANGUAGES
        for names in (get_month_names("wide", locale=language), get_month_names("abbreviated", locale=language))
        for number, name in names.items()
    }
    match sorted(re.findall(r"[^ .,-]+", text.lower()), key=lambda word: (word in months, len(word))):
        case [day, year, month] if month in months and re.fullmatch(r"[0-9]{1,2} [0-9]{4}", f"{day} {year}"):
            return int(year), months[month], int(day)
    raise BadValue(_("Enter the date as year, month and day, in the form 2027-06-30."))


def _ascii_domain(domain: str) -> str:
    """IDNA 2008, by the same code as for mail, so that an address and its domain always agree."""
    from email_validator import EmailNotValidError, validate_email

    try:
        return validate_email(f"a@{domain}", check_deliverability=False, test_environment=True).ascii_domain
    except EmailNotValidError:
        return ""


def _too_long(limit: int) -> BadValue:
    return BadValue(_("Shorten this to {limit} characters or fewer.", limit=limit))
