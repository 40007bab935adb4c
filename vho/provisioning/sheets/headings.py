"""What a column's heading means: a field from `LABELS`, or "" if it is not known.

Every word of a heading must be known, but for a remark. So “Landlord e-mail” is never taken for the person's own.
"""

import re
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache

from vho.attributes import agreed, catalogue
from vho.attributes.catalogue import CATALOGUE
from vho.core.i18n import LANGUAGES, Phrase, _
from vho.core.text_files import ungarbled
from vho.people.accounts.names import fold
from vho.provisioning.sheets import heading_words

NAME = "name"
AFFILIATIONS = "affiliations"
GROUPS = "groups"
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
    "expires": _("Last day"),
    "starts": _("First day"),
    "display_name": _("Display name"),
    "language": _("Preferred language"),
    "vouched_by": _("Vouched for by"),
    GROUPS: _("Groups"),
    "external_id": _("External ID"),
    "password_hash": _("Password hash"),
    "legacy_value": _("Source value at the old identity provider"),
    **{name: definition.label for name, definition in CATALOGUE.items() if not definition.derived},
}
"""The keys are also those of `Entry.errors`."""

LONGEST_HEADING = 200
LONGEST_PHRASE = 8
"""In words."""
MOST_WORDS = 16
"""Without the remark."""

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_REMARK = re.compile(r"[:,;?*\r\n]|\s[-–—]\s")
_TRANSLATION = re.compile(r"[/|]")
_NARROWS = re.compile(r"[(\[:/|_.–—\n-]")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")


def targets(*, operator: bool = False, header: Iterable[str] = ()) -> dict[str, Phrase]:
    """A custom attribute is offered only if a heading names it."""
    named = {name: Phrase("{name}", {"name": name}) for name in map(meaning, header) if agreed.is_name(name)}
    return {name: label for name, label in LABELS.items() if operator or name not in FOR_OPERATORS} | named


def key(text: str) -> str:
    """Letter case, accents, spaces and punctuation make no difference."""
    return "".join(filter(str.isalnum, fold(text[:100])))


def meaning(heading: str) -> str:
    return plain_meaning(heading) or _worded_meaning(heading[:LONGEST_HEADING])


def plain_meaning(heading: str) -> str:
    """Of a heading that is a field's name, label or synonym, and nothing more."""
    if agreed.is_name(name := heading.strip().lower()):
        return name
    definition = catalogue.find(heading)
    return _plain().get(key(definition.name if definition else heading), "")


def count_known(cells: Iterable[str]) -> int:
    return len({meaning(cell) for cell in cells} - {""})


def is_someone_elses(heading: str) -> bool:
    return bool(heading_words.SOMEONE_ELSE.search(_words(heading[:LONGEST_HEADING])))


def is_read_only(heading: str) -> bool:
    return key(heading) in _keys(heading_words.READ_ONLY)


def holds_many(column: str) -> bool:
    if column in (AFFILIATIONS, GROUPS) or agreed.is_name(column):
        return True
    return column in CATALOGUE and column != "mail" and CATALOGUE[column].many


@lru_cache(maxsize=1024)
def _worded_meaning(heading: str) -> str:
    heading = ungarbled(heading)
    field = _field(heading) or _field_of_parts(heading)
    if not field or (field != "niifPersonMothersName" and is_someone_elses(heading)):
        return ""
    veto = heading_words.NOT_THE_FIELD.get(field)
    return "" if veto and veto.search(_words(heading)) else field


def _field_of_parts(heading: str) -> str:
    """Passes over a remark, and a translation into an unknown language."""
    outside = _BRACKETS.sub(" ", heading).strip(" *")
    for text in dict.fromkeys((outside, _REMARK.split(outside)[0])):
        parts = (heading_words.REMARK_BEGINS.sub("", _words(part)) for part in _TRANSLATION.split(text))
        if fields := set(map(_field, parts)) - {""}:
            return _one_of(fields)
    # “Sukunimi (Surname)” is a translation, but “Dean (e-mail)” is not.
    return _one_of(set(map(_field, _BRACKETS.findall(heading))) & NAME_PARTS)


def _field(text: str) -> str:
    """The field whose phrases make up the text, with fillers and its own qualifiers. The longest phrase wins."""
    words, fields, others = _words(text).split(), set(), set()
    if len(words) > MOST_WORDS:
        return ""
    while words:
        runs = range(min(len(words), LONGEST_PHRASE), 0, -1)
        if length := next((length for length in runs if "".join(words[:length]) in _phrases()), 0):
            fields.add(_phrases()["".join(words[:length])])
        elif words[0] in _side_words():
            others.add(words[0])
        else:
            return ""
        del words[: length or 1]
    # “Name and surname” and “Name, Vorname” call the other part “name”.
    field = NAME if NAME in fields and fields <= {NAME, *NAME_PARTS} and not _NARROWS.search(text) else _one_of(fields)
    allowed = _keys(heading_words.FILLERS) | _keys(heading_words.QUALIFIERS.get(field, ""))
    return field if others <= allowed else ""


def _one_of(fields: set[str]) -> str:
    """“Surname and given name” is the whole name, and “Name (surname)” a part of it."""
    if fields - {NAME} == NAME_PARTS or fields in ({NAME, "display_name"}, {NAME, "cn"}):
        return NAME
    if len(fields) == 2 and fields - NAME_PARTS == {NAME}:
        fields = fields - {NAME}
    if fields == {"telephoneNumber", "mobile"}:
        return "mobile"
    return next(iter(fields)) if len(fields) == 1 else ""


@lru_cache(maxsize=64)
def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+|\d+", fold(_CAMEL_HUMP.sub(" ", text))))


@cache
def _keys(listed: str) -> frozenset[str]:
    return frozenset(map(key, listed.split(", "))) - {""}


@cache
def _side_words() -> frozenset[str]:
    return _keys(", ".join([heading_words.FILLERS, *heading_words.QUALIFIERS.values()]))


@cache
def _plain() -> dict[str, str]:
    labels = {key(label.into(language)): name for name, label in LABELS.items() for language in LANGUAGES}
    synonyms = {word: name for name, words in heading_words.SYNONYMS.items() for word in _keys(words)}
    return labels | {key(name): name for name in LABELS} | synonyms


@cache
def _phrases() -> dict[str, str]:
    return {word: name for name, words in heading_words.PHRASES.items() for word in _keys(words)} | _plain()
