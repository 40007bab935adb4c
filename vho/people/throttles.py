"""Slows guessing, without letting a stranger lock a guest out or one person lock out a campus.

Three counts are kept, and an attempt is charged before its password is checked, so that parallel guesses gain nothing:

- for the username from this place (this browser if it has signed in before, else this address), a wait that doubles;
- for the username from anywhere, and for the address with any username, a bucket that drains steadily.

A place from which the person has signed in answers to the first count alone. One stranger is held by that count to
fewer guesses than the username's bucket drains, so it takes many addresses to fill it, and even then the guest's own
browser gets in. While a bucket is full, a username still gets a turn from each address: a few tries a day, after a
wait. Turns past the username's bucket are for places that have hardly failed, and a reserve bounds their total.
Unknown usernames are counted in the same way, so that waiting tells nothing. Attempts that had to wait are tallied
in one row for each username, known or not: the help desk sees them, and a stranger cannot fill the audit table.
"""

import ipaddress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from sqlalchemy import Connection, Executable, bindparam, delete, select, update

from vho.people.models import Throttle
from vho.phrases import ngettext
from vho.prepared import Prepared
from vho.refusals import Refusal
from vho.storage import upsert
from vho.work import Work

FREE_FAILURES = 5
FIRST_WAIT = timedelta(seconds=30)
LONGEST_WAIT = timedelta(hours=4)
TURN_WAIT = timedelta(minutes=1)
TRIES_IN_A_TURN = 3
MEMORY = timedelta(days=1)
TRUST = timedelta(days=30)
BROWSER_TRUST = timedelta(days=365)
TALLY_MEMORY = timedelta(days=7)

_COLUMNS = (Throttle.key, Throttle.failures, Throttle.until, Throttle.trusted_until, Throttle.forget_at)
SAVE = Prepared(update(Throttle).where(Throttle.key == bindparam("named")))
TRUSTED = Prepared(
    select(*_COLUMNS)
    .where(Throttle.key == bindparam("key"), Throttle.trusted_until > bindparam("now"))
    .with_for_update()
)


@dataclass(frozen=True)
class Count:
    """A row, locked until the commit."""

    key: bytes
    failures: int
    until: datetime
    trusted_until: datetime
    forget_at: datetime


@dataclass(frozen=True)
class Bucket:
    size: int
    drip: timedelta

    def opens_at(self, row: Count) -> datetime:
        return row.until - (self.size - 1) * self.drip


ACCOUNT = Bucket(30, timedelta(minutes=10))
RESERVE = Bucket(15, timedelta(minutes=10))
ADDRESS = Bucket(100, timedelta(seconds=5))
CODES = Bucket(20, timedelta(seconds=30))


class Throttled(Refusal):
    def __init__(self, wait: timedelta) -> None:
        minutes, hours = (-(-wait // unit) for unit in (timedelta(minutes=1), timedelta(hours=1)))
        if hours > 2:
            message = ngettext(
                "There have been too many attempts. Wait {count} hour, then try again.",
                "There have been too many attempts. Wait {count} hours, then try again.",
                hours,
            )
        else:
            message = ngettext(
                "There have been too many attempts. Wait {count} minute, then try again.",
                "There have been too many attempts. Wait {count} minutes, then try again.",
                minutes,
            )
        super().__init__(message)
        self.wait = wait


@dataclass(frozen=True)
class Attempt:
    username: str
    address: str | None
    browser: str | None
    """The token that this browser got when it last signed in."""


@dataclass(frozen=True)
class Charge:
    wait: timedelta | None = None
    """Set if the attempt may not be made yet. The caller commits, and then raises Throttled."""
    filled: tuple[Bucket, ...] = ()
    took_turn: bool = False


@dataclass(frozen=True)
class Standing:
    waits_until: datetime | None
    """The end of the longest wait that holds now, from some place or from all."""
    held_back: int
    last_held_at: datetime | None


def charge(work: Work, attempt: Attempt) -> Charge:
    """Counts the attempt as a failure, unless it has to wait."""
    place = _place(work, attempt)
    if place.until + MEMORY <= work.now:
        place = replace(place, failures=0)
    opens_at, buckets = (place.until, {}) if place.trusted_until > work.now else _admit(work, attempt, place)
    if opens_at > work.now:
        tally = _row(work, f"held {attempt.username}", attempt.username)
        failures = 1 if tally.until + MEMORY <= work.now else tally.failures + 1
        _set(work, tally, failures=failures, until=work.now, forget_at=work.now + TALLY_MEMORY)
        return Charge(wait=opens_at - work.now)
    took_turn = RESERVE in buckets or any(bucket.opens_at(row) > work.now for bucket, row in buckets.items())
    until = work.now + wait_after(place.failures + 1)
    _set(work, place, failures=place.failures + 1, until=until, forget_at=max(until + MEMORY, place.trusted_until))
    for bucket, row in buckets.items():
        level = min(max(row.until, work.now) + bucket.drip, work.now + bucket.size * bucket.drip)
        _set(work, row, until=level, forget_at=level)
    return Charge(filled=tuple(buckets), took_turn=took_turn)


def wait_after(failures: int) -> timedelta:
    doublings = min(failures - FREE_FAILURES, 10)
    return min(FIRST_WAIT * (1 << doublings), LONGEST_WAIT) if doublings >= 0 else timedelta()


def refund(work: Work, attempt: Attempt, charged: Charge) -> None:
    """The password was right."""
    place = _place(work, attempt)
    trusted_until = max(place.trusted_until, work.now + TRUST)
    _set(work, place, failures=0, until=work.now, trusted_until=trusted_until, forget_at=trusted_until)
    _drain(work, attempt, charged)


def cancel(work: Work, attempt: Attempt, charged: Charge) -> None:
    """The password could not be checked. Earlier failures stay, and the place earns no trust."""
    place = _place(work, attempt)
    _set(work, place, failures=max(place.failures - 1, 0), until=min(place.until, work.now))
    _drain(work, attempt, charged)
    if charged.took_turn:
        turn = _turn(work, attempt)
        _set(work, turn, failures=max(turn.failures - 1, 0))


def charge_code(work: Work, address: str | None, *, is_wrong: bool) -> timedelta | None:
    """A letter's code names nobody, so only the address is counted. Returns the wait, if it may not be tried yet."""
    row = _row(work, f"codes {_network(address)}", None)
    if CODES.opens_at(row) > work.now:
        return CODES.opens_at(row) - work.now
    if is_wrong:
        level = max(row.until, work.now) + CODES.drip
        _set(work, row, until=level, forget_at=level)
    return None


def is_first(work: Work, occasion: str, username: str) -> bool:
    """True once for each occasion, which is remembered for a day."""
    row = _row(work, f"occasion {occasion}", username)
    _set(work, row, until=work.now)
    return row.until + MEMORY <= work.now


def trust_browser(work: Work, username: str, browser: str) -> None:
    row = _row(work, f"browser {browser} {username}", username)
    _set(work, row, trusted_until=work.now + BROWSER_TRUST, forget_at=work.now + BROWSER_TRUST)


def forget(work: Work, username: str) -> None:
    work.execute(delete(Throttle).where(Throttle.subject == work.secret.digest("throttle", username)))


def standing(work: Work, username: str) -> Standing:
    theirs = select(*_COLUMNS).where(Throttle.subject == work.secret.digest("throttle", username))
    rows = {row.key: Count(*row) for row in work.execute(theirs)}
    keys = (work.secret.digest("throttle", f"{name} {username}") for name in ("held", "account", "reserve"))
    tally, bucket, _reserve = (rows.pop(key, None) for key in keys)
    opens_at = max([work.now, *(row.until for row in rows.values()), *([ACCOUNT.opens_at(bucket)] if bucket else [])])
    held_back = tally.failures if tally else 0
    return Standing(opens_at if opens_at > work.now else None, held_back, tally.until if tally and held_back else None)


def clear(work: Work, username: str) -> None:
    """Ends every wait, and keeps the trust in the person's own places."""
    theirs = select(Throttle.key).where(Throttle.subject == work.secret.digest("throttle", username))
    # An attempt locks these rows in an order of its own, so waiting for one could deadlock.
    keys = work.execute(theirs.with_for_update(skip_locked=True)).scalars().all()
    work.execute(update(Throttle).where(Throttle.key.in_(keys)).values(failures=0, until=work.now))


def _admit(work: Work, attempt: Attempt, place: Count) -> tuple[datetime, dict[Bucket, Count]]:
    """When a place that is not trusted may try, and the buckets that the try fills.

    Others may take whatever drains from a full bucket, so the time given is that of the place's own next turn.
    """
    buckets = {bucket: _level(work, attempt, bucket) for bucket in (ACCOUNT, ADDRESS)}
    if place.until > work.now or all(bucket.opens_at(row) <= work.now for bucket, row in buckets.items()):
        return place.until, buckets
    if ACCOUNT.opens_at(buckets[ACCOUNT]) > work.now:
        if place.failures >= TRIES_IN_A_TURN:
            return place.until + MEMORY, buckets
        buckets = {ADDRESS: buckets[ADDRESS], RESERVE: _level(work, attempt, RESERVE)}
        if RESERVE.opens_at(buckets[RESERVE]) > work.now:
            return RESERVE.opens_at(buckets[RESERVE]), buckets
    return _take_turn(work, attempt), buckets


def _take_turn(work: Work, attempt: Attempt) -> datetime:
    """When this username may be tried from here while a bucket is full. A busy neighbour cannot take its turn."""
    turn = _turn(work, attempt)
    if turn.until + MEMORY <= work.now:
        _set(work, turn, failures=0, until=work.now + TURN_WAIT, forget_at=work.now + TURN_WAIT + MEMORY)
        return work.now + TURN_WAIT
    if turn.failures >= TRIES_IN_A_TURN:
        return turn.until + MEMORY
    if turn.until <= work.now:
        _set(work, turn, failures=turn.failures + 1)
    return turn.until


def _drain(work: Work, attempt: Attempt, charged: Charge) -> None:
    for bucket in charged.filled:
        row = _level(work, attempt, bucket)
        _set(work, row, until=row.until - bucket.drip)


def _turn(work: Work, attempt: Attempt) -> Count:
    return _row(work, f"turn {_network(attempt.address)} {attempt.username}", attempt.username)


def _place(work: Work, attempt: Attempt) -> Count:
    if attempt.browser:
        key = work.secret.digest("throttle", f"browser {attempt.browser} {attempt.username}")
        if row := work.first(TRUSTED, {"key": key, "now": work.now}):
            return Count(*row)
    return _row(work, f"place {_network(attempt.address)} {attempt.username}", attempt.username)


def _level(work: Work, attempt: Attempt, bucket: Bucket) -> Count:
    if bucket is ADDRESS:
        return _row(work, f"address {_network(attempt.address)}", None)
    return _row(work, f"{'account' if bucket is ACCOUNT else 'reserve'} {attempt.username}", attempt.username)


def _row(work: Work, name: str, username: str | None) -> Count:
    key = work.secret.digest("throttle", name)
    subject = None if username is None else work.secret.digest("throttle", username)
    long_ago = work.now - MEMORY
    times = {"until": long_ago, "trusted_until": long_ago, "forget_at": work.now + MEMORY}
    blank = {"key": key, "subject": subject, "failures": 0, **times}
    [row] = work.run(_locking, blank)
    return Count(*row)


def _set(work: Work, row: Count, **changes: int | datetime) -> None:
    work.run(SAVE, {"named": row.key, **changes})


@Prepared
def _locking(connection: Connection) -> Executable:
    """The update changes nothing, but it locks a row that is already there."""
    blank = upsert(connection, Throttle)
    return blank.on_conflict_do_update(index_elements=["key"], set_={"key": blank.excluded.key}).returning(*_COLUMNS)


def _network(address: str | None) -> str:
    """Whoever has one IPv6 address has a whole /64."""
    try:
        parsed = ipaddress.ip_address(address or "")
    except ValueError:
        return ""
    if isinstance(parsed, ipaddress.IPv6Address):
        return str(parsed.ipv4_mapped or ipaddress.IPv6Network((int(parsed), 64), strict=False))
    return str(parsed)
