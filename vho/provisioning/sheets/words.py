"""Splitting full names, and synonyms for affiliations and languages."""

import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from vho.attributes.vocabulary import AFFILIATIONS, STUDENT_CATEGORIES
from vho.core.i18n import LANGUAGES, _
from vho.people.accounts.names import fold
from vho.provisioning.sheets.headings import key

SURNAME_FIRST = "surname-first"
NAME_ORDERS = {SURNAME_FIRST: _("The surname: Nagy Anna Mária"), "given-first": _("The given name: Anna Mária Nagy")}

_TITLES = frozenset({"dr", "prof", "habil", "mr", "mrs", "ms"})
_DEGREES = frozenset({"dr", "prof", "habil", "phd", "dsc", "dla", "msc", "bsc", "mba", "esq"})
_PARTICLES = frozenset({"van", "von", "der", "den", "de", "del", "della", "di", "da", "dos", "du", "la", "le", "ten"})
_GENERATIONS = frozenset({"ifj.", "id.", "özv."})
_SUFFIX = re.compile(r",? ((?i:jr|sr|jnr|snr)\.?|II|III|IV)(?=[, ]|$)")
_AFFILIATIONS = {
    "student": "hallgató, diák, tanuló, doktorandusz, undergraduate, postgraduate, ösztöndíjas, Studentin, "
    "Studierende, étudiant, étudiante, estudiante, estudante, studente, studentessa",
    "faculty": "teacher, lecturer, professor, researcher, scholar, oktató, tanár, kutató",
    "staff": "munkatárs, személyzet",
    "employee": "alkalmazott, dolgozó, munkavállaló",
    "member": "tag",
    "affiliate": "guest, visitor, partner, vendég, külsős, külső",
    "alum": "alumni, alumnus, alumna, öregdiák, volt hallgató, végzett",
    "library-walk-in": "olvasó, könyvtári olvasó",
}
# These two are for folded text. Hungarian and German join the words, as in “cserediák” and “Gaststudent”.
_EXCHANGE = re.compile(
    r"\b(exchange|erasmus( ?plus| mundus)?|ceepus|free ?mover|study abroad|stipendium hungaricum|sms|incomings?"
    r"|csere(program)?|reszkepzes(es|os)?|austausch|(d.|en )?echange|(de )?intercambio|(di |in )?scambio)(os\b)?"
)
_QUALIFIER = re.compile(
    r"\b(visiting|guest|international|foreign|mobility|bilateral|non.degree|phd|doctoral|master(.?s)?|bachelor(.?s)?"
    r"|vendeg|bejovo|beutazo|kulfoldi|nemzetkozi|gast)"
)
NOTHING = frozenset({"-", "–", "—", "n/a", "n.a.", "none", "nincs", "0/0/00"})
"""What people write for no value. The last is Outlook's empty date."""
LANGUAGE_CODES = {"magyar": "hu", "hungarian": "hu", "angol": "en", "english": "en"}


class Name(NamedTuple):
    title: str
    given: str
    surname: str
    suffix: str


def split_name(name: str, order: str) -> Name:
    """What stands before a comma is the surname in either order."""
    words, titles = name.split(), list[str]()
    while len(words) > 1 and words[0].lower().rstrip(".") in _TITLES and len(titles) < len(_TITLES):
        titles.append(words.pop(0))
    behind: list[str] = []
    while len(words) > 2 and key(words[-1]) in _DEGREES and len(behind) < len(_DEGREES):
        behind.insert(0, words.pop().rstrip(","))
    rest, suffix = " ".join(words).rstrip(","), ""
    if len(words) > 2 and (found := _SUFFIX.search(rest)):
        rest, suffix = rest[: found.start()] + rest[found.end() :], found[1]
    return Name(" ".join(titles + behind), *_given_and_surname(rest, order), suffix)


def affiliations(typed: Iterable[str]) -> list[str]:
    """A word that is not known is passed on, to be refused with the organisation's own list."""
    words = (word.strip() for text in typed for word in re.split("[,;/]", text))
    return list(dict.fromkeys(_affiliation(word) or word for word in words if word))


def is_affiliation(cell: str) -> bool:
    return set(affiliations(cell[:200].split("|"))) <= set(AFFILIATIONS)


def student_category(text: str) -> str:
    labels = {key(label.into(one)): name for name, label in STUDENT_CATEGORIES.items() for one in LANGUAGES}
    is_exchange = _affiliation(text) == "student" and _EXCHANGE.search(fold(text[:100]))
    return "exchange-student" if is_exchange else labels.get(key(text), text)


def _affiliation(text: str) -> str:
    """“Erasmus” alone is a student, and “Erasmus staff” is staff."""
    if known := _affiliation_words().get(key(text)):
        return known
    folded = fold(text[:100])
    if rest := key(_QUALIFIER.sub("", _EXCHANGE.sub("", folded))):
        return _affiliation_words().get(rest) or _affiliation_words().get(rest.removesuffix("s"), "")
    return "student" if _EXCHANGE.search(folded) else ""


def _given_and_surname(name: str, order: str) -> tuple[str, str]:
    words = name.split()
    surname, comma, given = name.partition(",")
    if comma:
        return given.strip(), surname.strip()
    if order == SURNAME_FIRST:
        end = 2 if len(words) > 2 and words[0].lower().endswith("né") else 1  # Kovácsné Nagy Anna
        while end < len(words) - 1 and _leads_surname(words[end - 1]):
            end += 1
        return " ".join(words[end:]), " ".join(words[:end])
    start = len(words) - 1
    while start > 1 and words[start - 1].lower() in _PARTICLES:
        start -= 1
    return " ".join(words[:start]), " ".join(words[start:])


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
