"""The operator's verbs for metadata sources. Those that fetch take the runtime, so that no transaction spans it."""

import re
import secrets
from contextlib import suppress
from enum import StrEnum
from typing import Any

from sqlalchemy import select
from sqlalchemy.exc import IntegrityError

from vho.core import audit
from vho.core.actors import COMMAND, Actor
from vho.core.errors import NotFound, Refusal
from vho.core.i18n import _
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.federation import generations
from vho.federation.download import Unavailable, Validators
from vho.federation.fetch import checked_location
from vho.federation.generations import Changes, Lease
from vho.federation.mdq import cache as mdq_cache
from vho.federation.mdq import client as mdq_client
from vho.federation.mdq import refresh as mdq_refresh
from vho.federation.presets import PRESETS
from vho.federation.refresh import fetch_valid, run, unchecked_take_lease
from vho.federation.store import has_expired
from vho.federation.trust import columns_of, fingerprints_of, signer_of, trust_of
from vho.models.federation import Source
from vho.saml.errors import SamlRefusal, quoted
from vho.saml.metadata.feeds import Trust

_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}")


class SourceState(StrEnum):
    OK = "ok"
    FAILING = "failing"
    """The last refresh failed, and the stored copy is still in use."""
    EXPIRED = "expired"
    DISTRUSTED = "distrusted"
    EMPTY = "empty"
    """The first load has not finished."""


class NameTaken(Refusal):
    def __init__(self, name: str) -> None:
        super().__init__(f"There is already a source named {name}. Change it with `vho source pin`, or remove it.")


def add(
    runtime: Runtime,
    name: str,
    location: str,
    trust: Trust,
    *,
    test_only: bool = False,
    first: bool = False,
    mdq: bool = False,
    categories: bool | None = None,
    actor: Actor = COMMAND,
) -> Source:
    """Loads a feed at once, and keeps nothing if it is refused. An MDQ source is stored even if its probe fails."""
    actor.require_operator()
    if not _NAME.fullmatch(name):
        raise Refusal(
            f"{quoted(name)} cannot name a source. Use up to 64 letters, digits, dots, hyphens or underscores."
        )
    location, trusted = checked_location(location, trust), columns_of(trust)
    if mdq:
        location = mdq_client.checked_base(location)
    test_only |= any(preset.test_only and preset.location == location for preset in PRESETS.values())
    if categories is None:
        categories = not (trust.unsigned or test_only)
    with runtime.reading(actor) as work:
        if any(source.name == name for source in list_sources(work)):
            raise NameTaken(name)
    source = Source(id=secrets.randbits(62), name=name, location=location, test_only=test_only, **trusted)
    source.mdq, source.generation, source.asserts_categories = mdq, int(mdq), categories
    if mdq:
        lease = _insert(runtime, actor, source, first=first)
        with suppress(Refusal):
            mdq_refresh.run(lease, by_hand=True)
    else:
        with fetch_valid(runtime, location, trust, Validators()) as fetched:
            if fetched is None:
                raise Unavailable(f"{location} sent no feed.")
            try:
                run(_insert(runtime, actor, source, first=first), fetched)
            except SamlRefusal:
                remove(runtime, name, actor=actor)
                raise
    with runtime.reading(actor) as work:
        return find(work, name)


def _insert(runtime: Runtime, actor: Actor, source: Source, *, first: bool) -> Lease:
    details = {"test_only": source.test_only, "mdq": source.mdq, "categories": source.asserts_categories}
    try:
        with runtime.writing(actor) as work:
            taken = [other.position for other in list_sources(work)] or [0]
            source.position = min(taken) - 1 if first else max(taken) + 1
            lease = unchecked_take_lease(runtime, work, source)
            work.db.add(source)
            _record_trust(work, audit.Event.SOURCE_ADDED, source, first=first, **details)
    except IntegrityError:
        raise NameTaken(source.name) from None
    return lease


def refresh(runtime: Runtime, name: str, *, accept_older: bool = False, actor: Actor = COMMAND) -> Changes | None:
    """Returns None if the server says that nothing changed."""
    with runtime.writing(actor) as work:
        source = _lock_as_operator(work, name)
        lease = unchecked_take_lease(runtime, work, source)
        if accept_older:
            audit.record(work, audit.Event.SOURCE_CHANGED, source=name, accept_older=True)
        if source.mdq:
            mdq_cache.unchecked_make_due(work, source)
    if source.mdq:
        return mdq_refresh.run(lease, by_hand=True, accept_older=accept_older)
    return run(lease, accept_older=accept_older)


def schedule_refresh(work: Work, name: str) -> None:
    """Makes the source due, so that the scheduler fetches it and no worker does. A running refresh keeps its lease."""
    source = _lock_as_operator(work, name)
    if source.mdq:
        mdq_cache.unchecked_make_due(work, source)
    if source.lease_holder is None:
        source.due_at = min(source.due_at, work.now)


def accept_loss(work: Work, name: str, lost: int) -> None:
    """Lets the next refresh lose as many entities as the operator was shown, and no more."""
    source = _lock_as_operator(work, name)
    if not source.held_loss:
        raise Refusal(_("No feed of {source} is held back.", source=name))
    if lost < source.held_loss:
        raise Refusal(_("The feed of {source} has lost more entities meanwhile. Look at it again.", source=name))
    if source.accepted_loss < source.held_loss:
        source.accepted_loss = source.held_loss
        audit.record(work, audit.Event.SOURCE_CHANGED, source=name, accepted_loss=source.held_loss)
    schedule_refresh(work, name)


def pin(work: Work, name: str, trust: Trust, *, location: str | None = None) -> Source:
    """Replaces the pins. If the signer of the stored copy is not among them, its entities stop working at once."""
    source = _lock_as_operator(work, name)
    before = _trust_settings(source)
    source.location = checked_location(location or source.location, trust)
    for column, value in columns_of(trust).items():
        setattr(source, column, value)
    source.distrusted = not trust.covers(signer_of(source))
    if source.mdq:
        source.location = mdq_client.checked_base(source.location)
        source.distrusted &= source.signer is not None
        mdq_cache.unchecked_distrust(work, source, trust)
    # A refresh that began under the old pins must not finish.
    source.lease_holder, source.due_at, source.etag, source.last_modified = None, work.now, None, None
    changes = audit.changes(before, _trust_settings(source))
    _record_trust(work, audit.Event.SOURCE_CHANGED, source, distrusted=source.distrusted, changes=changes)
    return source


def trust_categories(work: Work, name: str, *, trusted: bool) -> None:
    """Applies at once, also to the stored copy."""
    source = _lock_as_operator(work, name)
    if source.asserts_categories != trusted:
        source.asserts_categories = trusted
        changes = audit.changes({"categories": not trusted}, {"categories": trusted})
        audit.record(work, audit.Event.SOURCE_CHANGED, source=name, categories=trusted, changes=changes)


def move(work: Work, name: str, place: int) -> None:
    """Place 1 is the highest priority."""
    source = _lock_as_operator(work, name)
    before = list_sources(work)
    order = [other for other in before if other is not source]
    if not 1 <= place <= len(order) + 1:
        raise Refusal(f"Choose a place from 1 to {len(order) + 1}.")
    order.insert(place - 1, source)
    for position, each in enumerate(order, start=1):
        each.position = position
    names = [each.name for each in order]
    changes = audit.changes({"order": [each.name for each in before]}, {"order": names})
    audit.record(work, audit.Event.SOURCE_CHANGED, source=name, order=names, changes=changes)


def remove(runtime: Runtime, name: str, *, actor: Actor = COMMAND) -> None:
    with runtime.writing(actor) as work:
        source = _lock_as_operator(work, name)
        work.db.delete(source)
        audit.record(work, audit.Event.SOURCE_REMOVED, source=name, location=source.location)
    generations.unchecked_sweep(runtime)


def list_sources(work: Work) -> list[Source]:
    return list(work.db.scalars(select(Source).order_by(Source.position, Source.id)))


def find(work: Work, name: str, *, lock: bool = False) -> Source:
    statement = select(Source).where(Source.name == name)
    source = work.db.scalar(statement.with_for_update() if lock else statement) if _NAME.fullmatch(name) else None
    if source is None:
        raise NotFound(f"There is no source named {quoted(name)}. See `vho source list`.")
    return source


def state(work: Work, source: Source) -> SourceState:
    if not source.generation:
        return SourceState.EMPTY
    if source.distrusted:
        return SourceState.DISTRUSTED
    if has_expired(work, source.valid_until):
        return SourceState.EXPIRED
    return SourceState.FAILING if source.failures else SourceState.OK


def _lock_as_operator(work: Work, name: str) -> Source:
    work.actor.require_operator()
    return find(work, name, lock=True)


def _record_trust(work: Work, event: audit.Event, source: Source, **details: Any) -> None:
    audit.record(work, event, source=source.name, **_trust_settings(source), **details)


def _trust_settings(source: Source) -> dict[str, Any]:
    return {"location": source.location, "pins": fingerprints_of(trust_of(source)), "allow_sha1": source.allow_sha1}
