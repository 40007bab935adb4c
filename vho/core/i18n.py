"""Text for people, written in English and put into the reader's language only when it is shown."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from functools import cache
from gettext import GNUTranslations, NullTranslations
from importlib.resources import files
from io import BytesIO
from typing import Literal, Self, cast, get_args

Language = Literal["en", "hu"]
LANGUAGES: tuple[Language, ...] = get_args(Language)
DOMAINS = ("guest", "admin")
CATALOGUES = files("vho") / "translations"


@dataclass(frozen=True)
class Phrase:
    english: str
    facts: Mapping[str, object] = field(default_factory=dict, hash=False)
    english_plural: str | None = None

    def into(self, language: Language) -> str:
        if self.english_plural:
            pattern = translations(language).ngettext(self.english, self.english_plural, cast(int, self.facts["count"]))
        else:
            # To gettext, the empty msgid means the catalogue's header.
            pattern = self.english and translations(language).gettext(self.english)
        return pattern.format_map({name: _spell(fact, language) for name, fact in self.facts.items()})

    def __str__(self) -> str:
        return self.into("en")


def _(english: str, /, **facts: object) -> Phrase:
    """Mark text for translation. `{name}` stands for a fact; a fact may be a date or another phrase."""
    return Phrase(english, facts)


def ngettext(singular: str, plural: str, count: int, /, **facts: object) -> Phrase:
    """Mark text that depends on `{count}`. The catalogue's Plural-Forms header selects the form."""
    return Phrase(singular, {"count": count, **facts}, plural)


class LabelledEnum(StrEnum):
    """Each member is declared as its value and its label: `ACTIVE = "active", _("Active")`."""

    label: Phrase

    def __new__(cls, value: str, label: Phrase | None = None) -> Self:
        member = str.__new__(cls, value)
        member._value_, member.label = value, label or Phrase(value)
        return member


def in_each_language(text: Phrase | str) -> dict[str, str]:
    """For storing or publishing, before the reader is known."""
    return {language: text.into(language) if isinstance(text, Phrase) else text for language in LANGUAGES}


def language_of(tag: str | None) -> Language | None:
    return next((known for known in LANGUAGES if known == (tag or "").partition("-")[0]), None)


def spell_date(day: date, language: Language) -> str:
    from babel.dates import format_date

    return format_date(day, "long", locale="en_GB" if language == "en" else language)


@cache
def translations(language: Language) -> NullTranslations:
    """Both domains of a language. The .po files are compiled in memory, so there is no .mo file to go stale."""
    chain = NullTranslations()
    if language == "en":
        return chain
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    for domain in DOMAINS:
        with (CATALOGUES / language / "LC_MESSAGES" / f"{domain}.po").open("rb") as file:
            catalog = read_po(file, abort_invalid=True)
        # Babel would fill an empty plural form with English, selected by this language's rule: "5 day".
        for message in list(catalog):
            if message.pluralizable and not all(message.string or ()):
                del catalog[message.id]
        compiled = BytesIO()
        write_mo(compiled, catalog)
        chain.add_fallback(GNUTranslations(BytesIO(compiled.getvalue())))
    return chain


def _spell(fact: object, language: Language) -> object:
    if isinstance(fact, Phrase):
        return fact.into(language)
    return spell_date(fact, language) if isinstance(fact, date) else fact


Texts = dict[str, str]
"""The same text by language tag (lower case, without a region)."""


def in_language(texts: Texts, language: Language) -> str | None:
    return texts.get(language) or texts.get("en") or next(iter(texts.values()), None)


@dataclass(frozen=True, kw_only=True)
class Presentation:
    """How a service or identity provider is shown to people. `names` is never empty, and every address is http(s)."""

    names: Texts
    descriptions: Texts = field(default_factory=dict)
    information_urls: Texts = field(default_factory=dict)
    privacy_urls: Texts = field(default_factory=dict)
    organisation_names: Texts = field(default_factory=dict)
