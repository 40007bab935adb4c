"""Usernames, display names, and names folded for searching."""

import re
import unicodedata

from vho.core import sanitize

USERNAME = re.compile(r"[a-z0-9._-]{2,64}")
LETTERS_WITHOUT_DECOMPOSITION = str.maketrans(
    {"ł": "l", "ø": "o", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th", "ħ": "h", "’": "'"}
)


def normal_username(typed: str) -> str:
    """Invalid input becomes the empty string, which matches nobody."""
    username = typed.strip().lower()
    return username if USERNAME.fullmatch(username) else ""


def default_display_name(given_name: str | None, surname: str | None, language: str | None) -> str:
    is_hungarian = (language or "").partition("-")[0] == "hu"
    return " ".join(filter(None, (surname, given_name) if is_hungarian else (given_name, surname)))


def fold(text: str) -> str:
    """Lower case and no accents, so that a search for “kovacs” finds Kovács."""
    letters = unicodedata.normalize("NFKD", text.casefold()).translate(LETTERS_WITHOUT_DECOMPOSITION)
    return sanitize.controls_to_spaces("".join(c for c in letters if not unicodedata.combining(c)))


def name_words(name: str | None) -> list[str]:
    return re.findall(r"[\w']+", fold((name or "")[:256]))


def name_key(given_name: str | None, surname: str | None) -> str:
    """A key for comparing names that ignores word order, accents and case."""
    return " ".join(sorted(name_words(given_name) + name_words(surname)))
