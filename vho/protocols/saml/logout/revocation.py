"""Finds revoked sessions, and queues a logout for each of their services.

Revocation is derived, so anything that raises a session epoch or ends a person's access is covered automatically.
"""

from sqlalchemy import Select, select, update

from vho.core import batching, clock_guard
from vho.core.actors import JOB
from vho.core.audit import AuditRow, Event
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.logout import QueuedLogout
from vho.models.people import Organisation, Person
from vho.models.signon import SessionRow
from vho.people.accounts.accounts import Account, Status, status_column
from vho.people.lifecycle import logout_queue
from vho.people.lifecycle.logout_queue import REVOKED
from vho.protocols.saml.logout import delivery
from vho.signon import sessions

BATCH = 500


def run(runtime: Runtime) -> None:
    with runtime.reading(JOB) as work:
        is_any = work.execute(_revoked(work).limit(1)).first() is not None
    if is_any:
        _queue_logouts(runtime)
    delivery.deliver(runtime)


def _queue_logouts(runtime: Runtime) -> None:
    for _round in batching.rounds(runtime):
        with runtime.writing(JOB) as work:
            batch = _revoked(work).limit(BATCH).with_for_update(of=SessionRow, skip_locked=True)
            found = work.execute(batch).scalars().all()
            # The rows stay, so that the browser can still sign out of services that have no SOAP endpoint.
            work.execute(update(SessionRow).where(SessionRow.id.in_(found)).values(epoch=REVOKED))
            logout_queue.unchecked_add(work, SessionRow.id.in_(found))
        if len(found) < BATCH:
            break


def _revoked(work: Work) -> Select[int]:
    status = status_column(work.today)
    # On a wrong clock every account has expired, and one such node would sign everyone out of every service.
    is_barred = status != Status.ACTIVE.value if clock_guard.is_trusted(work) else status == Status.SUSPENDED.value
    has_ended = (SessionRow.epoch != Person.session_epoch) | is_barred
    return select(SessionRow.id).join(Person).join(Organisation).where(SessionRow.epoch != REVOKED, has_ended)


def unchecked_revoke_for_incident(work: Work, account: Account) -> None:
    """Ends every session, and queues each service that has not confirmed the logout of an earlier suspension."""
    earlier = update(QueuedLogout).where(QueuedLogout.username == account.username)
    work.execute(earlier.values(is_incident=True, has_failed=False, due_at=work.now))
    logout_queue.unchecked_add(work, SessionRow.person_id == account.id, is_incident=True)
    # Shibboleth answers a repeated LogoutRequest with an error, so an earlier confirmation is reused.
    told = select(AuditRow.service, AuditRow.details).where(
        AuditRow.username == account.username, AuditRow.event == Event.SERVICE_LOGOUT
    )
    for service, details in work.execute(told).all():
        if details["confirmed"]:
            same = (QueuedLogout.service == service) & (QueuedLogout.session_id == details["session"])
            delivery.unchecked_finish(work, same, is_confirmed=True)
    latest = select(SessionRow.id).where(SessionRow.person_id == account.id, SessionRow.successor_id.is_(None))
    for session_id in work.execute(latest.order_by(SessionRow.id)).scalars().all():
        sessions.unchecked_end(work, session_id, account)
