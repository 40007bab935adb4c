"""Writes a source's next generation in short transactions. Lookups see none of it until the swap."""

import pickle
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from tempfile import TemporaryFile
from typing import Any

from sqlalchemy import ColumnElement, Executable, delete, insert, select, update

from vho.core import batching
from vho.core.actors import Actor
from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.federation.rows import row_of
from vho.models.federation import EntityRow, Source
from vho.saml.metadata.entities import Entity

BATCH = 100


class Superseded(Refusal):
    def __init__(self) -> None:
        super().__init__("Another refresh or a change of this source took over. See `vho source list`.")


@dataclass(frozen=True)
class Lease:
    """The exclusive right to refresh one source. It is stored in the source's row, so checking it locks that row,
    and removing the source or changing its pins revokes it."""

    runtime: Runtime
    actor: Actor
    source_id: int
    holder: str

    @contextmanager
    def writing(self) -> Iterator[Work]:
        with self.runtime.writing(self.actor) as work:
            held = (Source.id == self.source_id) & (Source.lease_holder == self.holder)
            if not work.execute(update(Source).where(held).values(lease_holder=self.holder)).rowcount:
                raise Superseded
            yield work


@dataclass(frozen=True)
class Changes:
    added: int = 0
    changed: int = 0
    removed: int = 0


def unchecked_write_next(lease: Lease, generation: int, entities: Iterable[Entity]) -> Changes:
    """Writes the difference between `entities` and the current `generation`.

    `entities` may end with a refusal. Only a first load, which has no stored copy to disturb, writes before the end.
    """
    ours = EntityRow.source_id == lease.source_id
    _undo_unfinished(lease, ours, generation)
    with lease.runtime.reading() as work:
        rows_of_source = select(EntityRow.entity_id, EntityRow.id, EntityRow.digest).where(ours)
        current = work.execute(rows_of_source.where(EntityRow.removed_in.is_(None)))
        stored = {entity_id: (row_id, digest) for entity_id, row_id, digest in current}

    added, replaced = [], []

    def differing() -> Iterator[dict[str, Any]]:
        for row in map(row_of, entities):
            old_id, old_digest = stored.pop(row["entity_id"], (None, None))
            if old_id is None:
                added.append(row["entity_id"])
            elif old_digest != row["digest"]:
                replaced.append(old_id)
            else:
                continue
            yield row | {"source_id": lease.source_id, "added_in": generation + 1}

    for rows in batching.of(lease.runtime, _when_complete(differing()) if generation else differing(), BATCH):
        _write(lease, insert(EntityRow), rows)
    for ended in batching.of(lease.runtime, replaced + [row_id for row_id, _ in stored.values()], BATCH):
        _write(lease, update(EntityRow).where(EntityRow.id.in_(ended)).values(removed_in=generation + 1))
    return Changes(len(added), len(replaced), len(stored))


def _when_complete(rows: Iterable[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    with TemporaryFile() as file:  # Every entity may have changed.
        for row in rows:
            pickle.dump(row, file)
        end = file.tell()
        file.seek(0)
        while file.tell() < end:
            yield pickle.load(file)  # noqa: S301


def unchecked_sweep(runtime: Runtime) -> None:
    """Deletes the rows of past generations and removed sources. They are never used again, so it needs no lease."""
    generation = select(Source.generation).where(Source.id == EntityRow.source_id).scalar_subquery()
    dead = generation.is_(None) | (EntityRow.removed_in <= generation)
    with runtime.reading() as work:
        found = work.execute(select(EntityRow.id).where(dead)).scalars().all()
    for batch in batching.of(runtime, found, BATCH):
        with runtime.writing() as work:
            # Checked again, because SQLite may have reused the ID for a new row after another sweep.
            work.execute(delete(EntityRow).where(EntityRow.id.in_(batch), dead))


def _undo_unfinished(lease: Lease, ours: ColumnElement[bool], generation: int) -> None:
    def some(condition: ColumnElement[bool]) -> ColumnElement[bool]:
        return EntityRow.id.in_(select(EntityRow.id).where(ours, condition).limit(BATCH))

    for statement in (
        delete(EntityRow).where(some(EntityRow.added_in > generation)),
        update(EntityRow).where(some(EntityRow.removed_in > generation)).values(removed_in=None),
    ):
        for _round in batching.rounds(lease.runtime):
            if not _write(lease, statement):
                break


def _write(lease: Lease, statement: Executable, rows: list[dict[str, Any]] | None = None) -> int:
    with lease.writing() as work:
        return work.execute(statement, rows).rowcount
