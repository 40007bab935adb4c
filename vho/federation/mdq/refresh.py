"""Refreshes an MDQ source's due cache entries, one at a time, under the source's lease."""

import time
from collections import Counter
from contextlib import suppress

from sqlalchemy import Subquery, func, select

from vho.core.errors import Refusal
from vho.federation import refresh
from vho.federation.download import Unavailable
from vho.federation.generations import Changes, Lease, Superseded
from vho.federation.mdq import lookup
from vho.federation.mdq.cache import CacheResult
from vho.models.federation import EntityRow, Source, UnlistedName
from vho.saml.errors import quoted

ENTITIES_PER_ROUND = 100
SECONDS_PER_ROUND = 20
"""Limited, since the same job refreshes the other sources."""
OUTAGES_PER_ROUND = 3


def run(lease: Lease, *, by_hand: bool = False, accept_older: bool = False) -> Changes:
    """A manual refresh has no limits, and probes the server with our own entityID if nothing is cached."""
    with lease.writing() as work:
        source, entries = work.db.get_one(Source, lease.source_id), _cache_entries(lease)
        due = select(entries.c.entity_id).where(entries.c.due_at <= work.now).order_by(entries.c.due_at)
        names = list(work.execute(due.limit(None if by_hand else ENTITIES_PER_ROUND)).scalars())
    if by_hand and not names:
        names = [work.settings.idp_entity_id]
    outcomes: Counter[CacheResult] = Counter()
    failure, outages, began = None, 0, time.monotonic()
    try:
        for name in names:
            try:
                outcomes[lookup.query(lease.runtime, source, name, accept_older=accept_older)] += 1
            except Superseded:
                raise
            except Refusal as refusal:
                failure, outages = f"{quoted(name)}: {refusal}", outages + isinstance(refusal, Unavailable)
            if outages == OUTAGES_PER_ROUND or (not by_hand and time.monotonic() - began > SECONDS_PER_ROUND):
                break
    finally:
        _finish(lease, failure, is_down=outages == OUTAGES_PER_ROUND)
    if failure:
        raise Refusal(failure)
    return Changes(outcomes[CacheResult.ADDED], outcomes[CacheResult.CHANGED], outcomes[CacheResult.REMOVED])


def _cache_entries(lease: Lease) -> Subquery:
    entities = select(EntityRow.entity_id, EntityRow.due_at).where(EntityRow.source_id == lease.source_id)
    unlisted = select(UnlistedName.entity_id, UnlistedName.due_at).where(UnlistedName.source_id == lease.source_id)
    return entities.union_all(unlisted.where(UnlistedName.is_elsewhere)).subquery()


def _finish(lease: Lease, failure: str | None, *, is_down: bool) -> None:
    with suppress(Superseded), lease.writing() as work:
        source = work.db.get_one(Source, lease.source_id)
        first_due = work.execute(select(func.min(_cache_entries(lease).c.due_at))).scalar()
        earliest = work.now + refresh.FIRST_RETRY if is_down else work.now
        source.lease_holder = None
        source.due_at = max(first_due or work.now + work.settings.federation.refresh_interval, earliest)
        if failure and not source.failures:  # A later entity's success must not hide it.
            source.failures, source.failure, source.failed_at = 1, failure, work.now
