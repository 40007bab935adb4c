"""How alike two descriptions of a person are. Likeness raises a question, and is never proof on its own."""

import re
from collections.abc import Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import unquote

from rapidfuzz.distance import OSA

from vho.attributes import student_ids
from vho.attributes.catalogue import BIRTH_DATE
from vho.attributes.syntax import read_date
from vho.core.errors import BadValue
from vho.people.accounts import search
from vho.people.accounts.accounts import Account
from vho.people.accounts.names import name_words
from vho.provisioning.entries import Entry

CODES = search.CODES
"""The attributes that hold a student code."""
MOST_SLIPS = 2
LONG_TEXT = 12
"""From this length on, a text may have two slips. A shorter one may have one."""
SHORTEST_MAILBOX = 4
LONGEST = 256
MOST_BEARERS = 20
"""A name that more of an organisation's people bear is common: some of them will share a birthday by chance."""

_PLACEHOLDER = re.compile(r"[\W0x]*|n\W?a\W?|none|null|nincs|tb[ad]|unknown|pending")
_SUFFIX = re.compile(r" ([js]n?r|II|III|IV)\.?$", re.IGNORECASE)
_NATIONAL = re.compile(r"[a-z]{2}(-[a-z0-9]{1,3})?")


@dataclass(frozen=True, slots=True)
class Traits:
    """Folded for comparison. What is not known is empty."""

    given: tuple[str, ...]
    family: tuple[str, ...]
    name: str
    mail: str
    born: str
    codes: tuple[str, ...]

    @property
    def words(self) -> set[str]:
        return {*self.given, *self.family}


def traits(
    given_name: str | None, surname: str | None, mail: str | None, attributes: Mapping[str, Sequence[str] | None]
) -> Traits:
    given, family, born = tuple(name_words(given_name)), tuple(name_words(surname)), ""
    for text in attributes.get(BIRTH_DATE) or ():
        with suppress(BadValue):
            born = read_date(text).isoformat()
    codes = tuple(code for name in CODES for text in attributes.get(name) or () if (code := code_key(text)))
    return Traits(given, family, " ".join(sorted(given + family)), (mail or "")[:LONGEST].strip().lower(), born, codes)


def of_entry(entry: Entry) -> Traits:
    fields = entry.fields
    return traits(fields.get("given_name"), fields.get("surname"), fields.get("mail"), entry.attributes)


def of_account(account: Account) -> Traits:
    return traits(account.given_name, account.surname, account.mail, account.attributes)


def code_key(text: str) -> str:
    """An institution's ESI counts as the code in it. Empty for what people type when there is no code."""
    code = text[:LONGEST].strip().casefold()
    if student_ids.is_esi(code):
        issuer, _colon, own = code[len(student_ids.PREFIX) :].partition(":")
        code = code if _NATIONAL.fullmatch(issuer) else unquote(own)
    return "" if _PLACEHOLDER.fullmatch(code) else code


def digits(text: str) -> str:
    return re.sub(r"\D", "", text)


def suffix(display_name: str | None) -> str:
    """Jr. or III, which only a display name holds."""
    return found[1].lower().replace("n", "") if (found := _SUFFIX.search(display_name or "")) else ""


def is_likely(one: Traits, other: Traits, common: Set[str] = frozenset()) -> bool:
    """Whether someone should look at the two. A weak sign counts only if nothing speaks against it."""
    is_namesake = _same(one.name, other.name)
    if is_namesake or shares_code(one, other) or _same(one.mail, other.mail) or is_very_likely(one, other):
        return True
    if conflict(one, other):
        return False
    if is_near_address(one.mail, other.mail):
        return True
    shared = one.words & other.words if _same(one.born, other.born) else set()
    return bool(shared - common) if are_told_apart(one, other) else bool(shared) or is_near_name(one, other)


def is_very_likely(one: Traits, other: Traits) -> bool:
    """The name, and something else too."""
    has_second_sign = shares_code(one, other) or _same(one.born, other.born) or is_near_address(one.mail, other.mail)
    return has_second_sign and is_near_name(one, other)


def is_near_name(one: Traits, other: Traits) -> bool:
    shorter, longer = sorted((one.words, other.words), key=len)
    return _is_near(one.name, other.name) or (len(shorter) > 1 and shorter <= longer)


def is_corrected_name(one: Traits, other: Traits) -> bool:
    """The first given name must stay, because Maria and Mario Rossi may be twins with consecutive codes."""
    return _same(one.name, other.name) or (one.given[:1] == other.given[:1] and is_near_name(one, other))


def is_near_address(one: str, other: str) -> bool:
    """The same, or with a slip in either the mailbox or the domain."""
    (mailbox, _at, domain), (other_mailbox, _at, other_domain) = one.rpartition("@"), other.rpartition("@")
    if mailbox == other_mailbox:
        return _is_near(domain, other_domain)
    is_long = max(len(mailbox), len(other_mailbox)) >= SHORTEST_MAILBOX
    return is_long and domain == other_domain and _is_near(mailbox, other_mailbox)


def shares_code(one: Traits, other: Traits) -> bool:
    return any(code in other.codes for code in one.codes)


def are_told_apart(one: Traits, other: Traits) -> bool:
    return conflict(one, other) or bool(one.mail and other.mail and one.mail != other.mail)


def conflict(one: Traits, other: Traits) -> bool:
    """Another code or date of birth. An address counts for less, since people have several."""
    return births_conflict(one, other) or bool(one.codes and other.codes and not shares_code(one, other))


def births_conflict(one: Traits, other: Traits) -> bool:
    return bool(one.born and other.born) and one.born != other.born


def _same(one: str, other: str) -> bool:
    return bool(one) and one == other


def _is_near(one: str, other: str) -> bool:
    """Another digit is no slip: s1041 and s1042 are two students."""
    slips = MOST_SLIPS if min(len(one), len(other)) >= LONG_TEXT else 1
    is_close = bool(one and other) and OSA.distance(one, other, score_cutoff=slips) <= slips
    return is_close and digits(one) == digits(other)
