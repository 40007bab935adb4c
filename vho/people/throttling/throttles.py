"""Which rate limits apply to an attempt: the table of docs/reference/rate-limits.md.

A wrong password is counted for the name that was typed, whether or not it exists, and for the account that has it. A
stranger is told only of the name's limits: a wait that one name caused for another would reveal that they are one
account's. A browser is trusted for an account once it has signed in to it.
"""

import logging
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import Connection, Executable, bindparam, func, select

from vho.core.db.prepared import Prepared
from vho.core.db.storage import upsert
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.people import Organisation, Person, Throttle
from vho.people.throttling import rate_limits
from vho.people.throttling.rate_limits import Backoff, Charge, Counter, Limit, Throttled, Window, digest, network_of

log = logging.getLogger(__name__)

FREE_FAILURES = 5
BROWSER_TRUST = timedelta(days=365)
ADDRESS_PERIOD = timedelta(minutes=10)

ONE_CLIENT = Backoff(FREE_FAILURES, timedelta(days=1), timedelta(seconds=30), timedelta(hours=4))
"""Per account and IP address, or per account and trusted browser."""
ACCOUNT = Window(30, timedelta(hours=1))
LOCKOUT = Limit(100, timedelta(days=365))
"""NIST SP 800-63B-4 allows no more failures in a row on one account."""
NEW_BROWSER_LOCKOUT = Limit(90, LOCKOUT.period)
"""The same counter with a lower limit, which reserves the last attempts for trusted browsers."""

TRUSTED = Prepared(
    select(Throttle.key).where(
        Throttle.key == bindparam("key"),
        Throttle.subject == bindparam("subject"),
        Throttle.trusted_until > bindparam("now"),
    )
)


@dataclass(frozen=True)
class Lockout:
    """The rate-limit state of an account's password."""

    in_a_row: int
    new_browsers_until: datetime | None
    one_client_until: datetime | None
    """The end of the longest backoff of any IP address or trusted browser."""

    @property
    def is_locked(self) -> bool:
        return self.in_a_row >= NEW_BROWSER_LOCKOUT.most

    @property
    def holds(self) -> bool:
        return bool(self.is_locked or self.new_browsers_until or self.one_client_until)


@dataclass(frozen=True)
class PasswordCharge:
    counts: Charge
    is_allowed: bool
    """False if the account is over a limit. The attempt must then fail as a wrong password does, unchecked."""


def is_trusted(work: Work, username: str, browser: str | None) -> bool:
    return bool(browser and work.first(TRUSTED, {**_browser(work, username, browser), "now": work.now}))


def charge_password(work: Work, spelling: str, username: str | None, browser: str | None) -> PasswordCharge:
    """Raises Throttled, with advice. `browser` is the cookie that the browser got when it last signed in.

    `username` is that of the account which `spelling` names. If there is none, a stand-in is counted.
    """
    name, account = _name(spelling), username or f"nobody {spelling}"
    if trusted := is_trusted(work, account, browser):
        here, unseen = Counter(ONE_CLIENT, f"known {browser} {account}", account), []
        counters = [here, _consecutive(account, LOCKOUT), _consecutive(name, LOCKOUT)]
    else:
        unseen = [_place(work, account), _hourly(account), _consecutive(account, NEW_BROWSER_LOCKOUT)]
        counters = [
            _place(work, _stem(name)),
            _hourly(name),
            _consecutive(name, NEW_BROWSER_LOCKOUT),
            _address(work, "passwords"),
        ]
    try:
        counts = _charge(work, *counters, unseen=unseen)
    except Throttled as throttled:
        reason = throttled.reason
        if throttled.wait > timedelta(days=1):
            reason = _("This username is locked after too many wrong passwords.")
        if trusted:
            advice = _("{reason} To get in now, set a new password or ask your help desk.", reason=reason)
        else:
            advice = _(
                "{reason} To get in now, use a browser in which you have signed in before, set a new password, "
                "or ask your help desk.",
                reason=reason,
            )
        raise Throttled(throttled.wait, advice) from None
    return PasswordCharge(counts, all(counter in counts for counter in unseen))


def refund(work: Work, charged: Charge) -> None:
    """The password was right, which resets the counts of consecutive failures."""
    rate_limits.refund(work, charged, clearing=[one for one in charged if not isinstance(one.limit, Window)])


def cancel(work: Work, charged: Charge) -> None:
    """Takes back this attempt only. Earlier failures stay counted."""
    rate_limits.refund(work, charged)


def charge_letter_code(work: Work) -> Charge:
    """A wrong code identifies no account, so only the IP address is counted."""
    return _charge(work, _address(work, "letter codes"))


def charge_recovery(work: Work, name: str) -> None:
    """There is no limit on the mailbox alone, since a stranger could use it to block recovery."""
    here = Counter(ONE_CLIENT, f"recovery {network_of(work.actor.address)} {name.lower()}")
    _charge(work, here, _address(work, "recovery requests"))


def is_first(work: Work, occasion: str, username: str) -> bool:
    """True once a day for each `occasion`. For deduplicating audit rows."""
    try:
        rate_limits.charge(work, Counter(Window(1, timedelta(days=1)), f"occasion {occasion}", username))
    except Throttled:
        return False
    return True


def trust_browser(work: Work, username: str, browser: str) -> None:
    times = {"until": work.now, "trusted_until": work.now + BROWSER_TRUST, "forget_at": work.now + BROWSER_TRUST}
    work.run(_trusting, {**_browser(work, username, browser), "failures": 0, **times})


def unchecked_forget(work: Work, username: str) -> None:
    """Deletes the user's counters and trusted browsers."""
    rate_limits.unchecked_remove(work, _subjects(_holders(work, username)))


def unchecked_clear(work: Work, username: str) -> None:
    """Deletes the user's counters. Trusted browsers stay."""
    rate_limits.unchecked_remove(work, _subjects(_holders(work, username)), Throttle.trusted_until <= work.now)


def lockout(work: Work, username: str) -> Lockout:
    holders = _holders(work, username)
    counts = rate_limits.rows_of(work, _subjects(holders))
    in_a_row = [counts.pop(digest(work, _consecutive(one, LOCKOUT).name), None) for one in holders]
    hourly = [counts.pop(digest(work, _hourly(one).name), None) for one in holders]
    return Lockout(
        max((count.failures for count in in_a_row if count), default=0),
        max((count.until for count in hourly if count and ACCOUNT.is_exceeded(count, work.now)), default=None),
        max((count.until for count in counts.values() if ONE_CLIENT.is_exceeded(count, work.now)), default=None),
    )


def addresses_wait_until(work: Work) -> datetime | None:
    """Set while any address is over its limit."""
    is_full = Throttle.failures >= work.settings.limits.failures_per_address
    soon = Throttle.forget_at.between(work.now, work.now + ADDRESS_PERIOD)
    latest = select(func.max(Throttle.until)).where(Throttle.until > work.now, Throttle.subject.is_(None))
    return work.execute(latest.where(soon, is_full)).scalar()


def _charge(work: Work, *counters: Counter, unseen: Collection[Counter] = ()) -> Charge:
    """Refused attempts are not audited, so the log tells the operator when an IP address reaches its limit."""
    charged = rate_limits.charge(work, *counters, unseen=unseen)
    for counter, count in charged.items():
        if counter.name.startswith("address ") and count.failures == counter.limit.most:
            log.warning("At limits.failures_per_address until %s: %s", f"{count.until:%H:%M:%S %Z}", counter.name)
    return charged


def _address(work: Work, kind: str) -> Counter:
    limit = Window(work.settings.limits.failures_per_address, ADDRESS_PERIOD)
    return Counter(limit, f"address {network_of(work.actor.address)}, {kind}")


def _name(spelling: str) -> str:
    """No username has a space, so the counters of a name are never those of an account."""
    return f"name {spelling}"


def _stem(name: str) -> str:
    """Someone who tries anna, anna@one and anna@another at one place is told to wait after five in all."""
    return f"stem of {name.partition('@')[0]}"


def _holders(work: Work, username: str) -> set[str]:
    """The account, and each name by which its owner may be trying."""
    theirs = select(Person.scope, Person.mail, Person.alias, Organisation.mail_domains).join_from(Person, Organisation)
    scope, mail, alias, domains = work.execute(theirs.where(Person.username == username)).first() or ("", "", "", [])
    spellings = [username, f"{username}@{scope}", mail]
    if alias:
        login = alias.partition("@")[0]
        spellings += [alias, login, *(f"{login}@{domain}" for domain in domains)]
    return {username, *(_name(spelling.lower()) for spelling in spellings if spelling)}


def _subjects(holders: set[str]) -> set[str]:
    return holders | set(map(_stem, holders))


def _place(work: Work, holder: str) -> Counter:
    return Counter(ONE_CLIENT, f"place {network_of(work.actor.address)} {holder}", holder)


def _hourly(holder: str) -> Counter:
    return Counter(ACCOUNT, f"hourly {holder}", holder)


def _consecutive(holder: str, limit: Limit) -> Counter:
    return Counter(limit, f"consecutive {holder}", holder)


def _browser(work: Work, username: str, browser: str) -> dict[str, bytes]:
    return {"key": digest(work, f"browser {browser} {username}"), "subject": digest(work, username)}


@Prepared
def _trusting(connection: Connection) -> Executable:
    new = upsert(connection, Throttle)
    lasting = {"trusted_until": new.excluded.trusted_until, "forget_at": new.excluded.forget_at}
    return new.on_conflict_do_update(index_elements=["key"], set_=lasting)
