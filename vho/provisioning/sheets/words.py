"""Splitting full names, and synonyms for affiliations and languages."""

import re
from collections.abc import Iterable
from functools import cache

from vho.attributes.vocabulary import AFFILIATIONS
from vho.core.i18n import LANGUAGES, _
from vho.provisioning.sheets.headings import key

SURNAME_FIRST = "surname-first"
NAME_ORDERS = {SURNAME_FIRST: _("The surname: Nagy Anna Mária"), "given-first": _("The given name: Anna Mária Nagy")}

_TITLES = frozenset({"dr", "prof", "habil", "mr", "mrs", "ms"})
_DEGREES = frozenset({"dr", "prof", "habil", "phd", "dsc", "dla", "msc", "bsc"})
_PARTICLES = frozenset({"van", "von", "der", "den", "de", "del", "della", "di", "da", "dos", "du", "la", "le", "ten"})
_GENERATIONS = frozenset({"ifj.", "id.", "özv."})
_AFFILIATIONS = {
    "student": "hallgató, diák, tanuló, doktorandusz",
    "faculty": "teacher, lecturer, researcher, oktató, tanár, kutató",
    "staff": "munkatárs, személyzet",
    "employee": "alkalmazott, dolgozó, munkavállaló",
    "member": "tag",
    "affiliate": "guest, partner, vendég, külsős, külső",
    "alum": "alumni, alumnus, alumna, öregdiák, volt hallgató, végzett",
    "library-walk-in": "olvasó, könyvtári olvasó",
}
LANGUAGE_CODES = {"magyar": "hu", "hungarian": "hu", "angol": "en", "english": "en"}


def split_name(name: str, order: str) -> tuple[str, str, str]:
    """The title, the given names and the surname. What stands before a comma is the surname in either order."""
    words, titles = name.split(), list[str]()
    while len(words) > 1 and words[0].lower().rstrip(".") in _TITLES and len(titles) < len(_TITLES):
        titles.append(words.pop(0))
    behind: list[str] = []
    while len(words) > 2 and key(words[-1]) in _DEGREES and len(behind) < len(_DEGREES):
        behind.insert(0, words.pop().rstrip(","))
    title, rest = " ".join(titles + behind), " ".join(words).rstrip(",")
    words = rest.split()
    surname, comma, given = rest.partition(",")
    if comma:
        return title, given.strip(), surname.strip()
    if order == SURNAME_FIRST:
        end = 2 if len(words) > 2 and words[0].lower().endswith("né") else 1  # Kovácsné Nagy Anna
        while end < len(words) - 1 and _leads_surname(words[end - 1]):
            end += 1
        return title, " ".join(words[end:]), " ".join(words[:end])
    start = len(words) - 1
    while start > 1 and words[start - 1].lower() in _PARTICLES:
        start -= 1
    return title, " ".join(words[:start]), " ".join(words[start:])


def affiliations(typed: Iterable[str]) -> list[str]:
    """A word that is not known is passed on, to be refused with the organisation's own list."""
    words = (word.strip() for text in typed for word in re.split("[,;/]", text))
    return [_affiliation_words().get(key(word), word) for word in words if word]


def _leads_surname(word: str) -> bool:
    """As in “van der Berg”, “ifj. Nagy” and “B. Nagy”."""
    return word.lower() in _PARTICLES | _GENERATIONS or (len(word) <= 3 and word.endswith("."))


@cache
def _affiliation_words() -> dict[str, str]:
    return {
        key(word): name
        for name, label in AFFILIATIONS.items()
        for word in (name, *map(label.into, LANGUAGES), *_AFFILIATIONS[name].split(", "))
    }
