"""Repeats, in a restored instance, what must not be forgotten: from the journal, or from plain lists."""

from collections.abc import Callable, Collection, Set
from dataclasses import dataclass, field
from datetime import datetime

from sqlalchemy import select

from vho import audit
from vho.backup import journal
from vho.backup.journal import Deed, Entry
from vho.instance import Instance
from vho.people import accounts, lifecycle, usernames
from vho.people.accounts import Account
from vho.people.factors import recovery_codes
from vho.people.models import Person
from vho.people.names import normal_username
from vho.refusals import NotFound, Refusal
from vho.work import Work


@dataclass
class Replayed:
    reserved: int = 0
    erased: list[str] = field(default_factory=list)
    suspended: list[str] = field(default_factory=list)
    without_codes: list[str] = field(default_factory=list)
    outdated: list[str] = field(default_factory=list)
    """Their password or factors changed, and are now the older ones again."""
    held: list[str] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)


def replay(work: Work, entries: Set[Entry]) -> Replayed:
    """Only the span that the last restore lost. Doing it twice changes nothing."""
    work.actor.require_operator()
    start, end = work.execute(select(Instance.restored_to, Instance.restored_at)).one()
    if start is None:
        raise Refusal("This instance has never been restored, so it has lost nothing that a journal holds.")
    known = journal.from_audit(work, start - journal.OVERLAP)
    lost = {entry for entry in entries - known if start - journal.OVERLAP <= entry.at <= end + journal.OVERLAP}
    deeds, own, done = _by_person(lost), _by_person(known), Replayed()
    for person_id, username in work.execute(select(Person.id, Person.username).order_by(Person.username)).all():
        if (key := usernames.hash_of(work, username)) in deeds:
            _repeat(work, accounts.by_id(work, person_id), deeds[key], own.get(key, {}), done)
    # Last, since an erasure frees a username that the backup shows as never activated.
    done.reserved = _reserve(work, deeds.keys())
    return done


def apply_lists(work: Work, *, reserve: Collection[str], erase: Collection[str]) -> Replayed:
    work.actor.require_operator()
    done = Replayed()
    for username in erase:
        try:
            account = accounts.find(work, username)
        except NotFound:
            continue
        _attempt(lifecycle.erase, work, account, done.erased, done)
    done.reserved = _reserve(work, {usernames.hash_of(work, username) for username in (*reserve, *erase)})
    return done


def read_list(text: str, name: object) -> list[str]:
    """One username or principal name on each line."""
    found = []
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line and not line.startswith("#"):
            if not (username := normal_username(line.partition("@")[0])):
                raise Refusal(
                    f"Line {number} of {name} is not a username, so nothing was changed. Put one on each line."
                )
            found.append(username)
    return found


def _by_person(entries: Set[Entry]) -> dict[bytes, dict[Deed, datetime]]:
    """The last time of each deed."""
    found: dict[bytes, dict[Deed, datetime]] = {}
    for at, deed, key in sorted(entries):
        found.setdefault(key, {})[deed] = at
    return found


def _repeat(
    work: Work, account: Account, lost: dict[Deed, datetime], own: dict[Deed, datetime], done: Replayed
) -> None:
    def stands(deed: Deed, *undone_by: datetime | None) -> bool:
        return deed in lost and not any(at and at > lost[deed] for at in undone_by)

    person = accounts.lock(work, account)
    # A username that was never activated may since have gone to the person who has it here.
    if stands(Deed.ERASED, person.registered_at):
        held_at, person.held_at = person.held_at, None  # It was erased, so the hold had been lifted.
        if _attempt(lifecycle.erase, work, account, done.erased, done):
            return
        person.held_at = held_at
    if stands(Deed.SUSPENDED, lost.get(Deed.RESUMED), own.get(Deed.RESUMED)) and not person.suspended_at:
        _attempt(lifecycle.suspend, work, account, done.suspended, done)
    if stands(Deed.HELD, lost.get(Deed.RELEASED), own.get(Deed.RELEASED)) and not person.held_at:
        _attempt(lifecycle.hold, work, account, done.held, done)
    if stands(Deed.CODES, own.get(Deed.CODES)) and recovery_codes.left(work, account):
        recovery_codes.void(work, account)
        done.without_codes.append(account.username)
    if stands(Deed.ACTIVATED, person.registered_at) and not person.activated_at:
        # Services may know them, so the account must not be purged as unused, and its username freed (HREF 1.6.4).
        person.activated_at = lost[Deed.ACTIVATED]
        done.outdated.append(account.username)
    elif stands(Deed.CREDENTIALS, own.get(Deed.CREDENTIALS)):
        done.outdated.append(account.username)


def _attempt(
    verb: Callable[[Work, Account], None], work: Work, account: Account, names: list[str], done: Replayed
) -> bool:
    try:
        verb(work, account)
    except Refusal as refusal:
        done.refused.append(f"Could not {verb.__name__} {account.username}: {refusal}")
        return False
    names.append(account.username)
    return True


def _reserve(work: Work, hashes: Collection[bytes]) -> int:
    if count := usernames.reserve_hashes(work, hashes):
        audit.record(work, audit.Event.USERNAMES_RESERVED, count=count)
    return count
