"""Records the sign-ins that a block refuses: a blocked service, or a rate limit.

Anyone can cause these at no cost. So each is counted in the day's statistics, which takes no new row, and only a
bounded number leave a trace in the audit log.
"""

import logging
import threading
from collections import Counter as Tally
from contextlib import suppress
from datetime import date, timedelta

from vho.core import audit
from vho.core.actors import JOB, Actor
from vho.core.db import storage
from vho.core.i18n import LabelledEnum, _
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.statistics import EVERYWHERE, Figure, FigureType
from vho.people.accounts.accounts import Account
from vho.people.throttling import rate_limits
from vho.people.throttling.rate_limits import Charge, Counter, Throttled, Window, network_of

log = logging.getLogger(__name__)

STORING_SECONDS = 60
HOUR = timedelta(hours=1)
ROWS_PER_CLIENT = Window(1, HOUR)
"""For one service, and one person or anonymous network address."""
ANONYMOUS_ROWS = Window(100, HOUR)
NO_USERNAME = "(audit)"
"""A counter with no subject would be taken for an address's failures."""


class Block(LabelledEnum):
    """The values are stored as the `cause` of audit rows, and in the statistics."""

    SERVICE = "service_blocked", _("This service is blocked")
    RATE_LIMIT = "rate_limited", _("Refused after too many attempts")
    WAIT = "waiting", _("Tried again before the wait was over")


def record_blocked_service(runtime: Runtime, visitor: Actor, service: str, account: Account | None) -> None:
    """`account` is whoever has a session in that browser. Call it outside any transaction."""
    if account:
        limits = [Counter(ROWS_PER_CLIENT, f"blocked {account.username} {service}", account.username)]
    else:
        client = Counter(ROWS_PER_CLIENT, f"blocked from {network_of(visitor.address)} {service}", NO_USERNAME)
        limits = [client, Counter(ANONYMOUS_ROWS, "blocked", NO_USERNAME)]
    username, slug = (account.username, account.organisation_slug) if account else (None, None)
    with runtime.writing(visitor) as work:
        _count(work, Block.SERVICE, {(work.today, slug or ""): 1})
    with suppress(Throttled), runtime.writing(visitor) as work:
        rate_limits.charge(work, *limits)
        event = audit.Event.SIGN_ON_REFUSED
        audit.record(work, event, username=username, organisation=slug, service=service, cause=Block.SERVICE)


def wait_begun(work: Work, charged: Charge) -> dict[str, str]:
    """The details for the row of a failure, if a rate limit refuses the next attempts."""
    ends = [count.until for counter, count in charged.items() if counter.limit.is_exceeded(count, work.now)]
    return {"refused_until": max(ends).isoformat(timespec="seconds")} if ends else {}


def note_wait(runtime: Runtime, work: Work, account: Account | None) -> None:
    """An attempt during a wait must write nothing, so a flood of them is stored as one count a minute."""
    if runtime.waits.add(work.today, account.organisation_slug if account else ""):
        threading.Thread(target=_store_waits, args=[runtime], daemon=False).start()


def _store_waits(runtime: Runtime) -> None:
    threading.main_thread().join(STORING_SECONDS)  # A worker that is stopped stores them at once.
    if noted := runtime.waits.take():
        try:
            with runtime.writing(JOB) as work:
                _count(work, Block.WAIT, noted)
        except storage.OUTAGES as outage:
            log.warning("Cannot count %d attempts during a wait: %s", noted.total(), storage.cause_of(outage))


def _count(work: Work, block: Block, numbers: dict[tuple[date, str], int]) -> None:
    """The daily roll-up only raises a figure to its number of audit rows, so it counts none of these again."""
    everywhere: Tally[tuple[date, str]] = Tally()
    for (day, _slug), number in numbers.items():
        everywhere[day, EVERYWHERE] += number
    new = storage.upsert(work.connection, Figure).values(kind=FigureType.FAILURES.value, subject=block.value)
    adding = new.on_conflict_do_update(
        index_elements=["kind", "day", "organisation", "subject"], set_={"number": Figure.number + new.excluded.number}
    )
    # Locked in the roll-up's order, or the two could deadlock.
    rows = [*sorted(numbers.items()), *sorted(everywhere.items())]
    work.execute(adding, [{"day": day, "organisation": slug, "number": number} for (day, slug), number in rows])
