"""The reference on an error page: twelve characters that survive being read over the telephone.

A stranger's refused request stores nothing, so its reference says by itself what happened:

    cause (1), day (2), keyed mark of the service (4), random (3), keyed check (2)

One that is recorded with a person tells only the day, and is looked up in their audit rows.
"""

import secrets
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum

from vho.core import base32_codes
from vho.core.secret import MasterSecret

LETTERS = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"
"""Without 0, O, 1, I and L, which are mistaken for each other."""
LENGTH = 12
DAYS = len(LETTERS) ** 2
NO_SERVICE = "AAAA"


class ErrorCause(StrEnum):
    """Each value is a reference's first character, and so never changes."""

    RECORDED = "R"
    OTHER = "X"
    UNKNOWN_SERVICE = "A"
    EXPIRED_SERVICE = "B"
    BLOCKED_SERVICE = "C"
    WEAK_KEY = "D"
    NO_COMMON_ALGORITHM = "E"
    UNREGISTERED_CONSUMER = "F"
    OUT_OF_DATE = "G"
    BAD_SIGNATURE = "H"
    WRONG_DESTINATION = "J"
    TOO_LARGE = "K"
    UNREADABLE = "M"
    TIMED_OUT = "N"
    FINISHED = "P"
    UNKNOWN_LINK = "Q"
    NOT_FOUND = "S"
    FORM_REFUSED = "T"
    UNAVAILABLE = "U"
    OUR_FAULT = "V"
    LAPSED_LINK = "W"


@dataclass(frozen=True, slots=True)
class Reference:
    text: str
    cause: ErrorCause
    day: date
    service_mark: str | None


def self_explaining(secret: MasterSecret, cause: ErrorCause, day: date, service: str | None) -> str:
    return _sealed(secret, cause, day, (mark_of(secret, service, day) if service else NO_SERVICE) + _random(3))


def to_record(secret: MasterSecret, day: date, occasion: str | None = None) -> str:
    """The same occasion gets the same reference, so that reloading a page need not add a row."""
    return _sealed(
        secret, ErrorCause.RECORDED, day, _keyed(secret, f"occasion {occasion}", 7) if occasion else _random(7)
    )


def mark_of(secret: MasterSecret, service: str, day: date) -> str:
    return _keyed(secret, f"service {day} {service}", len(NO_SERVICE))


def read(secret: MasterSecret, typed: str, today: date) -> Reference | None:
    """None for what we did not print: a misheard character fails the check."""
    letters = base32_codes.compact(typed)[-LENGTH:]
    if len(letters) != LENGTH or not set(letters) <= set(LETTERS) or letters[0] not in list(ErrorCause):
        return None
    if letters[-2:] != _keyed(secret, f"check {letters[:-2]}", 2):
        return None
    number = LETTERS.index(letters[1]) + LETTERS.index(letters[2]) * len(LETTERS)
    day, cause = today - timedelta(days=(today.toordinal() - number) % DAYS), ErrorCause(letters[0])
    is_marked = cause is not ErrorCause.RECORDED and letters[3:7] != NO_SERVICE
    return Reference(base32_codes.grouped(letters), cause, day, letters[3:7] if is_marked else None)


def _sealed(secret: MasterSecret, cause: ErrorCause, day: date, middle: str) -> str:
    body = cause + _spelt(day.toordinal(), 2) + middle
    return base32_codes.grouped(body + _keyed(secret, f"check {body}", 2))


def _keyed(secret: MasterSecret, text: str, length: int) -> str:
    return _spelt(int.from_bytes(secret.digest("reference", text)[:8]), length)


def _random(length: int) -> str:
    return _spelt(secrets.randbits(64), length)


def _spelt(number: int, length: int) -> str:
    return "".join(LETTERS[number // len(LETTERS) ** place % len(LETTERS)] for place in range(length))
