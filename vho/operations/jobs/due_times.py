"""The `clock` job: resets timestamps that a fast clock wrote too far in the future.

Otherwise, once the clock is corrected, mail, refreshes and syncs would wait until that time really comes.
"""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, and_, func, select, true, update

from vho.core import clock_guard, leases
from vho.core.actors import JOB
from vho.core.outbox import Queued
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.federation import refresh
from vho.models.admin_sessions import AdminSessionRow
from vho.models.cohorts import Cohort
from vho.models.directories import Directory
from vho.models.federation import EntityRow, Source, UnlistedName
from vho.models.imports import Plan
from vho.models.logout import QueuedLogout
from vho.models.mfa import WrongCodes
from vho.models.people import Link
from vho.models.signon import SessionRow
from vho.operations.instance import Instance
from vho.operations.mail import retries
from vho.operations.monitoring import counters
from vho.people.activation.links import Purpose
from vho.people.mfa import otp_rate_limit
from vho.people.throttling import throttles
from vho.protocols.saml.logout import delivery
from vho.provisioning.directory.runs import IS_ON_SCHEDULE


class Bound(NamedTuple):
    """A timestamp column, and how far in the future a correct clock can set it."""

    column: Any
    max_ahead: timedelta = timedelta()
    where: ColumnElement[bool] = true()
    also_set: tuple[tuple[Any, Any], ...] = ()


def reset_future_times(runtime: Runtime) -> None:
    with runtime.reading(JOB) as work:
        if (leap := clock_guard.leap(work)) and work.now < leap.start - clock_guard.LONGEST_STEP:
            return  # This node's clock may be the wrong one.
        ahead = [b for b in _bounds(work) if work.execute(select(b.column).where(_is_ahead(work, b)).limit(1)).first()]
    for bound in ahead:
        with runtime.writing(JOB) as work:
            rows = update(bound.column.class_).where(_is_ahead(work, bound))
            work.execute(rows.values({bound.column: work.now, **dict(bound.also_set)}))
    counters.reset_watermark(runtime)


def _bounds(work: Work) -> Iterator[Bound]:
    settings = work.settings
    refresh_ahead = max(settings.federation.refresh_interval, refresh.time_limit(settings))
    yield Bound(Source.due_at, refresh_ahead)
    yield Bound(EntityRow.due_at, refresh_ahead, EntityRow.source_id.in_(select(Source.id).where(Source.mdq)))
    yield Bound(UnlistedName.due_at, refresh_ahead)
    yield Bound(Queued.due_at, retries.LONGEST_WAIT)
    # These order the outbox, and count towards the rate limits on mail that a visitor can trigger.
    yield from map(Bound, (Queued.created_at, Queued.tried_at, Queued.sent_at))
    yield Bound(QueuedLogout.due_at, delivery.LONGEST_WAIT)
    yield from map(Bound, (QueuedLogout.queued_at, Plan.worked_at, Cohort.digest_at, Instance.backed_up_at))
    # Also request a sync, since the real time of the last one is unknown.
    sync_now = ((Directory.requested_by, func.coalesce(Directory.requested_by, JOB.name)),)
    yield Bound(Directory.tried_at, where=IS_ON_SCHEDULE, also_set=sync_now)
    yield from map(Bound, (Directory.tried_at, Directory.synced_at))
    yield Bound(WrongCodes.until, throttles.ONE_CLIENT.wait_after(otp_rate_limit.MOST_FAILURES))
    # These give access to an account, and must not stay valid for years.
    yield Bound(Link.expires_at, settings.accounts.reset_lifetime, Link.purpose == Purpose.RESET)
    yield from map(Bound, (SessionRow.started_at, AdminSessionRow.started_at))


def _is_ahead(work: Work, bound: Bound) -> ColumnElement[bool]:
    return and_(bound.where, bound.column > work.now + bound.max_ahead + leases.SKEW)
