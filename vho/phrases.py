"""Text for people, written in English and put into the reader's language only when it is shown."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from importlib.resources import files
from typing import Literal, get_args

Language = Literal["en", "hu"]
LANGUAGES: tuple[Language, ...] = get_args(Language)


@dataclass(frozen=True)
class Phrase:
    english: str
    facts: Mapping[str, object] = field(default_factory=dict, hash=False)
    english_plural: str | None = None

    def into(self, language: Language) -> str:
        pattern = translations(language).get(self.english)
        if pattern is None:
            pattern = self.english_plural if self.english_plural and self.facts["count"] != 1 else self.english
        return pattern.format_map({name: _spell(fact, language) for name, fact in self.facts.items()})

    def __str__(self) -> str:
        return self.into("en")


def _(english: str, /, **facts: object) -> Phrase:
    """Mark text for translation. `{name}` stands for a fact; a fact may be a date or another phrase."""
    return Phrase(english, facts)


def ngettext(singular: str, plural: str, count: int, /, **facts: object) -> Phrase:
    """Hungarian nouns stay singular after a number, so a translation has one form."""
    return Phrase(singular, {"count": count, **facts}, plural)


def in_each_language(text: Phrase | str) -> dict[str, str]:
    """For storing or publishing, before the reader is known."""
    return {language: text.into(language) if isinstance(text, Phrase) else text for language in LANGUAGES}


def language_of(tag: str | None) -> Language | None:
    return next((known for known in LANGUAGES if known == (tag or "").partition("-")[0]), None)


def spell_date(day: date, language: Language) -> str:
    from babel.dates import format_date

    return format_date(day, "long", locale="en_GB" if language == "en" else language)


@cache
def translations(language: Language) -> Mapping[str, str]:
    """Read straight from the .po files, so that there is no compiled copy to go stale."""
    if language == "en":
        return {}
    from babel.messages.pofile import read_po

    found: dict[str, str] = {}
    for path in (files("vho") / "translations" / language).iterdir():
        with path.open("rb") as file:
            for message in read_po(file, abort_invalid=True):
                if message.id and message.string:
                    found[_first(message.id)] = _first(message.string)
    return found


def _first(forms: str | tuple[str, ...] | list[str]) -> str:
    return forms if isinstance(forms, str) else forms[0]


def _spell(fact: object, language: Language) -> object:
    if isinstance(fact, Phrase):
        return fact.into(language)
    return spell_date(fact, language) if isinstance(fact, date) else fact
