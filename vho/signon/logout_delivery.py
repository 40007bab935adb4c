"""Works off the logout queue by SOAP: one call at a time to each service, and a few services at once."""

import logging
import time
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from datetime import timedelta

from sqlalchemy import ColumnElement, delete, func, select, update

from vho import audit, clock_guard
from vho.actors import JOB, Actor
from vho.audit import Event
from vho.federation import mdq, store
from vho.people.logout_queue_models import QueuedLogout
from vho.refusals import Refusal
from vho.runtime import Runtime
from vho.saml import names
from vho.saml.assertions import NameId
from vho.signon import logout_calls, logouts, own_entities, services
from vho.signon.back_channel import NoAnswer
from vho.work import Work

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
    calling: dict[Future[None], str] = {}
    with ThreadPoolExecutor(logout_calls.MOST_AT_ONCE) as pool:
        while time.monotonic() < deadline:
            with runtime.reading(actor) as work:
                due = select(QueuedLogout.service).where(_is_due(work), *only).group_by(QueuedLogout.service)
                due = due.where(QueuedLogout.service.not_in(calling.values())).order_by(func.max(QueuedLogout.attempts))
                ready = work.execute(due.limit(logout_calls.MOST_AT_ONCE - len(calling))).scalars().all()
            calling |= {pool.submit(_tell_next, runtime, actor, service, *only): service for service in ready}
            if not calling:
                break
            for finished in wait(calling, return_when=FIRST_COMPLETED).done:
                del calling[finished]
                finished.result()
        for last in calling:
            last.result()


def waiting(work: Work) -> int:
    return int(work.execute(select(func.count()).select_from(QueuedLogout)).scalar_one())


def _is_due(work: Work) -> ColumnElement[bool]:
    return QueuedLogout.due_at <= work.now


def _tell_next(runtime: Runtime, actor: Actor, service: str, *only: ColumnElement[bool]) -> None:
    with runtime.writing(actor) as work:
        due = select(QueuedLogout).where(QueuedLogout.service == service, _is_due(work), *only)
        due = due.order_by(QueuedLogout.is_incident.desc(), QueuedLogout.attempts, QueuedLogout.queued_at.desc())
        queued = work.db.scalar(due.limit(1).with_for_update(skip_locked=True))
        if queued is None:
            return
        queued.due_at, queued.attempts = work.now + CLAIM, queued.attempts + 1
    this = QueuedLogout.session_index == queued.session_index
    try:
        is_confirmed = _call(runtime, queued)
    except Refusal as refusal:
        log.warning("Logout by SOAP at %s failed: %r", service, str(refusal))
        with runtime.writing(actor) as work:
            # A service that is down would let each of the others run into the time limit too.
            others = (QueuedLogout.service == service) & _is_due(work)
            _postpone(work, queued, this | others if isinstance(refusal, NoAnswer) else this)
        return
    with runtime.writing(actor) as work:
        for row in work.db.scalars(delete(QueuedLogout).where(this).returning(QueuedLogout)).all():
            is_own = service == own_entities.admin_entity_id(work.settings)
            if is_confirmed is not None or (row.is_incident and not is_own):
                _record(work, row, is_confirmed=bool(is_confirmed))


def _call(runtime: Runtime, queued: QueuedLogout) -> bool | None:
    """None for a service that takes no SOAP, is blocked, or has left the federation."""
    try:
        service = mdq.found(runtime, queued.service, services.find)
    except store.ExpiredService:
        raise  # The next feed may bring it back.
    except (store.UnknownService, services.BlockedService):
        return None
    if (endpoint := logouts.endpoint(service.provider, names.SOAP)) is None:
        return None
    with runtime.reading() as work:
        sender = logouts.sender(work, service, endpoint)
    name_id = NameId(queued.name_id, queued.name_id_format, sender.issuer, queued.service)
    return logout_calls.ask(runtime, service.provider, sender, name_id, queued.session_index, by_the_user=False)


def _postpone(work: Work, tried: QueuedLogout, failed: ColumnElement[bool]) -> None:
    """Waiting for as long again as it has waited already doubles the wait each time."""
    news = update(QueuedLogout).where(failed, ~QueuedLogout.has_failed).values(has_failed=True)
    for row in work.db.scalars(news.returning(QueuedLogout)).all():
        _record(work, row, is_confirmed=False)
    newest = select(QueuedLogout.session_index).where(QueuedLogout.service == tried.service)
    kept = newest.order_by(QueuedLogout.queued_at.desc()).limit(MOST_PER_SERVICE).correlate(None)
    is_over: ColumnElement[bool] = QueuedLogout.session_index.not_in(kept)
    if clock_guard.is_trusted(work):
        is_over |= QueuedLogout.queued_at <= work.now - GIVE_UP_AFTER
    if count := work.execute(delete(QueuedLogout).where(failed, is_over)).rowcount:
        log.error("Logouts given up at %s: %d.", tried.service, count)
    pause = min(max(work.now - tried.queued_at, FIRST_WAIT), LONGEST_WAIT)
    work.execute(update(QueuedLogout).where(failed).values(due_at=work.now + pause))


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
