"""The password policy, and Argon2id hashing. These are slow, so never call them in a write transaction."""

import re
import unicodedata
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Lock
from typing import NewType

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase, _, ngettext
from vho.core.settings import Settings
from vho.people.accounts.names import fold
from vho.people.credentials import legacy_hashes

PasswordHash = NewType("PasswordHash", str)

# A request calls `accept`, `hash_of` and `verify` through `runtime.bulkheads.run_hash`, which bounds their memory.
LONGEST = 1024
JUDGED_LENGTH = 72  # zxcvbn's time grows with the square of the length
LEAST_SCORE = 3
FEWEST_CHARACTERS_BESIDES_OWN_NAMES = 7
ZXCVBN_LOCK = Lock()  # zxcvbn keeps `user_inputs` in a global of its own, so it is not thread-safe.
# zxcvbn's lists are English.
LOCAL_WORDS = (
    "jelszo", "jelszavam", "titkos", "titok", "szeretlek", "szerelem", "magyar", "magyarorszag", "budapest", "debrecen",
    "szeged", "egyetem", "vendeg", "almafa", "qwertz", "qwertzuiop", "yxcvbnm", "eduid", "erasmus",
)  # fmt: skip


def accept(settings: Settings, password: str, personal: Iterable[str | None]) -> PasswordHash:
    """Hashes a new password, or refuses it with the reason. `personal` are the owner's names and address."""
    if fix := _weakness(settings, unicodedata.normalize("NFC", password), personal):
        raise InvalidInput({"password": fix})
    return hash_of(settings, password)


def hash_of(settings: Settings, password: str) -> PasswordHash:
    return PasswordHash(_hasher(settings).hash(_encoded(password)))


def verify(settings: Settings, stored: str | None, password: str) -> bool:
    """With no stored hash it takes just as long, so that timing does not reveal who has an account."""
    if stored is None:
        hash_of(settings, password)
        return False
    if legacy_hashes.is_legacy(stored):
        # A decoy hash hides a fast legacy one. They run in parallel, since their sum would be a timing leak too.
        with ThreadPoolExecutor(1) as pool:
            verdict = pool.submit(legacy_hashes.verify, stored, password[: LONGEST * 4])
            hash_of(settings, password)
        return verdict.result()
    with suppress(VerificationError, InvalidHashError):
        return _hasher(settings).verify(stored, _encoded(password))
    return False


def are_same(one: str, other: str) -> bool:
    return _encoded(one) == _encoded(other)


def is_outdated(settings: Settings, stored: str) -> bool:
    return legacy_hashes.is_legacy(stored) or _hasher(settings).check_needs_rehash(stored)


def _hasher(settings: Settings) -> PasswordHasher:
    return PasswordHasher(time_cost=settings.passwords.passes, memory_cost=settings.passwords.memory_kib, parallelism=1)


def _encoded(password: str) -> bytes:
    """Keyboards differ in whether ő is one code point or two (NIST SP 800-63B)."""
    return unicodedata.normalize("NFC", password[: LONGEST * 4]).encode(errors="surrogatepass")


def _weakness(settings: Settings, password: str, personal: Iterable[str | None]) -> Phrase | None:
    from zxcvbn import zxcvbn

    if len(password) < (shortest := settings.passwords.min_length):
        return ngettext(
            "Use {count} character or more. A few unrelated words work well.",
            "Use {count} characters or more. A few unrelated words work well.",
            shortest,
        )
    if len(password) > LONGEST:
        return _("Use {count} characters or fewer.", count=LONGEST)
    own = [word for text in personal if text for word in (fold(text), *re.findall(r"\w{3,}", fold(text)))]
    # Accents add little for someone who guesses in Hungarian, and the word lists have none.
    plain = "".join(part for part in unicodedata.normalize("NFD", password) if not "\u0300" <= part <= "\u036f")
    # A line break after digits crashes zxcvbn's search for dates.
    judged = plain[:JUDGED_LENGTH].replace("\n", " ") or " "
    with ZXCVBN_LOCK:
        verdict = zxcvbn(judged, [*own, *LOCAL_WORDS, settings.scope])
    if verdict["score"] >= LEAST_SCORE and not _is_made_of(own, plain):
        return None
    longest = max(verdict["sequence"], key=lambda match: len(match["token"]))
    if _is_made_of(own, plain) or any(match.get("matched_word") in own for match in verdict["sequence"]):
        return _("Leave your name, username and address out of the password: they are the first guesses.")
    if longest["pattern"] in ("repeat", "sequence", "spatial"):
        return _("Avoid repeats, runs such as 1234, and rows of keys: they are easy to guess.")
    if longest["pattern"] in ("date", "regex"):
        return _("Avoid dates and years: they are easy to guess.")
    return _("This is too close to a common word or password. Try a few unrelated words.")


def _is_made_of(own: Iterable[str], password: str) -> bool:
    """zxcvbn takes “Anna Példa 1990” for strong, since it counts each space as a guess of its own."""
    folded = rest = fold(password)
    for word in sorted(own, key=len, reverse=True):
        rest = rest.replace(word, "")
    return rest != folded and sum(map(str.isalnum, rest)) < FEWEST_CHARACTERS_BESIDES_OWN_NAMES
