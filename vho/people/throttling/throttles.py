"""Which rate limits apply to an attempt: the table of docs/reference/rate-limits.md.

A username is counted whether or not it exists. A browser is trusted for an account once it has signed in to it.
"""

import logging
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import Connection, Executable, bindparam, func, select

from vho.core.db.prepared import Prepared
from vho.core.db.storage import upsert
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.people import Throttle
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


def is_trusted(work: Work, username: str, browser: str | None) -> bool:
    return bool(browser and work.first(TRUSTED, {**_browser(work, username, browser), "now": work.now}))


def charge_password(work: Work, username: str, browser: str | None) -> Charge:
    """Raises Throttled, with advice. `browser` is the cookie that the browser got when it last signed in."""
    if trusted := is_trusted(work, username, browser):
        counters = [Counter(ONE_CLIENT, f"known {browser} {username}", username), _consecutive(username, LOCKOUT)]
    else:
        counters = [
            Counter(ONE_CLIENT, f"place {network_of(work.actor.address)} {username}", username),
            _account(username),
            _consecutive(username, NEW_BROWSER_LOCKOUT),
            _address(work, "passwords"),
        ]
    try:
        return _charge(work, *counters)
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


def refund(work: Work, charged: Charge) -> None:
    """The password was right, which resets the counts of consecutive failures."""
    rate_limits.refund(work, charged, clearing=[one for one in charged if not isinstance(one.limit, Window)])


def cancel(work: Work, charged: Charge) -> None:
    """Takes back this attempt only. Earlier failures stay counted."""
    rate_limits.refund(work, charged)


def charge_letter_code(work: Work) -> Charge:
    """A wrong code identifies no account, so only the IP address is counted."""
    return _charge(work, _address(work, "letter codes"))


def charge_recovery(work: Work, mail: str) -> None:
    """There is no limit on the mailbox alone, since a stranger could use it to block recovery."""
    here = Counter(ONE_CLIENT, f"recovery {network_of(work.actor.address)} {mail.lower()}")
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
    rate_limits.unchecked_remove(work, username)


def unchecked_clear(work: Work, username: str) -> None:
    """Deletes the user's counters. Trusted browsers stay."""
    rate_limits.unchecked_remove(work, username, Throttle.trusted_until <= work.now)


def lockout(work: Work, username: str) -> Lockout:
    counts = rate_limits.rows_of(work, username)
    in_a_row = counts.pop(digest(work, _consecutive(username, LOCKOUT).name), None)
    account = counts.pop(digest(work, _account(username).name), None)
    return Lockout(
        in_a_row.failures if in_a_row else 0,
        account.until if account and ACCOUNT.is_exceeded(account, work.now) else None,
        max((count.until for count in counts.values() if ONE_CLIENT.is_exceeded(count, work.now)), default=None),
    )


def addresses_wait_until(work: Work) -> datetime | None:
    """Set while any address is over its limit."""
    is_full = Throttle.failures >= work.settings.limits.failures_per_address
    soon = Throttle.forget_at.between(work.now, work.now + ADDRESS_PERIOD)
    latest = select(func.max(Throttle.until)).where(Throttle.until > work.now, Throttle.subject.is_(None))
    return work.execute(latest.where(soon, is_full)).scalar()


def _charge(work: Work, *counters: Counter) -> Charge:
    """Refused attempts are not audited, so the log tells the operator when an IP address reaches its limit."""
    charged = rate_limits.charge(work, *counters)
    for counter, count in charged.items():
        if counter.name.startswith("address ") and count.failures == counter.limit.most:
            log.warning("At limits.failures_per_address until %s: %s", f"{count.until:%H:%M:%S %Z}", counter.name)
    return charged


def _address(work: Work, kind: str) -> Counter:
    limit = Window(work.settings.limits.failures_per_address, ADDRESS_PERIOD)
    return Counter(limit, f"address {network_of(work.actor.address)}, {kind}")


def _account(username: str) -> Counter:
    return Counter(ACCOUNT, f"hourly {username}", username)


def _consecutive(username: str, limit: Limit) -> Counter:
    return Counter(limit, f"consecutive {username}", username)


def _browser(work: Work, username: str, browser: str) -> dict[str, bytes]:
    return {"key": digest(work, f"browser {browser} {username}"), "subject": digest(work, username)}


@Prepared
def _trusting(connection: Connection) -> Executable:
    new = upsert(connection, Throttle)
    lasting = {"trusted_until": new.excluded.trusted_until, "forget_at": new.excluded.forget_at}
    return new.on_conflict_do_update(index_elements=["key"], set_=lasting)
