"""Reading what was typed or pasted into the people search. A person matches if they match every term."""

import re
from dataclasses import dataclass
from urllib.parse import unquote

from vho.core import sanitize
from vho.people.accounts import spellings
from vho.people.accounts.names import fold
from vho.people.accounts.spellings import WORD, spaced

LONGEST = 256
MOST_TERMS = 8
MOST_JOINED = 3
PUNCTUATION = ".:!?\"'„“”‘’«»()[]<>"
TITLES = frozenset(
    {"dr", "prof", "habil", "phd", "dsc", "dla", "msc", "bsc", "mba", "dring", "dipling"}
    | {"mr", "mrs", "ms", "mx", "mme", "ifj", "ozv"}
)
FORMS_OF_ADDRESS = frozenset({"miss", "herr", "frau"})
"""Titles only at the start, since they are surnames too."""
ABBREVIATIONS = frozenset({"id", "ing", "mag", "dipl", "doc", "med", "phil", "rer", "nat", "univ", "jr", "sr"})
"""Titles only before a full stop, since names begin so too."""

_ADDRESS = re.compile(r"[^\s<>@:]+@[^\s<>@?]+\.[^\W\d_]{2,}")
_PASTED_ADDRESS = re.compile(rf"(?:<\s*(?:mailto:)?|mailto:)({_ADDRESS.pattern})(?:\?[^\s>]*)?", re.IGNORECASE)
_TITLE_WITHOUT_SPACE = re.compile(r"(?<!\S)((?:dr|prof)\.)(?=\w[^\s@]*(?:\s|$))", re.IGNORECASE)
_NOT_IN_A_NAME = re.compile(r"[@._+%]")


@dataclass(frozen=True)
class Term:
    spellings: frozenset[str]
    """`spaced`. A person's search text must hold one of them."""
    typed: str = ""
    """Empty for an address, whose parts must not be guessed at."""
    addresses: frozenset[str] = frozenset()
    """If any, one of them must be the person's whole address or principal name."""
    near: frozenset[str] = frozenset()
    """Words of the index that will do instead of a spelling."""


NOBODY = Term(frozenset({"\t"}))
"""For a search without a word, since everyone matches no term at all. No search text holds a tab."""


def read(typed: str) -> list[Term]:
    """Of “Name <address>” only the address counts, because a mail program may show any name."""
    if pasted := [_plain(unquote(address)) for address in _PASTED_ADDRESS.findall(_plain(typed))[:MOST_TERMS]]:
        return [_address_term(pasted)]
    return _terms(_plain(typed))


def beside_addresses(typed: str) -> list[Term]:
    """The terms without any address, such as those of the name in “Name <address>”."""
    return [term for term in _terms(_ADDRESS.sub(" ", _PASTED_ADDRESS.sub(" ", _plain(typed)))) if term.typed]


def bare_code(code: str) -> str:
    """A student code without its issuer: the last part of urn:schac:personalUniqueCode:int:esi:example.org:123."""
    return unquote(code.rpartition(":")[2]) if code.lower().startswith("urn:") else code


def _plain(typed: str) -> str:
    return sanitize.controls_to_spaces(typed[:LONGEST]).strip()


def _terms(text: str) -> list[Term]:
    parts = [part for part in re.split(r"[\s,;]+", _TITLE_WITHOUT_SPACE.sub(r"\1 ", text)) if WORD.search(fold(part))]
    if text and not parts:
        return [NOBODY]
    parts = [part for index, part in enumerate(parts) if not _is_title(part, is_first=not index)] or parts
    parts = [_bare(part) for part in parts[:MOST_TERMS]]
    return [_term(parts, index) for index in range(len(parts))]


def _bare(part: str) -> str:
    bare = bare_code(part.strip(PUNCTUATION))
    return bare if WORD.search(fold(bare)) else part


def _term(parts: list[str], index: int) -> Term:
    """A part of a name may be written in one word with its neighbours: “Al Rashid” for Alrashid."""
    part = parts[index]
    if _ADDRESS.fullmatch(part):
        return _address_term([part])
    if _NOT_IN_A_NAME.search(part):
        return Term(frozenset({spaced(part)}), "" if "@" in part else part)
    runs = (
        " ".join(parts[start:end])
        for start in range(index + 1)
        for end in range(index + 1, min(start + MOST_JOINED, len(parts)) + 1)
    )
    joined = {f" {word}" for run in runs if not _NOT_IN_A_NAME.search(run) for word in spellings.as_one_word(run)}
    every = {spaced(part), *joined}
    shortest = {one for one in every if not any(one != other and one.startswith(other) for other in every)}
    return Term(frozenset(shortest), part)


def _address_term(addresses: list[str]) -> Term:
    # SQLite's lower() knows only ASCII.
    whole = frozenset(map(str.lower, addresses)) if all(map(str.isascii, addresses)) else frozenset()
    return Term(frozenset(map(spaced, addresses)), addresses=whole)


def _is_title(part: str, *, is_first: bool) -> bool:
    letters = re.sub(r"[-.()]", "", fold(part))
    is_abbreviation = letters in ABBREVIATIONS and part.endswith(".")
    return letters in TITLES or is_abbreviation or (letters in FORMS_OF_ADDRESS and is_first)
