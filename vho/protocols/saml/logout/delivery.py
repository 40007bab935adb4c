"""Works off the logout queue by SOAP: one call at a time to each service, and a few services at once."""

import logging
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

from sqlalchemy import ColumnElement, delete, false, func, select, update

from vho.core import audit, clock_guard
from vho.core.actors import JOB, Actor
from vho.core.audit import Event
from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.federation import store
from vho.federation.mdq import lookup as mdq_lookup
from vho.models.logout import QueuedLogout
from vho.protocols.saml import own_entities, services
from vho.protocols.saml.logout import back_channel, state
from vho.protocols.saml.soap_client import NoAnswer
from vho.saml import constants
from vho.saml.assertions import NameId

log = logging.getLogger("vho.logout")

FIRST_WAIT = timedelta(seconds=30)
LONGEST_WAIT = timedelta(minutes=30)
CLAIM = timedelta(minutes=5)
"""After this long, a call that a dead node was making is due again."""
GIVE_UP_AFTER = timedelta(hours=24)
"""A service's own session has usually ended by then. It counts only at a failure, so each service is tried once."""
MOST_PER_SERVICE = 10_000
"""For one that is down. The oldest go first."""
SECONDS_A_RUN = 10
"""No call begins later, so that a long queue does not keep new logouts from being found."""


def deliver(runtime: Runtime, *only: ColumnElement[bool], actor: Actor = JOB) -> None:
    deadline = time.monotonic() + SECONDS_A_RUN

    def work_off(service: str) -> None:
        while time.monotonic() < deadline and (queued := _claim(runtime, QueuedLogout.service == service, *only)):
            _tell(runtime, actor, queued)

    with runtime.reading(actor) as work:
        due = select(QueuedLogout.service).where(QueuedLogout.due_at <= work.now, *only).group_by(QueuedLogout.service)
        # A service that has failed, or has much to hear, takes its place in the pool last.
        in_order = work.execute(due.order_by(func.max(QueuedLogout.attempts), func.count())).scalars().all()
    with ThreadPoolExecutor(back_channel.MOST_AT_ONCE) as pool:
        list(pool.map(work_off, in_order))


def waiting(work: Work) -> int:
    return int(work.execute(select(func.count()).select_from(QueuedLogout)).scalar_one())


def _claim(runtime: Runtime, *among: ColumnElement[bool]) -> QueuedLogout | None:
    with runtime.writing(JOB) as work:
        due = select(QueuedLogout).where(QueuedLogout.due_at <= work.now, *among).order_by(QueuedLogout.due_at)
        if queued := work.db.scalar(due.limit(1).with_for_update(skip_locked=True)):
            queued.due_at, queued.attempts = work.now + CLAIM, queued.attempts + 1
        return queued


def _tell(runtime: Runtime, actor: Actor, queued: QueuedLogout) -> None:
    try:
        is_confirmed = _call(runtime, queued)
    except Refusal as refusal:
        log.warning("Logout by SOAP at %s failed: %r", queued.service, str(refusal))
        with runtime.writing(actor) as work:
            _postpone(work, queued, is_down=isinstance(refusal, NoAnswer))
        return
    with runtime.writing(actor) as work:
        this = QueuedLogout.session_index == queued.session_index
        if is_confirmed is not None:
            finish(work, this, is_confirmed=is_confirmed)
            return
        # Only an incident's record names the services that cannot be told.
        if queued.service != own_entities.admin_entity_id(work.settings):
            finish(work, this & QueuedLogout.is_incident, is_confirmed=False)
        others = (QueuedLogout.service == queued.service) & ~QueuedLogout.is_incident
        work.execute(delete(QueuedLogout).where(this | others))


def finish(work: Work, which: ColumnElement[bool], *, is_confirmed: bool) -> None:
    for row in work.db.scalars(delete(QueuedLogout).where(which).returning(QueuedLogout)).all():
        _record(work, row, is_confirmed=is_confirmed)


def _call(runtime: Runtime, queued: QueuedLogout) -> bool | None:
    """None for a service that takes no SOAP, is blocked, or has left the federation."""
    try:
        service = mdq_lookup.found(runtime, queued.service, services.find)
    except store.ExpiredService:
        raise  # The next feed may bring it back.
    except (store.UnknownService, services.BlockedService):
        return None
    if (endpoint := state.endpoint(service.provider, constants.SOAP)) is None:
        return None
    with runtime.reading() as work:
        sender = state.sender(work, service, endpoint)
    name_id = NameId(queued.name_id, queued.name_id_format, sender.issuer, queued.service)
    return back_channel.ask(runtime, service.provider, sender, name_id, queued.session_index, by_the_user=False)


def _postpone(work: Work, tried: QueuedLogout, *, is_down: bool) -> None:
    failed = this = QueuedLogout.session_index == tried.session_index
    is_over = QueuedLogout.queued_at <= work.now - GIVE_UP_AFTER if clock_guard.is_trusted(work) else false()
    if is_down:  # Each of the others would run into the time limit too.
        failed |= (QueuedLogout.service == tried.service) & (QueuedLogout.due_at <= work.now)
        theirs = select(QueuedLogout.session_index).where(QueuedLogout.service == tried.service).correlate(None)
        is_over |= QueuedLogout.session_index.in_(
            theirs.order_by(QueuedLogout.queued_at.desc()).offset(MOST_PER_SERVICE)
        )
    news = update(QueuedLogout).where(failed, ~QueuedLogout.has_failed).values(has_failed=True)
    for row in work.db.scalars(news.returning(QueuedLogout)).all():
        _record(work, row, is_confirmed=False)
    if count := work.execute(delete(QueuedLogout).where(failed, is_over)).rowcount:
        log.error("Logouts given up at %s: %d.", tried.service, count)
    # Waiting for as long again as it has waited already doubles the wait each time.
    due_at = work.now + min(max(work.now - tried.queued_at, FIRST_WAIT), LONGEST_WAIT)
    # The others go first next time, in case it is only this request that the service cannot bear.
    work.execute(update(QueuedLogout).where(failed).values(due_at=due_at - timedelta(milliseconds=1)))
    work.execute(update(QueuedLogout).where(this).values(due_at=due_at))


def _record(work: Work, row: QueuedLogout, *, is_confirmed: bool) -> None:
    audit.record(
        work,
        Event.INCIDENT_LOGOUT if row.is_incident else Event.SERVICE_LOGOUT,
        username=row.username,
        organisation=row.organisation,
        service=row.service,
        confirmed=is_confirmed,
        session=row.session_id,
    )
