"""Records a sign-in that ended at the page of a blocked service."""

from idp import session_cookie
from vho.people.authentication import blocks
from vho.web import current


def record(entity_id: str) -> None:
    """The sign-in's transaction was rolled back, so this opens its own."""
    runtime, visitor = current.runtime(), current.visitor()
    with runtime.writing(visitor) as work:
        session = session_cookie.authentication_state(work)
    blocks.record_blocked_service(runtime, visitor, entity_id, session.account if session else None)
