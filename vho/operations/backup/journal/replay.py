"""Repeats, in a restored instance, what was taken away after its backup. It gives no role, group or day."""

from dataclasses import dataclass
from functools import cached_property

from sqlalchemy import func, select

from vho.core.audit import AuditRow, Event
from vho.core.errors import Refusal
from vho.core.work import Work
from vho.models.people import Person
from vho.models.roles import RoleGrant
from vho.operations.backup.journal import events, first_format, journal, snapshots, timelines
from vho.operations.backup.journal.facets import Facet
from vho.operations.backup.journal.journal_file import NO_STATE, Journal, JournalEntry
from vho.operations.backup.journal.person_facets import USERNAME
from vho.operations.backup.journal.snapshots import Snapshot
from vho.operations.backup.journal.subject_replay import Repetition
from vho.operations.backup.report import Replayed, ReportSection
from vho.operations.instance import Instance
from vho.people.accounts import accounts, usernames
from vho.people.lifecycle import lifecycle
from vho.people.roles.roles import IS_OPERATOR
from vho.people.roles.validity import is_in_force, of_roles

PEOPLE = Person.__tablename__


@dataclass(frozen=True)
class Lost:
    timeline: str
    facet: Facet
    key: tuple[str, bytes]
    entry: JournalEntry


def replay(work: Work, kept: Journal) -> Replayed:
    """Only what the last restore lost. Doing it twice changes nothing."""
    work.actor.require_operator()
    if work.execute(select(Instance.restored_at).with_for_update()).scalar() is None:
        raise Refusal("This instance has never been restored, so it has lost nothing that a journal holds.")
    had_operator, running = _has_operator(work), _Replay(work, kept)
    hashes = first_format.replay(work, kept, running.done) | running.run()
    # Last, since an erasure frees a username that the backup shows as never activated.
    running.done.reserved = first_format.reserve(work, hashes)
    if had_operator and not _has_operator(work):
        running.done.tell("No operator is left. Appoint one: vho admin grant USERNAME --role operator")
    return running.done


def reserve_usernames(work: Work, kept: Journal) -> Replayed:
    """For a restore that is meant to undo what the journal holds. Services still know the names that were issued."""
    work.actor.require_operator()
    issued = {key for entries in kept.entries.values() for facet, key in entries if facet == USERNAME.name}
    return Replayed(reserved=first_format.reserve(work, issued | {deed.username_hash for deed in kept.deeds}))


def has_lost_anything(work: Work, kept: Journal) -> bool:
    return bool(_Replay(work, kept).lost)


def _has_operator(work: Work) -> bool:
    return work.execute(of_roles(RoleGrant.id).where(IS_OPERATOR, is_in_force(work.today))).first() is not None


class _Replay:
    def __init__(self, work: Work, kept: Journal) -> None:
        self.work, self.kept, self.done, self.here = work, kept, Replayed(), timelines.current(work)
        start = self.here.restored_from or self.here.name
        self.shared = {
            name: timelines.shared_numbers(name, timeline.ancestors, self.here)
            for name, timeline in sorted(kept.timelines.items())
            if start <= name < self.here.name
        }
        """By the timelines from the backup's up to this one, in order."""

    def run(self) -> set[bytes]:
        """Returns the hashes of the usernames that it met."""
        changed_here = self._changed_here()
        self._advise()
        for name in self.shared:
            repetitions = [self._repeat(lost, changed_here) for lost in self.lost if lost.timeline == name]
            for repetition in filter(None, repetitions):
                repetition.finish()
            head = self.kept.timelines[name].cursor.head
            self.here.replayed = self.here.replayed | {name: max(head, self.here.replayed.get(name, 0))}
        timelines.store(self.work, self.here)
        return {lost.key[1] for lost in self.lost if lost.facet.is_personal}

    @cached_property
    def lost(self) -> list[Lost]:
        found, order = [], list(events.FACETS)
        for name in self.shared:
            passed, late = self._passed(name), self._late(name)
            for key, entry in self.kept.entries[name].items():
                is_lacking = entry.number > passed or entry.number in late
                if is_lacking and not self.kept.has_from_ancestor(name, entry.number):
                    if key[0] not in events.FACETS:
                        raise Refusal("The journal is from a newer release of VHO. Install that release to use it.")
                    found.append(Lost(name, events.FACETS[key[0]], key, entry))
        return sorted(found, key=lambda lost: (order.index(lost.facet.name), lost.entry.number))

    @cached_property
    def usernames(self) -> dict[bytes, str]:
        everyone = self.work.execute(select(Person.username)).scalars()
        return {usernames.hash_of(self.work, username): username for username in everyone}

    def _passed(self, name: str) -> int:
        """The audit number up to which this instance has that timeline's changes."""
        in_backup = self.here.restored_through if name == self.here.restored_from else 0
        return int(max(in_backup, self.here.replayed.get(name, 0)))

    def _late(self, name: str) -> set[int]:
        """On PostgreSQL, a change with a lower number can be committed after the backup's moment."""
        if name != self.here.restored_from or name in self.here.replayed:
            return set()
        last = self.here.restored_through
        recent = select(AuditRow.id).where(AuditRow.id.between(last - journal.GAPS_WITHIN, last))
        there = set(self.work.execute(recent).scalars())
        return set(range(min(there, default=last), last)) - there

    def _changed_here(self) -> set[tuple[str, bytes]]:
        restore = select(func.max(AuditRow.id)).where(AuditRow.event == Event.BACKUP_RESTORED)
        since = AuditRow.id > (self.work.execute(restore).scalar() or 0)
        return {journal.key_of(self.work, facet, subject) for facet, subject, _row in journal.changes(self.work, since)}

    def _advise(self) -> None:
        if any(self.kept.timelines[name].trimmed_through > self._passed(name) for name in self.shared):
            self.done.tell(
                "The journal no longer reaches back to the backup, so some withdrawals are not repeated. "
                "Use a newer backup, or look over every role, token, account and service."
            )

    def _repeat(self, lost: Lost, changed_here: set[tuple[str, bytes]]) -> Repetition | None:
        work, facet, shared = self.work, lost.facet, self.shared[lost.timeline]
        if facet.advice:
            self.done.tell(facet.advice)
        later = self._state(lost.entry)
        subject = self.usernames.get(lost.key[1]) if facet.is_personal else later.subject if later else None
        if subject is None:
            return None
        restored = snapshots.read(work, facet, [subject])[subject]
        repetition = Repetition(
            work=work,
            done=self.done,
            facet=facet,
            subject=subject,
            restored=restored,
            later=later or Snapshot(),
            shared=shared,
            may_replace=lost.key not in changed_here,
        )
        is_stranger = (restored.person_id or 0) > shared[PEOPLE]
        if facet is USERNAME and is_stranger:
            repetition.suspend("services may know this username as someone else's, whom the restore lost")
        if later is None or is_stranger or (facet.is_personal and restored.person_id is None):
            return None
        if restored.person_mark != later.person_mark:
            self._erase(subject)
        elif not self._is_superseded(lost, restored):
            repetition.run()
            return repetition
        return None

    def _erase(self, username: str) -> None:
        """Nobody had the username by then, or someone else had."""
        account = accounts.find(self.work, username)
        accounts.lock(self.work, account).held_at = None  # It was erased, so any hold had been lifted.
        lifecycle.erase(self.work, account)
        self.done.note(ReportSection.ERASED, username)

    def _is_superseded(self, lost: Lost, restored: Snapshot) -> bool:
        """A later timeline repeated this, and changed the subject again. So what it gave back stays given."""
        for name, shared in self.shared.items():
            entry = self.kept.entries[name].get(lost.key) if name > lost.timeline else None
            if entry and (state := self._state(entry)) and state.replayed.get(lost.timeline, 0) >= lost.entry.number:
                numbered = (rows for rows in lost.facet.rows if rows.is_numbered)
                if all(
                    row["id"] <= shared.get(r.table.name, 0)
                    for r in numbered
                    for row in restored.rows[snapshots.label(r)]
                ):
                    return entry.number > self._passed(name) and state.person_mark == restored.person_mark
        return False

    def _state(self, entry: JournalEntry) -> Snapshot | None:
        return None if entry.sealed_state == NO_STATE else snapshots.unseal(self.work.secret, entry.sealed_state)
