"""Suggesting and reserving usernames. A reservation is a keyed hash, which outlives erasure and prevents reuse."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from itertools import count, islice

from sqlalchemy import bindparam, delete, exists, select

from vho.core.db.storage import upsert
from vho.core.secret import keyed_hash
from vho.core.work import Work
from vho.models.people import Person, UsernameReservation

LONGEST_PART = 28  # Two of them, a full stop and a number still fit a username.
FALLBACK = "guest"
TRIED_AT_ONCE = 50
HAS_LOGIN = (Person.alias > bindparam("before")) & (Person.alias < bindparam("after"))
"""Takes the values of `login_range`."""
RESERVED = exists().where(UsernameReservation.hash == bindparam("hash"))
IS_RESERVED, IS_IN_USE = select(RESERVED), select(RESERVED | exists().where(HAS_LOGIN))


def stem(given_name: str, surname: str) -> str:
    """The first given name and the whole surname, in Latin letters: anna.nagy, piet.vanderberg, olga.ivanova."""
    first = next(filter(None, map(latin, given_name[:256].split())), "")
    joined = ".".join(filter(None, (first, latin(surname[:256]))))
    return joined if len(joined) > 1 else FALLBACK


class Suggestions:
    """Usernames for a bulk import. It remembers each stem's last number, so that equal names stay cheap."""

    def __init__(self, chosen: Collection[str] = ()) -> None:
        self.chosen = set(chosen)
        self._last: Counter[str] = Counter()

    def take(self, work: Work, given_name: str, surname: str, *, preferred: str = "") -> str:
        start, username = stem(given_name, surname), preferred
        while not username or username in self.chosen or _is_in_use(work, username):
            self._last[start] += 1
            username = _numbered(start, self._last[start])
        self.chosen.add(username)
        return username


def suggest(work: Work, given_name: str, surname: str, *, avoiding: Collection[str] = ()) -> str:
    """Free now, but not reserved."""
    start = stem(given_name, surname)
    numbered = (_numbered(start, number) for number in count(1))
    unplanned = (username for username in numbered if username not in avoiding)
    while True:
        tried = {hash_of(work, username): username for username in islice(unplanned, TRIED_AT_ONCE)}
        taken = set(work.execute(select(UsernameReservation.hash).where(UsernameReservation.hash.in_(tried))).scalars())
        for key, username in tried.items():
            if key not in taken and not _is_in_use(work, username):
                return username


def is_taken(work: Work, username: str) -> bool:
    """For a name that was asked for. The operator may give one that is someone's login, as an archive may do."""
    if work.actor.is_operator:
        return bool(work.execute(IS_RESERVED, {"hash": hash_of(work, username)}).scalar())
    return _is_in_use(work, username)


def _is_in_use(work: Work, username: str) -> bool:
    """Also as someone's login: a username goes first at sign-in, so their password would go to the newcomer."""
    return bool(work.execute(IS_IN_USE, {"hash": hash_of(work, username), **login_range(username)}).scalar())


def login_range(login: str) -> dict[str, str]:
    """A is the character after @, so the range holds the login's aliases in every domain."""
    return {"before": f"{login}@", "after": f"{login}A"}


def unchecked_reserve(work: Work, username: str) -> bool:
    """False if it is already reserved."""
    row = upsert(work.connection, UsernameReservation).values(hash=hash_of(work, username))
    return work.execute(row.on_conflict_do_nothing().returning(UsernameReservation.hash)).first() is not None


def unchecked_reserve_suggested(work: Work, given_name: str, surname: str) -> str:
    lost: set[str] = set()
    while not unchecked_reserve(work, username := suggest(work, given_name, surname, avoiding=lost)):
        lost.add(username)
    return username


def unchecked_release(work: Work, username: str) -> None:
    """Only for an account that was never activated, whose username no service has seen (HREF 1.6.4)."""
    work.execute(delete(UsernameReservation).where(UsernameReservation.hash == hash_of(work, username)))


def unchecked_reserve_hashes(work: Work, hashes: Collection[bytes]) -> int:
    """Returns how many of them were free."""
    row = upsert(work.connection, UsernameReservation).on_conflict_do_nothing().returning(UsernameReservation.hash)
    return len(work.execute(row, [{"hash": key} for key in hashes]).all()) if hashes else 0


def hash_of(work: Work, username: str) -> bytes:
    return keyed_hash(work.reservation_key, f"username {username}")


def _numbered(start: str, number: int) -> str:
    return f"{start}{number}" if number > 1 else start


def latin(name: str) -> str:
    from anyascii import anyascii

    letters = re.sub(r"[^a-z0-9-]", "", anyascii(unicodedata.normalize("NFC", name)).lower())
    return letters[:LONGEST_PART].strip("-")
