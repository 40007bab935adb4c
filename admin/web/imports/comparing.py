"""A row and its likely duplicate, side by side."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from admin.web.imports import wording
from vho.attributes.catalogue import BIRTH_DATE
from vho.attributes.syntax import read_date
from vho.core.errors import BadValue
from vho.core.i18n import Phrase
from vho.people.accounts.accounts import Account
from vho.provisioning.entries import Entry
from vho.provisioning.plans import likeness


@dataclass(frozen=True)
class Line:
    label: Phrase | str
    own: Phrase | str | date
    other: Phrase | str | date
    differs: bool


def lines(entry: Entry, other: Account | Entry) -> list[Line]:
    """What either of them has, of the things that tell people apart."""
    own, theirs = _facts(entry), _facts(other)
    return [
        Line(wording.label(name), _shown(name, own[name]), _shown(name, text), _differs(name, own[name], text))
        for name, text in theirs.items()
        if text or own[name]
    ]


def gets_other_address(entry: Entry, account: Account) -> bool:
    return bool(account.activated_at) and likeness.of_entry(entry).mail not in ("", (account.mail or "").lower())


def _facts(one: Account | Entry) -> dict[str, str]:
    names = ("given_name", "surname", "display_name", "mail")
    attributes: Mapping[str, Sequence[str]] = one.attributes
    found = {name: (one.fields.get(name) if isinstance(one, Entry) else getattr(one, name)) or "" for name in names}
    return found | {name: " | ".join(attributes.get(name, ())) for name in (*likeness.CODES, BIRTH_DATE)}


def _shown(name: str, text: str) -> Phrase | str | date:
    if name == BIRTH_DATE:
        with suppress(BadValue):
            return read_date(text)
    return wording.value(name, text)


def _differs(name: str, own: str, other: str) -> bool:
    if name in likeness.CODES:
        own, other = likeness.code_key(own), likeness.code_key(other)
    return bool(own and other) and str(_shown(name, own)).casefold() != str(_shown(name, other)).casefold()
