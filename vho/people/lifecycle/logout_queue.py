"""The services that are still to be told that a session has ended. `signon.revocation` fills and empties the queue.

It lies here because an erasure takes the sessions with it, and so has to queue their services first.
"""

from datetime import datetime

from sqlalchemy import ColumnElement, column, literal, select, table

from vho.core.db.schema import Moment
from vho.core.db.storage import upsert
from vho.core.work import Work
from vho.federation import store
from vho.models.logout import QueuedLogout
from vho.models.people import Organisation, Person
from vho.saml import constants

# The models of these two tables stand above this package.
SESSIONS = table("sessions", column("id"), column("person_id"), column("epoch"))
_TOLD = table("session_services", *map(column, ("session_id", "service", "name_id_format", "name_id", "session_index")))
REVOKED = -1
"""The epoch of a session whose services have been queued. No person has it, so the session stays ended."""


def add(work: Work, *which_sessions: ColumnElement[bool], is_incident: bool = False) -> None:
    """Queues every service of these sessions. One that waits already begins anew."""
    start = {"is_incident": is_incident, "queued_at": work.now, "due_at": work.now, "attempts": 0, "has_failed": False}
    values = (literal(value, Moment if isinstance(value, datetime) else None) for value in start.values())
    rows = (
        select(*_TOLD.c, Person.username, Organisation.slug, *values)
        .join_from(_TOLD, SESSIONS, SESSIONS.c.id == _TOLD.c.session_id)
        .join(Person, Person.id == SESSIONS.c.person_id)
        .join(Organisation, Organisation.id == Person.organisation_id)
        .where(*which_sessions)
    )
    columns = [*_TOLD.c.keys(), "username", "organisation", *start]
    statement = upsert(work.connection, QueuedLogout).from_select(columns, rows)
    work.execute(statement.on_conflict_do_update(index_elements=["session_index"], set_=start))


def add_before_erasure(work: Work, person_id: int) -> None:
    """An entry names the person, so none is made for a service that cannot be told."""
    theirs = SESSIONS.c.person_id == person_id, SESSIONS.c.epoch != REVOKED
    opened = select(_TOLD.c.service).join(SESSIONS, SESSIONS.c.id == _TOLD.c.session_id).where(*theirs).distinct()
    if told := [service for service in work.execute(opened).scalars().all() if _may_take_soap(work, service)]:
        add(work, *theirs, _TOLD.c.service.in_(told))


def _may_take_soap(work: Work, service: str) -> bool:
    try:
        return any(one.binding == constants.SOAP for one in store.find_service(work, service).provider.logout_endpoints)
    except store.UnknownService:
        return True  # MDQ or the next feed may still bring its metadata.
