"""Filling the back-channel logout queue, which `vho.protocols.saml.logout` delivers.

It is in this package because an erasure deletes the sessions, and must queue their services first.
"""

from datetime import datetime

from sqlalchemy import ColumnElement, literal, select

from vho.core.db.schema import UtcDateTime
from vho.core.db.storage import upsert
from vho.core.work import Work
from vho.federation import store
from vho.models.logout import QueuedLogout
from vho.models.people import Organisation, Person
from vho.models.signon import Participation, SessionRow

REVOKED = -1
"""The epoch of a session whose logouts are queued. It matches no person's, so the session stays ended."""


def unchecked_add(work: Work, *which_sessions: ColumnElement[bool], is_incident: bool = False) -> None:
    """Queues every service of these sessions. An entry that is already queued starts again."""
    start = {"is_incident": is_incident, "queued_at": work.now, "due_at": work.now, "attempts": 0, "has_failed": False}
    values = (literal(value, UtcDateTime if isinstance(value, datetime) else None) for value in start.values())
    participation = Participation.__table__.columns
    rows = (
        select(*participation, Person.username, Organisation.slug, *values)
        .join_from(Participation, SessionRow)
        .join(Person)
        .join(Organisation)
        .where(*which_sessions)
    )
    columns = [*participation.keys(), "username", "organisation", *start]
    statement = upsert(work.connection, QueuedLogout).from_select(columns, rows)
    work.execute(statement.on_conflict_do_update(index_elements=["session_index"], set_=start))


def unchecked_add_before_erasure(work: Work, person_id: int) -> None:
    """An entry holds the username, so only services with a SOAP logout endpoint get one."""
    theirs = SessionRow.person_id == person_id, SessionRow.epoch != REVOKED
    used = select(Participation.service).join(SessionRow).where(*theirs).distinct()
    if reachable := [service for service in work.execute(used).scalars().all() if _may_support_soap(work, service)]:
        unchecked_add(work, *theirs, Participation.service.in_(reachable))


def _may_support_soap(work: Work, service: str) -> bool:
    from vho.saml import constants  # It loads pysaml2, which light commands do without.

    try:
        return any(one.binding == constants.SOAP for one in store.find_service(work, service).provider.logout_endpoints)
    except store.UnknownService:
        return True  # MDQ or the next feed may still bring its metadata.
