"""Records the sign-ins that a block refuses: a blocked service, or a rate limit.

Anyone can cause these at no cost. So each is counted in the day's statistics, which takes no new row, and only a
bounded number become audit rows.
"""

from contextlib import suppress
from datetime import timedelta

from vho.core import audit
from vho.core.actors import Actor
from vho.core.audit import Event
from vho.core.db.storage import upsert
from vho.core.i18n import LabelledEnum, _
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.statistics import EVERYWHERE, Figure, FigureType
from vho.people.accounts.accounts import Account
from vho.people.throttling import rate_limits
from vho.people.throttling.rate_limits import Counter, Throttled, Window, network_of

HOUR = timedelta(hours=1)
ROWS_PER_OCCASION = Window(1, HOUR)
ROWS_PER_ADDRESS = Window(60, HOUR)
ROWS_IN_ALL = Window(600, HOUR)
NO_USERNAME = "(audit)"
"""A counter with no username would be taken for an address's failures."""


class Block(LabelledEnum):
    """The values are stored as the `cause` of audit rows."""

    SERVICE = "service_blocked", _("This service is blocked")
    RATE_LIMIT = "rate_limited", _("Refused after too many attempts")


def record_blocked_service(runtime: Runtime, visitor: Actor, service: str, account: Account | None) -> None:
    """`account` is whoever has a session in that browser. Call it outside any transaction."""
    who = account.username if account else network_of(visitor.address)
    limits = [Counter(ROWS_PER_OCCASION, f"blocked {who} {service}", account.username if account else NO_USERNAME)]
    limits += [] if account else _strangers(visitor)
    _record(runtime, visitor, Event.SIGN_ON_REFUSED, Block.SERVICE, account, service, limits)


def record_rate_limit(
    runtime: Runtime, visitor: Actor, counted_as: str, account: Account | None, service: str | None
) -> None:
    """Takes the same steps whether or not the name has an account. Call it outside any transaction."""
    limits = [Counter(ROWS_PER_OCCASION, f"rate-limited {counted_as}", counted_as), *_strangers(visitor)]
    _record(runtime, visitor, Event.SIGN_IN_FAILED, Block.RATE_LIMIT, account, service, limits)


def _strangers(visitor: Actor) -> list[Counter]:
    return [
        Counter(ROWS_PER_ADDRESS, f"refusals from {network_of(visitor.address)}", NO_USERNAME),
        Counter(ROWS_IN_ALL, "refusals", NO_USERNAME),
    ]


def _record(
    runtime: Runtime,
    visitor: Actor,
    event: Event,
    block: Block,
    account: Account | None,
    service: str | None,
    limits: list[Counter],
) -> None:
    username, slug = (account.username, account.organisation_slug) if account else (None, None)
    with runtime.writing(visitor) as work:
        _count(work, block, slug or "")
    with suppress(Throttled), runtime.writing(visitor) as work:
        rate_limits.charge(work, *limits)
        audit.record(work, event, username=username, organisation=slug, service=service, cause=block)


def _count(work: Work, block: Block, slug: str) -> None:
    """The daily roll-up only raises a figure to its number of audit rows, so it counts none of these again."""
    figure = {"kind": FigureType.FAILURES.value, "day": work.today, "subject": block.value, "number": 1}
    counting = upsert(work.connection, Figure).on_conflict_do_update(
        index_elements=["kind", "day", "organisation", "subject"], set_={"number": Figure.number + 1}
    )
    work.execute(counting, [{**figure, "organisation": one} for one in (slug, EVERYWHERE)])
