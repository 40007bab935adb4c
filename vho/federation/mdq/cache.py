"""The MDQ cache. Entities are ordinary rows of the entity store, and each 404 is cached as an unlisted name."""

from datetime import UTC, datetime, timedelta
from enum import Enum, auto

from sqlalchemy import ColumnElement, delete, func, insert, select, update

from vho.core.work import Work
from vho.federation import trust
from vho.federation.mdq.client import Unchanged, Unlisted, Verified
from vho.federation.refresh import FIRST_RETRY, MAX_SKIPS_STORED
from vho.federation.rows import row_of
from vho.federation.store import has_expired, source_holding
from vho.models.federation import EntityRow, Source, UnlistedName
from vho.saml.errors import BadFeed
from vho.saml.metadata.feeds import Trust
from vho.saml.security.credentials import read_certificate
from vho.saml.xml import write_time

MOST_UNKNOWN_NAMES = 2000
UNKNOWN_FOR = timedelta(minutes=5)
SHORTEST_CACHING = timedelta(seconds=5)
_LONG_AGO = datetime(1970, 1, 2, tzinfo=UTC)


class CacheResult(Enum):
    ADDED = auto()
    CHANGED = auto()
    SAME = auto()
    REMOVED = auto()
    UNLISTED = auto()


def cached(work: Work, source: Source, entity_id: str) -> EntityRow | None:
    return work.db.scalar(select(EntityRow).where(_entry_filter(EntityRow, source, entity_id)))


def is_usable(work: Work, source: Source, row: EntityRow) -> bool:
    return not (source.distrusted or has_expired(work, row.valid_until))


def unchecked_store(
    work: Work, source: Source, entity_id: str, answer: Verified | Unchanged | Unlisted, *, accept_older: bool
) -> CacheResult:
    """Caches a response. The caller has locked the source."""
    row = cached(work, source, entity_id)
    if isinstance(answer, Verified):
        if row and not accept_older and is_usable(work, source, row):
            _refuse_older(source, row, answer)
        outcome = _store_entity(work, source, row, answer)
    elif isinstance(answer, Unlisted):
        if row:
            work.db.delete(row)
        _store_unlisted(work, source, entity_id, answer.max_age)
        outcome = CacheResult.REMOVED if row else CacheResult.UNLISTED
    else:
        if row:
            row.due_at = _schedule(work, source, row.cache_seconds, row.valid_until)
        outcome = CacheResult.SAME
    if outcome not in (CacheResult.SAME, CacheResult.UNLISTED):
        counts = select(func.count(), func.count(EntityRow.service)).where(EntityRow.source_id == source.id)
        source.entity_count, source.service_count = work.execute(counts).one()
        _record_skip(source, entity_id, answer)
    # Anyone can cause an unsigned 404, so it must not hide that cached entities fail to refresh.
    if outcome is not CacheResult.UNLISTED or not source.entity_count:
        source.refreshed_at, source.failures, source.failure, source.failed_at = work.now, 0, None, None
    return outcome


def unchecked_record_failure(work: Work, source: Source, entity_id: str, reason: str) -> None:
    """Postpones the entity's next refresh, so that one bad entity cannot block the others."""
    source.failures, source.failure, source.failed_at = source.failures + 1, reason, work.now
    for table in (EntityRow, UnlistedName):
        work.execute(update(table).where(_entry_filter(table, source, entity_id)).values(due_at=work.now + FIRST_RETRY))


def unchecked_make_due(work: Work, source: Source) -> None:
    """Marks every cached entry for refresh, and forgets the names that no source lists."""
    work.execute(delete(UnlistedName).where(UnlistedName.source_id == source.id, ~UnlistedName.is_elsewhere))
    for table in (EntityRow, UnlistedName):
        work.execute(update(table).where(table.source_id == source.id).values(due_at=work.now))


def unchecked_distrust(work: Work, source: Source, pins: Trust) -> None:
    """Expires the entities whose signer is not pinned. Their rows stay, and still shadow lower-priority sources."""
    ours = EntityRow.source_id == source.id
    for signer in work.execute(select(EntityRow.signer).where(ours).distinct()).scalars().all():
        if not pins.covers(read_certificate(signer.encode())):
            work.execute(update(EntityRow).where(ours, EntityRow.signer == signer).values(valid_until=_LONG_AGO))
    work.execute(update(EntityRow).where(ours).values(etag=None, last_modified=None))
    unchecked_make_due(work, source)


def _entry_filter(table: type[EntityRow | UnlistedName], source: Source, entity_id: str) -> ColumnElement[bool]:
    return (table.source_id == source.id) & (table.entity_id == entity_id)


def _refuse_older(source: Source, row: EntityRow, answer: Verified) -> None:
    """Refuses a rollback: a replayed response is validly signed, and may bring back a withdrawn key."""
    offered, stored = answer.feed.valid_until, row.signed_until
    if offered and stored and offered < stored:
        raise BadFeed(
            f"The answer is older than the cached one: its validUntil is {write_time(offered)}, not "
            f"{write_time(stored)}. If the publisher meant that, run `vho source refresh {source.name} --accept-older`."
        )


def _store_entity(work: Work, source: Source, row: EntityRow | None, answer: Verified) -> CacheResult:
    feed, entity_id, columns = answer.feed, answer.entity.entity_id, row_of(answer.entity)
    valid_until = min(filter(None, [feed.valid_until, answer.entity.valid_until]))
    seconds = None if feed.cache_duration is None else int(feed.cache_duration.total_seconds())
    trust.unchecked_set_signer(work, source, feed)
    columns |= {
        "valid_until": valid_until,
        "signed_until": feed.valid_until,
        "signer": source.signer,
        "cache_seconds": seconds,
        "due_at": _schedule(work, source, seconds, valid_until),
        "etag": answer.validators.etag,
        "last_modified": answer.validators.last_modified,
    }
    if row:
        is_same = row.digest == columns["digest"]
        work.execute(update(EntityRow).where(EntityRow.id == row.id).values(columns))
        return CacheResult.SAME if is_same else CacheResult.CHANGED
    work.execute(insert(EntityRow), columns | {"source_id": source.id, "added_in": source.generation})
    work.execute(delete(UnlistedName).where(_entry_filter(UnlistedName, source, entity_id)))
    # Higher-priority MDQ sources have just returned 404 for it. Sign-ons depend on that, so cache it for longer.
    lasting = {"is_elsewhere": True, "valid_until": work.now + work.settings.federation.longest_validity}
    work.execute(update(UnlistedName).where(UnlistedName.entity_id == entity_id).values(lasting))
    return CacheResult.ADDED


def _store_unlisted(work: Work, source: Source, entity_id: str, max_age: timedelta | None) -> None:
    settings = work.settings.federation
    is_elsewhere = source_holding(work, entity_id) is not None
    if max_age is None:
        max_age = settings.refresh_interval if is_elsewhere else UNKNOWN_FOR
    if is_elsewhere:
        due_at = _schedule(work, source, int(max_age.total_seconds()), None)
        valid_until = work.now + settings.longest_validity
    else:
        due_at = valid_until = work.now + min(max(max_age, SHORTEST_CACHING), settings.refresh_interval)
    work.execute(delete(UnlistedName).where(_entry_filter(UnlistedName, source, entity_id)))
    row = {"is_elsewhere": is_elsewhere, "due_at": due_at, "valid_until": valid_until}
    work.execute(insert(UnlistedName), row | {"source_id": source.id, "entity_id": entity_id})
    unknown = (UnlistedName.source_id == source.id, ~UnlistedName.is_elsewhere)
    excess = select(UnlistedName.id).where(*unknown).order_by(UnlistedName.id.desc()).offset(MOST_UNKNOWN_NAMES)
    work.execute(delete(UnlistedName).where(UnlistedName.id.in_(excess)))


def _schedule(work: Work, source: Source, cache_seconds: int | None, valid_until: datetime | None) -> datetime:
    """The entry's next refresh time. The source's own is moved up to match."""
    intervals = [work.settings.federation.refresh_interval]
    if cache_seconds is not None:
        intervals.append(timedelta(seconds=cache_seconds))
    if valid_until and valid_until > work.now:
        intervals.append((valid_until - work.now) / 2)
    due_at = work.now + max(min(intervals), SHORTEST_CACHING)
    if source.lease_holder is None:
        source.due_at = min(source.due_at, due_at)
    return due_at


def _record_skip(source: Source, entity_id: str, answer: Verified | Unchanged | Unlisted) -> None:
    reasons = {name: reason for name, reason in source.skipped.items() if name != entity_id}
    if isinstance(answer, Verified) and len(reasons) < MAX_SKIPS_STORED:
        reasons |= {skip.entity_id: skip.reason for skip in answer.feed.skipped if skip.entity_id == entity_id}
    source.skipped, source.skipped_count = reasons, len(reasons)
