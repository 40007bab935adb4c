"""Importing a legacy table of identifiers. The whole table is validated first, and importing is idempotent."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import Row, exists, insert, select, update
from sqlalchemy.exc import IntegrityError

from vho.core import audit, batching
from vho.core.actors import Actor
from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.identifiers import WaitingIdentifier
from vho.models.people import Identifier, Person
from vho.models.scim import ScimUser
from vho.people.accounts import accounts
from vho.people.identifiers import identifiers
from vho.people.identifiers.identifiers import IdentifierOrigin, IdentifierType, is_live
from vho.provisioning.legacy.dumps import InvalidFile
from vho.provisioning.legacy.tables import History, OldRow, Table

BATCH = 400
STORED = select(
    *(Identifier.id, Identifier.hash, Identifier.person_id, Identifier.service, Identifier.kind, Identifier.value),
    *(Identifier.origin, Identifier.revoked_at, WaitingIdentifier.source_hash),
).outerjoin(WaitingIdentifier)
IS_PROVISIONED = Person.directory_id.is_not(None) | exists().where(ScimUser.person_id == Person.id)
Found = Row[*tuple[Any, ...]]


class OnConflict(StrEnum):
    """What to do when a person has another value at that service already."""

    REFUSE = "refuse"
    KEEP = "keep"
    REPLACE = "replace"


@dataclass(slots=True)
class ImportResult:
    imported: int = 0
    reserved: int = 0
    """New rows whose people have no account yet."""
    revoked: int = 0
    unchanged: int = 0
    conflicts: int = 0
    not_migrated: set[str] = field(default_factory=set)
    """People who are matched by their username alone."""
    provisioned: set[str] = field(default_factory=set)
    """People who are not matched: a directory or SCIM chose their username, perhaps from a leaver's login."""
    near_misses: set[str] = field(default_factory=set)
    """People whose username differs from an unmatched source value only in case or spaces."""
    errors: list[str] = field(default_factory=list)


def run(
    runtime: Runtime, actor: Actor, table: Table, on_conflict: OnConflict, *, dry_run: bool = False
) -> ImportResult:
    predicted, done = ImportResult(), ImportResult()
    with runtime.reading(actor) as work:
        work.actor.require_operator()
        for histories in batching.chunks(table.histories, BATCH):
            _Batch(work, table.kind, histories, on_conflict, predicted)
    if predicted.errors:
        raise InvalidFile(predicted.errors)
    if dry_run:
        return predicted
    for histories in batching.of(runtime, table.histories, BATCH):
        try:
            with runtime.writing(actor) as work:
                batch = _Batch(work, table.kind, histories, on_conflict, done)
                if not done.errors:
                    batch.store()
        except IntegrityError:
            done.errors.append("Someone signed in for the first time, or was erased.")
        if done.errors:
            raise Refusal(f"Something changed during the import. {done.errors[0]} Run it again: it goes on from there.")
    return done


class _Batch:
    """Decides what a batch of rows changes, in a fixed number of queries."""

    def __init__(
        self, work: Work, kind: IdentifierType, histories: list[History], on_conflict: OnConflict, result: ImportResult
    ) -> None:
        self.work, self.kind, self.on_conflict, self.result = work, kind, on_conflict, result
        self.new: list[dict[str, Any]] = []
        self.waiting: dict[bytes, bytes] = {}
        self.newly_migrated: set[int] = set()
        self.changes: dict[int, dict[str, Any]] = defaultdict(dict)
        sources = {history[0].source: identifiers.source_hash(work, history[0].source) for history in histories}
        reserved = select(WaitingIdentifier.source_hash).where(WaitingIdentifier.source_hash.in_(sources.values()))
        absent = set(work.execute(reserved.distinct()).scalars())
        # Someone who got this username after an earlier import reserved it is a different person.
        people = {
            source: person
            for source, person in self._people(set(sources)).items()
            if person.is_migrated or sources[source] not in absent
        }
        hashes = [self._hash(row) for history in histories for row in history]
        self.by_hash = {row.hash: row for row in work.execute(STORED.where(Identifier.hash.in_(hashes)))}
        held = self._held({history[0].service for history in histories}, people.values(), sources.values())
        for history in histories:
            source, service = history[0].source, history[0].service
            person, source_hash = people.get(source), sources[source]
            theirs = held[person.id if person else source_hash, service]
            for row in history:
                if stored := self.by_hash.get(self._hash(row)):
                    self._compare(row, stored, person, source_hash, theirs)
                else:
                    self._add(row, person, source_hash, theirs)

    def store(self) -> None:
        work = self.work
        for row_id, values in self.changes.items():
            work.execute(update(Identifier).where(Identifier.id == row_id).values(values))
        if self.new:
            added = work.execute(insert(Identifier).returning(Identifier.id, Identifier.hash), self.new).all()
            if waiting := [{"identifier_id": n, "source_hash": self.waiting[h]} for n, h in added if h in self.waiting]:
                work.execute(insert(WaitingIdentifier), waiting)
        for person_id in self.newly_migrated:
            identifiers.unchecked_assign_imported(work, accounts.by_id(work, person_id))
        if self.new or self.changes or self.newly_migrated:
            counts = {"added": len(self.new), "changed": len(self.changes)}
            audit.record(work, audit.Event.IDENTIFIERS_IMPORTED, kind=self.kind.value, rows=counts)

    def _people(self, sources: set[str]) -> dict[str, Found]:
        loose = {source.strip().lower() for source in sources}
        named = select(Person.id, Person.username, Person.legacy_value, Person.is_migrated)
        named = named.add_columns(IS_PROVISIONED.label("is_provisioned"))
        rows = self.work.execute(named.where(Person.legacy_value.in_(sources) | Person.username.in_(loose))).all()
        found: dict[str, Found] = {}
        for row in rows:
            source = row.legacy_value or row.username
            if source not in sources:
                if source.strip().lower() in loose:
                    self.result.near_misses.add(row.username)
            elif row.is_provisioned and not row.is_migrated:
                self.result.provisioned.add(row.username)
            elif (first := found.setdefault(source, row)) is not row:
                self.result.errors.append(f"{first.username} and {row.username} have one source value. Correct it.")
        return found

    def _held(
        self, services: set[str], people: Iterable[Found], source_hashes: Iterable[bytes]
    ) -> dict[tuple[int | bytes, str], list[Found]]:
        held = defaultdict(list)
        live = STORED.where(Identifier.service.in_(services), identifiers.live(self.work))
        of_people = Identifier.person_id.in_([one.id for one in people])
        for owned in of_people, WaitingIdentifier.source_hash.in_(source_hashes):
            for row in self.work.execute(live.where(owned)):
                held[row.person_id or row.source_hash, row.service].append(row)
        return held

    def _compare(
        self, row: OldRow, stored: Found, person: Found | None, source_hash: bytes, theirs: list[Found]
    ) -> None:
        now, kinds = self.work.now, (self.kind, stored.kind)
        is_theirs = stored.source_hash == source_hash or (person and stored.person_id == person.id)
        if stored.value is None:
            self.result.unchanged += 1  # Its owner was erased.
        elif not is_theirs:
            self.result.errors.append(f"Row {row.number}: this value is another person's here. Remove the row.")
        elif row.revoked_at and is_live(stored.revoked_at, max(row.revoked_at, now)):
            self._revoke(stored, row.revoked_at)
        elif kinds == (IdentifierType.NAME_ID, IdentifierType.TARGETED_ID) and not self._conflicting(theirs):
            self._mark_as_both(stored)
        elif self._is_name_id_too(row, stored, theirs):
            if self._resolve_conflict(row, person, theirs):
                self._mark_as_both(stored)
        elif person and stored.source_hash:
            # They were migrated while the table was being stored.
            self.newly_migrated.add(person.id)
            self.result.imported += 1
        else:
            self.result.unchanged += 1

    def _add(self, row: OldRow, person: Found | None, source_hash: bytes, theirs: list[Found]) -> None:
        result, now, revoked_at = self.result, self.work.now, row.revoked_at
        if is_live(revoked_at, now) and not self._resolve_conflict(row, person, theirs):
            revoked_at = now
        if person is None:
            self.waiting[self._hash(row)] = source_hash
            result.reserved += 1
        else:
            result.imported += 1
            if not person.is_migrated:
                result.not_migrated.add(person.username)
        self.new.append(
            {
                "person_id": person.id if person else None,
                "service": row.service,
                "kind": self.kind.value,
                "value": row.value,
                "hash": self._hash(row),
                "origin": IdentifierOrigin.IMPORTED.value,
                "created_at": row.created_at or now,
                "revoked_at": revoked_at,
            }
        )

    def _is_name_id_too(self, row: OldRow, stored: Found, theirs: list[Found]) -> bool:
        is_name_id = (self.kind, stored.kind) == (IdentifierType.TARGETED_ID, IdentifierType.NAME_ID)
        is_unmarked = is_name_id and stored.origin == IdentifierOrigin.IMPORTED
        return is_unmarked and is_live(row.revoked_at, self.work.now) and any(one.id == stored.id for one in theirs)

    def _mark_as_both(self, stored: Found) -> None:
        both = {"kind": IdentifierType.NAME_ID.value, "origin": IdentifierOrigin.IMPORTED_AS_BOTH.value}
        self.changes[stored.id].update(both)
        self.result.imported += 1

    def _resolve_conflict(self, row: OldRow, person: Found | None, theirs: list[Found]) -> bool:
        """Whether the row's value becomes the one in use."""
        if not (conflicting := self._conflicting(theirs)):
            return True
        self.result.conflicts += 1
        if self.on_conflict == OnConflict.REFUSE:
            self.result.errors.append(
                f"Row {row.number}: {person.username if person else 'this person'} has another value at "
                f"{row.service or 'every service'} already. Choose --on-conflict keep or replace."
            )
        elif self.on_conflict == OnConflict.REPLACE and conflicting[0].kind == self.kind:
            self._revoke(conflicting[0], self.work.now)
        return self.on_conflict == OnConflict.REPLACE

    def _conflicting(self, theirs: list[Found]) -> list[Found]:
        """The person's other live values. A NameID issued here, or imported as both, is the targeted ID too."""
        staying = [one for one in theirs if is_live(self.changes.get(one.id, {}).get("revoked_at"), self.work.now)]
        shared = IdentifierOrigin.DERIVED, IdentifierOrigin.IMPORTED_AS_BOTH
        issued = [one for one in staying if one.kind == IdentifierType.NAME_ID and one.origin in shared]
        same_kind = [one for one in staying if one.kind == self.kind]
        return same_kind or (issued if self.kind == IdentifierType.TARGETED_ID else [])

    def _revoke(self, stored: Found, at: datetime) -> None:
        self.changes[stored.id]["revoked_at"] = at
        self.result.revoked += 1

    def _hash(self, row: OldRow) -> bytes:
        return identifiers.value_hash(self.work, self.kind, row.service, row.value)
