"""Refreshes a feed: lease, fetch, verify, write the next generation, swap. A failure keeps the stored copy."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from datetime import timedelta

from sqlalchemy import select, update

from vho.core.actors import JOB
from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.core.secret import new_token
from vho.core.settings import Settings
from vho.core.work import Work
from vho.federation import generations, shrink_guard, trust
from vho.federation.download import Validators
from vho.federation.fetch import Fetched, fetch, validity_error
from vho.federation.generations import Changes, Lease, Superseded
from vho.federation.saml_config import saml_rules
from vho.federation.store import has_expired
from vho.models.federation import Source
from vho.saml.errors import BadFeed
from vho.saml.metadata.entities import Entity
from vho.saml.metadata.feeds import Feed, Trust
from vho.saml.xml import write_time

SHORTEST_INTERVAL = timedelta(seconds=30)
FIRST_RETRY = timedelta(minutes=1)
MAX_SKIPS_STORED = 100


def time_limit(settings: Settings) -> timedelta:
    """How long a lease lasts: for downloading, verifying and then storing."""
    return settings.federation.download_timeout + settings.federation.verify_timeout + timedelta(minutes=5)


def unchecked_take_lease(runtime: Runtime, work: Work, source: Source) -> Lease:
    """Takes the lease by force, for a manual refresh. A refresh that is still running can write nothing more."""
    source.lease_holder = new_token()
    source.due_at = work.now + time_limit(work.settings)
    return Lease(runtime, work.actor, source.id, source.lease_holder)


def due_names(runtime: Runtime) -> list[str]:
    with runtime.reading() as work:
        due = select(Source.name).where(Source.due_at <= work.now).order_by(Source.position)
        return list(work.execute(due).scalars())


def claim_if_due(runtime: Runtime, name: str) -> Lease | None:
    holder = new_token()
    with runtime.writing(JOB) as work:
        source_id = work.execute(
            update(Source)
            .where(Source.name == name, Source.due_at <= work.now)
            .values(lease_holder=holder, due_at=work.now + time_limit(work.settings))
            .returning(Source.id)
        ).scalar()
    return None if source_id is None else Lease(runtime, JOB, source_id, holder)


def run(lease: Lease, given: Fetched | None = None, *, accept_older: bool = False) -> Changes | None:
    """Returns None if the server says that nothing changed. A refusal is recorded on the source, and raised."""
    try:
        with lease.writing() as work:
            source = work.db.get_one(Source, lease.source_id)
            is_usable = not (source.distrusted or has_expired(work, source.valid_until))
        known = Validators(source.etag, source.last_modified) if is_usable else Validators()
        pins, changes = trust.trust_of(source), None
        with nullcontext(given) if given else fetch_valid(lease.runtime, source.location, pins, known) as fetched:
            if fetched and not (accept_older or source.distrusted):
                _refuse_older(fetched.feed, source)
            if fetched:
                entities = _entities(lease.runtime, fetched, source if is_usable else None)
                changes = generations.unchecked_write_next(lease, source.generation, entities)
        with lease.writing() as work:
            source = work.db.get_one(Source, lease.source_id)
            if fetched:
                _swap(work, source, fetched)
            source.refreshed_at, source.failures, source.failure, source.failed_at = work.now, 0, None, None
            source.held_loss = source.accepted_loss = 0
            source.lease_holder, source.due_at = None, work.now + _interval(work, source)
    except shrink_guard.HeldBack as held:
        unchecked_record_failure(lease, str(held), held_loss=held.lost)
        raise
    except Refusal as refusal:
        unchecked_record_failure(lease, str(refusal))
        raise
    except KeyboardInterrupt:
        # A shutdown: the next scheduler need not wait for the lease to run out.
        with suppress(Superseded), lease.writing() as work:
            work.execute(update(Source).where(Source.id == lease.source_id).values(lease_holder=None, due_at=work.now))
        raise
    generations.unchecked_sweep(lease.runtime)
    return changes


def unchecked_record_failure(lease: Lease, reason: str, *, held_loss: int = 0) -> None:
    """Does nothing if the lease has ended."""
    with suppress(Superseded), lease.writing() as work:
        source = work.db.get_one(Source, lease.source_id)
        wait = min(FIRST_RETRY * 2 ** min(source.failures, 12), _interval(work, source))
        source.failures, source.failure, source.failed_at = source.failures + 1, reason, work.now
        source.held_loss = held_loss or source.held_loss
        source.lease_holder, source.due_at = None, work.now + wait


@contextmanager
def fetch_valid(runtime: Runtime, location: str, pins: Trust, known: Validators) -> Iterator[Fetched | None]:
    """Also refuses a missing or distant validUntil."""
    now, settings = runtime.clock(), runtime.settings
    with fetch(location, pins, known, now=now, settings=settings.federation, rules=saml_rules(settings)) as fetched:
        if fetched and (error := validity_error(fetched.feed, now, settings.federation)):
            raise error
        yield fetched


def _refuse_older(feed: Feed, source: Source) -> None:
    """Prevents rollback: an older feed has a valid signature too, and may bring back a revoked key."""
    name, offered, stored = "creationInstant", feed.created, source.created
    if not (offered and stored) or offered == stored:
        name, offered, stored = "validUntil", feed.valid_until, source.valid_until
    if not source.unsigned and offered and stored and offered < stored:
        raise BadFeed(
            f"The feed is older than the stored copy: its {name} is {write_time(offered)}, not {write_time(stored)}. "
            f"If the publisher meant that, run `vho source refresh {source.name} --accept-older`."
        )


def _entities(runtime: Runtime, fetched: Fetched, usable: Source | None) -> Iterator[Entity]:
    """A skipped entity gets a placeholder, so that a source of lower priority cannot take over its entityID."""
    yield from fetched.entities()
    if usable:
        with runtime.reading() as work:
            shrink_guard.require_plausible(work, usable, fetched.feed)
    for entity_id in {skip.entity_id for skip in fetched.feed.skipped if skip.entity_id} - fetched.feed.entity_ids:
        yield Entity(entity_id=entity_id)


def _swap(work: Work, source: Source, fetched: Fetched) -> None:
    feed = fetched.feed
    trust.unchecked_set_signer(work, source, feed)
    source.generation += 1
    source.created, source.valid_until = feed.created, feed.valid_until
    source.cache_seconds = None if feed.cache_duration is None else int(feed.cache_duration.total_seconds())
    source.etag, source.last_modified = fetched.validators.etag, fetched.validators.last_modified
    source.entity_count, source.service_count = feed.entity_count, feed.service_count
    source.skipped_count = len(feed.skipped)
    source.skipped = {skip.entity_id: skip.reason for skip in feed.skipped[:MAX_SKIPS_STORED]}


def _interval(work: Work, source: Source) -> timedelta:
    hints = []
    if source.cache_seconds is not None:
        hints.append(timedelta(seconds=source.cache_seconds))
    if source.valid_until and not has_expired(work, source.valid_until):
        hints.append((source.valid_until - work.now) / 2)
    return min([work.settings.federation.refresh_interval, *(max(hint, SHORTEST_INTERVAL) for hint in hints)])
