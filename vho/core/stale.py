"""Optimistic locking: a form carries a stamp of what it showed, and the verb compares that under its lock."""

from hashlib import sha256

from vho.core.errors import Refusal
from vho.core.i18n import Phrase


class StaleForm(Refusal):
    """Someone changed the thing between the showing of a form and its sending."""


def stamp(shown: object) -> str:
    """`shown` needs the same repr in every process: plain values, lists, dicts and dataclasses, but no sets."""
    return sha256(ascii(shown).encode()).hexdigest()


def is_stale(seen: str | None, current: object) -> bool:
    """`seen` is None for a caller that showed no form, such as the command. An empty stamp is stale."""
    return seen is not None and seen != stamp(current)


def check(seen: str | None, current: object, reason: Phrase) -> None:
    if is_stale(seen, current):
        raise StaleForm(reason)
