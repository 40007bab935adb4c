"""Column mapping by English and Hungarian headings: a field from `LABELS` for each column, or "" to ignore it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from vho.attributes import agreed, catalogue
from vho.attributes.catalogue import CATALOGUE
from vho.core.errors import Refusal
from vho.core.i18n import LANGUAGES, Phrase, _
from vho.people.accounts.names import fold
from vho.provisioning.sheets.tables import TOP_ROWS, Table, letter

NAME = "name"
AFFILIATIONS = "affiliations"
NAME_PARTS = frozenset({"given_name", "surname"})
IDENTIFYING = NAME_PARTS | {NAME, "username", "mail", "external_id"}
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


def guess_columns(table: Table, *, operator: bool = False) -> list[str]:
    allowed = targets(operator=operator, header=table.header)
    columns = [meant if (meant := meaning(heading)) in allowed else "" for heading in table.header]
    if NAME_PARTS.intersection(columns):
        # Beside only one of its parts, “Name” may be the other or the whole, so that is left to be refused.
        columns = ["" if column == NAME and NAME_PARTS.issubset(columns) else column for column in columns]
    elif NAME not in columns:
        columns = [NAME if column == "cn" else column for column in columns]
    if not any(table.header):
        with_addresses = [i for i in range(len(columns)) if any("@" in row.cell(i) for row in table.rows[:TOP_ROWS])]
        if len(with_addresses) == 1:
            columns[with_addresses[0]] = "mail"
    return columns


def ignored(table: Table, columns: Sequence[str]) -> list[str]:
    """By heading, or by letter. A column with nothing in it is not worth naming."""
    unused = (index for index, column in enumerate(columns) if not column)
    return [table.column_name(index) for index in unused if table.header[index] or table.sample(index)]


def holds_many(column: str) -> bool:
    if column == AFFILIATIONS or agreed.is_name(column):
        return True
    return column in CATALOGUE and column != "mail" and CATALOGUE[column].many


def check(table: Table, columns: Sequence[str]) -> None:
    allowed = {"", *targets(operator=True, header=table.header)}
    if len(columns) != len(table.header) or not allowed.issuperset(columns):
        raise Refusal(_("Choose again what each column holds."))
    for index, column in enumerate(columns):
        if column and not holds_many(column) and (first := columns.index(column)) != index:
            raise Refusal(
                _(
                    "Columns {first} and {second} both hold “{label}”. Ignore one of them.",
                    first=letter(first),
                    second=letter(index),
                    label=LABELS[column],
                )
            )
    if NAME in columns and NAME_PARTS.intersection(columns):
        raise Refusal(_("Use either one column for the whole name, or one for each part of it."))
    if not IDENTIFYING.intersection(columns):
        raise Refusal(_("No column holds a name. Use headings such as “Surname” and “Given name”, or assign them."))


@cache
def _known() -> dict[str, str]:
    labels = {label.into(language): name for name, label in LABELS.items() for language in LANGUAGES}
    synonyms = {word: name for name, words in _SYNONYMS.items() for word in words.split(", ")}
    spellings = [*labels.items(), *zip(LABELS, LABELS, strict=True), *synonyms.items()]
    return {key(word): name for word, name in spellings}
