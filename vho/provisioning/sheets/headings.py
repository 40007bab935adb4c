"""The fields that a column can map to, and their English and Hungarian headings."""

import re
from collections.abc import Iterable, Mapping
from functools import cache

from vho.attributes import agreed, catalogue
from vho.attributes.catalogue import CATALOGUE
from vho.core.i18n import LANGUAGES, Phrase, _
from vho.people.accounts.names import fold

NAME = "name"
AFFILIATIONS = "affiliations"
FOR_OPERATORS = ("password_hash", "legacy_value")

LABELS: Mapping[str, Phrase] = {
    "username": _("Username"),
    "given_name": _("Given name"),
    "surname": _("Surname"),
    NAME: _("Whole name, to be split"),
    "mail": _("E-mail address"),
    AFFILIATIONS: _("Relationship with the institution"),
    "expires": _("End date"),
    "starts": _("Start date"),
    "display_name": _("Display name"),
    "language": _("Preferred language"),
    "vouched_by": _("Vouched for by"),
    "external_id": _("External ID"),
    "password_hash": _("Password hash"),
    "legacy_value": _("Source value at the old identity provider"),
    **{name: definition.label for name, definition in CATALOGUE.items() if not definition.derived},
}
"""The keys are also those of `Entry.errors`."""

_SYNONYMS = {
    "username": "user, login, login name, uid, account name, sAMAccountName, felhasználónév, felhasználói név, "
    "felhasználó, belépési név, bejelentkezési név",
    "given_name": "given names, first name, first names, forename, forenames, keresztnév, keresztnevek, utónév, "
    "utónevek, keresztneve, utóneve",
    "surname": "sn, last name, family name, vezetéknév, családnév, családi név, vezetékneve, családneve",
    NAME: "full name, student name, név, neve, teljes név, hallgató neve, résztvevő neve, nyomtatási név",
    "mail": "email, mail address, email cím, email címe, mail cím, ímél, ímélcím, levélcím, drótposta",
    AFFILIATIONS: "affiliation, eduPersonAffiliation, relationship, jogviszony, viszony, affiliáció, besorolás",
    "expires": "expiry, expiry date, expiration, expiration date, expires on, expires at, valid until, valid to, "
    "lejárat, lejár, lejárati dátum, lejárat dátuma, lejárati idő, érvényesség, érvényesség vége, záró dátum",
    "starts": "start, starts on, valid from, kezdés, kezdet, kezdő dátum, kezdés dátuma, érvényesség kezdete",
    "display_name": "megjelenített név, megjelenítendő név",
    "language": "nyelv",
    "external_id": "külső azonosító",
    "password_hash": "userPassword",
    "telephoneNumber": "phone, phone number, telephone, tel, telefon, telefonszám",
    "mobile": "mobile phone, mobil, mobilszám, mobiltelefon",
    "ou": "department, unit, tanszék, szervezeti egység",
    "niifEduPersonFaculty": "kar",
    "niifEduPersonMajor": "major, szak",
    "niifPersonOrgID": "neptun, neptun code, neptun kód",
    "schacPersonalUniqueCode": "esi, European Student Identifier, európai hallgatói azonosító",
    "eduPersonOrcid": "orcid",
    "schacDateOfBirth": "birth date, születési dátum, születési idő",
    "niifPersonMothersName": "anyja neve",
}
_REMARK = re.compile(r"\([^()]*\)\W*$")


def targets(*, operator: bool = False, header: Iterable[str] = ()) -> dict[str, Phrase]:
    """A custom attribute is offered only if a heading names it."""
    named = {name: Phrase("{name}", {"name": name}) for name in map(meaning, header) if agreed.is_name(name)}
    return {name: label for name, label in LABELS.items() if operator or name not in FOR_OPERATORS} | named


def key(text: str) -> str:
    """Letter case, accents, spaces and punctuation make no difference."""
    return "".join(filter(str.isalnum, fold(text[:100])))


def meaning(heading: str) -> str:
    """Empty if it is not known. A remark in brackets, as in “Expires (YYYY-MM-DD)”, is passed over."""
    if agreed.is_name(name := heading.strip().lower()):
        return name
    definition = catalogue.find(heading)
    plain = definition.name if definition else _REMARK.sub("", heading[:100])
    return _known().get(key(plain)) or _known().get(key(heading), "")


def count_known(cells: Iterable[str]) -> int:
    return len({meaning(cell) for cell in cells} - {""})


@cache
def _known() -> dict[str, str]:
    labels = {label.into(language): name for name, label in LABELS.items() for language in LANGUAGES}
    synonyms = {word: name for name, words in _SYNONYMS.items() for word in words.split(", ")}
    spellings = [*labels.items(), *zip(LABELS, LABELS, strict=True), *synonyms.items()]
    return {key(word): name for word, name in spellings}
