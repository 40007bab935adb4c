"""Asks MDQ sources about a name, in the order of sources, when nothing usable is cached. A cached entity never waits
for its responder: the job refreshes it. Hold no transaction when you call anything here."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import TypeVar

from sqlalchemy import select

from vho.core.actors import JOB
from vho.core.bulkheads import Overloaded
from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.federation import store
from vho.federation.download import Validators
from vho.federation.generations import Superseded
from vho.federation.mdq import cache, client
from vho.federation.mdq.cache import CacheResult
from vho.models.federation import EntityRow, Source
from vho.models.services import LocalService
from vho.saml.errors import quoted
from vho.saml.metadata.entity_reader import LONGEST_ENTITY_ID

Found = TypeVar("Found")

QUERIES_PER_SECOND, QUERY_BURST = 5, 30


class Unanswered(Refusal):
    """Not an unknown entity: the source that must be asked is down, busy or wrong, and no lower one may stand in."""

    def __init__(self, source: Source, entity_id: str, reason: str) -> None:
        super().__init__(f"The source {source.name} cannot be asked about {quoted(entity_id)} now. {reason}")
        self.entity_id = entity_id


def found(runtime: Runtime, entity_id: str, find: Callable[[Work, str], Found]) -> Found:
    """What `find` gives, at no further cost if it needs no responder."""
    try:
        with runtime.reading() as work:
            return find(work, entity_id)
    except store.UnknownEntity:
        ensure(runtime, entity_id)
    with runtime.reading() as work:
        return find(work, entity_id)


def ensure(runtime: Runtime, entity_id: str) -> None:
    """Afterwards the store has the last word on this name. Otherwise this raises Unanswered."""
    if not (entity_id.isprintable() and 0 < len(entity_id.encode()) <= LONGEST_ENTITY_ID):
        return
    with runtime.reading() as work:
        to_ask, is_familiar = _sources_to_ask(work, entity_id)
    for source in to_ask:
        # Made-up names have a queue of their own, so that they cannot crowd out a name that some source holds.
        queue = f"mdq {source.id} {'familiar' if is_familiar else 'new'}"
        if not runtime.rate_limiter.allows(queue, per_second=QUERIES_PER_SECOND, burst=QUERY_BURST):
            raise Unanswered(source, entity_id, "Too many names are being looked up.")
        try:
            outcome = query(runtime, source, entity_id, waiting=runtime.bulkheads.remote_call(queue))
        except Refusal as refusal:
            raise Unanswered(source, entity_id, str(refusal)) from None
        if outcome not in (CacheResult.REMOVED, CacheResult.UNLISTED):
            return


def look_again(runtime: Runtime, entity_id: str) -> None:
    """Asks every responder now, whatever is cached. A failure shows only in that source's state."""
    with runtime.reading() as work:
        responders = work.db.scalars(select(Source).where(Source.mdq).order_by(Source.position, Source.id)).all()
    for source in responders:
        with suppress(Refusal):
            query(runtime, source, entity_id, waiting=runtime.bulkheads.remote_call(f"mdq {source.id} familiar"))


def query(
    runtime: Runtime,
    source: Source,
    entity_id: str,
    *,
    waiting: AbstractContextManager[None] | None = None,
    accept_older: bool = False,
) -> CacheResult:
    """Asks, verifies and caches. A refusal leaves the cache as it is, is recorded on the source, and is raised."""
    with runtime.reading() as work:
        row = cache.cached(work, source, entity_id)
        is_usable = row and cache.is_usable(work, source, row)
        known = Validators(row.etag, row.last_modified) if row and is_usable else Validators()
    try:
        with waiting or nullcontext():
            sent = client.ask(runtime, source, entity_id, known)
        answer = client.verify(runtime, source, entity_id, sent) if isinstance(sent, client.Document) else sent
        with runtime.writing(JOB) as work:
            return cache.keep(work, _locked(work, source), entity_id, answer, accept_older=accept_older)
    except (Overloaded, Superseded):
        raise
    except Refusal as refusal:
        with runtime.writing(JOB) as work:
            cache.note_failure(work, _locked(work, source), entity_id, f"{quoted(entity_id)}: {refusal}")
        raise


def _sources_to_ask(work: Work, entity_id: str) -> tuple[list[Source], bool]:
    """The responders above the first source that decides, and whether any source holds the name at all."""
    if work.db.get(LocalService, entity_id):
        return [], True
    rows = work.db.execute(
        select(Source, EntityRow, store.is_unlisted(entity_id, work.now))
        .outerjoin(EntityRow, store.is_current(EntityRow, Source) & (EntityRow.entity_id == entity_id))
        .order_by(Source.position, Source.id)
    ).all()
    to_ask = []
    for source, row, is_unlisted in rows:
        if row and (not source.mdq or cache.is_usable(work, source, row)):
            break
        if source.mdq and not is_unlisted:
            to_ask.append(source)
    return to_ask, any(row for _source, row, _is_unlisted in rows)


def _locked(work: Work, asked: Source) -> Source:
    """An answer to a question that was asked under other pins must not be kept."""
    source = work.db.get(Source, asked.id, with_for_update=True)
    if source is None or _terms(source) != _terms(asked):
        raise Superseded
    return source


def _terms(source: Source) -> tuple[object, ...]:
    return source.location, source.certificates, source.fingerprints, source.allow_sha1
