"""Rate-limit counters in the database.

An attempt is counted as a failure before it is checked, so parallel guesses gain nothing. A refused one stores nothing.
"""

import ipaddress
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import Any

from sqlalchemy import Connection, Executable, bindparam, delete, select

from vho.core.db.prepared import Prepared
from vho.core.db.storage import upsert
from vho.core.errors import Refusal
from vho.core.i18n import Phrase, ngettext
from vho.core.work import Work
from vho.models.people import Throttle

COUNTED = (Throttle.failures, Throttle.until, Throttle.forget_at)
NEVER_TRUSTED = datetime(2000, 1, 1, tzinfo=UTC)
"""`trusted_until` of a counter's row. The same table holds the trusted browsers."""


@dataclass(frozen=True)
class Count:
    failures: int
    until: datetime
    """When the wait ends, if there are enough failures for one."""
    forget_at: datetime


@dataclass(frozen=True)
class Limit:
    """A limit on consecutive failures. The count resets after `period` without one."""

    most: int
    period: timedelta

    def is_live(self, count: Count, now: datetime) -> bool:
        """A count that expires too far ahead was written by a fast clock, and is ignored."""
        return now < count.forget_at <= now + 2 * self.period

    def is_exceeded(self, count: Count, now: datetime) -> bool:
        return count.failures >= self.most and count.until > now

    def plus_one(self, count: Count, now: datetime) -> Count:
        return Count(count.failures + 1, now + self.period, now + self.period)

    def minus_one(self, count: Count, charged: Count, now: datetime) -> Count:
        return replace(count, failures=max(count.failures - 1, 0))


@dataclass(frozen=True)
class Window(Limit):
    """A fixed window, which starts with the first failure."""

    def plus_one(self, count: Count, now: datetime) -> Count:
        return replace(count, failures=count.failures + 1) if count.failures else super().plus_one(count, now)

    def minus_one(self, count: Count, charged: Count, now: datetime) -> Count:
        return super().minus_one(count, charged, now) if count.until == charged.until else count


@dataclass(frozen=True)
class Backoff(Limit):
    """Exponential backoff after `most` consecutive failures. The count resets `period` after the last wait."""

    first_wait: timedelta
    longest_wait: timedelta

    def wait_after(self, failures: int) -> timedelta:
        doublings = min(failures - self.most, 20)
        return min(self.first_wait * (1 << doublings), self.longest_wait) if doublings >= 0 else timedelta()

    def plus_one(self, count: Count, now: datetime) -> Count:
        until = now + self.wait_after(count.failures + 1)
        return Count(count.failures + 1, until, until + self.period)

    def minus_one(self, count: Count, charged: Count, now: datetime) -> Count:
        return replace(super().minus_one(count, charged, now), until=now)


@dataclass(frozen=True)
class Counter:
    limit: Limit
    name: str
    """Only its keyed hash is stored."""
    subject: str | None = None
    """The username, or another name of an account, by which the counter is found when its password changes."""


Charge = Mapping[Counter, Count]


class Throttled(Refusal):
    reason: Phrase

    def __init__(self, wait: timedelta, reason: Phrase | None = None) -> None:
        super().__init__(reason or _please_wait(wait))
        self.wait = wait
        self.retry_after = str(int(wait.total_seconds()) + 1)


def charge(work: Work, *counters: Counter, unseen: Collection[Counter] = ()) -> Charge:
    """Counts a failure on each, or raises Throttled. Roll back in that case, since locking inserts empty rows.

    If one of `unseen` is over its limit, the same steps are taken, but the result holds none of them.
    """
    counts = _lock(work, [*counters, *unseen])
    exceeded = {counter for counter, count in counts.items() if counter.limit.is_exceeded(count, work.now)}
    if waits := [counts[counter].until for counter in exceeded.intersection(counters)]:
        raise Throttled(max(waits) - work.now)
    charged = {one: one.limit.plus_one(counts[one], work.now) for one in (counters if exceeded else counts)}
    _save(work, counts | charged)
    return charged


def refund(work: Work, charged: Charge, *, clearing: Collection[Counter] = ()) -> None:
    """Takes back the attempt's failure. The counters in `clearing` are reset altogether."""
    counts = _lock(work, list(charged))
    left = {counter: counter.limit.minus_one(count, charged[counter], work.now) for counter, count in counts.items()}
    _save(work, {one: count if count.failures and one not in clearing else _none(work) for one, count in left.items()})


def rows_of(work: Work, subjects: Collection[str]) -> dict[bytes, Count]:
    """The subjects' unexpired counts, by key."""
    live = (Throttle.subject.in_([digest(work, one) for one in subjects]), Throttle.forget_at > work.now)
    return {key: Count(*count) for key, *count in work.execute(select(Throttle.key, *COUNTED).where(*live))}


def unchecked_remove(work: Work, subjects: Collection[str], *conditions: Any) -> None:
    theirs = select(Throttle.key).where(Throttle.subject.in_([digest(work, one) for one in subjects]), *conditions)
    # Locked in the order in which an attempt locks them, or the two could deadlock.
    work.execute(delete(Throttle).where(Throttle.key.in_(theirs.order_by(Throttle.key).with_for_update())))


def digest(work: Work, name: str) -> bytes:
    return work.secret.digest("throttle", name)


def network_of(address: str | None) -> str:
    """The address to rate-limit by: for IPv6 the /64, since one client has all of it."""
    try:
        parsed = ipaddress.ip_address(address or "")
    except ValueError:
        return ""
    if isinstance(parsed, ipaddress.IPv6Address):
        return str(parsed.ipv4_mapped or ipaddress.IPv6Network((int(parsed), 64), strict=False))
    return str(parsed)


def _please_wait(wait: timedelta) -> Phrase:
    minutes, hours = (-(-wait // unit) for unit in (timedelta(minutes=1), timedelta(hours=1)))
    if hours > 2:
        return ngettext(
            "There have been too many attempts. Wait {count} hour, then try again.",
            "There have been too many attempts. Wait {count} hours, then try again.",
            hours,
        )
    return ngettext(
        "There have been too many attempts. Wait {count} minute, then try again.",
        "There have been too many attempts. Wait {count} minutes, then try again.",
        minutes,
    )


def _none(work: Work) -> Count:
    return Count(0, work.now, work.now)


def _lock(work: Work, counters: Sequence[Counter]) -> dict[Counter, Count]:
    rows = _upsert(work, dict.fromkeys(counters, _none(work)), overwriting=("key",))
    return {
        counter: count if counter.limit.is_live(count, work.now) else _none(work) for counter, count in rows.items()
    }


def _save(work: Work, counts: Charge) -> None:
    _upsert(work, counts, overwriting=("failures", "until", "forget_at"))


def _upsert(work: Work, counts: Charge, *, overwriting: tuple[str, ...]) -> dict[Counter, Count]:
    """One statement for all the rows. It locks them until the commit, in the order of their keys."""
    by_key = {digest(work, counter.name): counter for counter in counts}
    parameters: dict[str, Any] = {}
    for number, key in enumerate(sorted(by_key)):
        counter = by_key[key]
        subject = None if counter.subject is None else digest(work, counter.subject)
        row = {"key": key, "subject": subject, "trusted_until": NEVER_TRUSTED, **vars(counts[counter])}
        parameters |= {f"{column}_{number}": value for column, value in row.items()}
    return {by_key[key]: Count(*count) for key, *count in work.run(_statement(len(by_key), overwriting), parameters)}


@cache
def _statement(rows: int, overwriting: tuple[str, ...]) -> Prepared:
    def build(connection: Connection) -> Executable:
        columns = Throttle.__table__.columns
        values = [{one.key: bindparam(f"{one.key}_{row}", type_=one.type) for one in columns} for row in range(rows)]
        new = upsert(connection, Throttle).values(values)
        changes = {column: new.excluded[column] for column in overwriting}
        return new.on_conflict_do_update(index_elements=["key"], set_=changes).returning(Throttle.key, *COUNTED)

    return Prepared(build)
