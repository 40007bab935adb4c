"""Blocks and unblocks sign-ons to a service. A block outlives the service's metadata."""

from contextlib import suppress

from sqlalchemy import delete, select

from vho.core import audit
from vho.core.db.storage import upsert
from vho.core.work import Work
from vho.federation.store import ExpiredService, find_service
from vho.models.federation import BlockedService


def block(work: Work, entity_id: str) -> bool:
    """Returns whether anything changed. An unknown entityID is refused as a likely typo."""
    work.actor.require_operator()
    if not _is_blocked(work, entity_id):
        row = {"entity_id": entity_id, "blocked_at": work.now}
        work.execute(upsert(work.connection, BlockedService).values(row).on_conflict_do_nothing())
        audit.record(work, audit.Event.SERVICE_BLOCKED, service=entity_id)
        return True
    return False


def unblock(work: Work, entity_id: str) -> bool:
    work.actor.require_operator()
    if _is_blocked(work, entity_id):
        work.execute(delete(BlockedService).where(BlockedService.entity_id == entity_id))
        audit.record(work, audit.Event.SERVICE_UNBLOCKED, service=entity_id)
        return True
    return False


def blocked_entity_ids(work: Work) -> list[str]:
    return sorted(work.execute(select(BlockedService.entity_id)).scalars())


def _is_blocked(work: Work, entity_id: str) -> bool:
    """Raises `UnknownService` if the entityID is neither blocked nor listed."""
    if entity_id in blocked_entity_ids(work):
        return True
    with suppress(ExpiredService):
        find_service(work, entity_id)
    return False
