"""Replays what names only a person and a deed: a journal of the first format, or plain lists."""

from collections.abc import Callable, Collection, Set
from datetime import datetime, timedelta

from sqlalchemy import select, update

from vho.core import audit
from vho.core.audit import AuditRow, Event
from vho.core.errors import NotFound, Refusal
from vho.core.work import Work
from vho.models.mfa import FactorRow
from vho.models.people import Person
from vho.operations.backup.journal.journal_file import Deed, Journal
from vho.operations.backup.journal.person_facets import ACCOUNT, FACTORS, PASSWORD, sign_out
from vho.operations.backup.report import Replayed, ReportSection
from vho.operations.instance import Instance
from vho.people.accounts import account_audit, accounts, usernames
from vho.people.accounts.accounts import Account
from vho.people.accounts.names import normal_username
from vho.people.lifecycle import lifecycle
from vho.people.mfa import recovery_codes
from vho.people.mfa.factor_types import FactorType as FactorKind

OVERLAP = timedelta(minutes=5)
"""A row is dated before it is committed, and by its own node's clock."""
DEEDS: dict[str, str] = {
    Event.PERSON_REGISTERED: "issued",
    Event.PERSON_ACTIVATED: "activated",
    Event.PERSON_ERASED: "erased",
    Event.PERSON_SUSPENDED: "suspended",
    Event.PERSON_RESUMED: "resumed",
    Event.INCIDENT_HELD: "held",
    Event.INCIDENT_RELEASED: "released",
    **dict.fromkeys((Event.PASSWORD_SET, Event.FACTOR_ADDED, Event.FACTOR_REMOVED), "credentials"),
    Event.FACTOR_CLEARED: "credentials",
}
EXACT = {
    **dict.fromkeys(("erased", "suspended", "held"), (ACCOUNT,)),
    "activated": (PASSWORD,),
    "credentials": (PASSWORD, FACTORS),
    "codes": (FACTORS,),
}
"""After an upgrade, the journal has the same changes as entries too, and those say more."""


def replay(work: Work, kept: Journal, done: Replayed) -> set[bytes]:
    """Returns the hashes of the usernames that it met."""
    if kept.is_first_format:
        done.tell(
            "This journal is of the first format, which lacks most withdrawals. Look over roles, tokens, end dates, "
            "addresses, groups, organisations, services, sources and keys before you start the server."
        )
    if not kept.deeds:
        return set()
    start, end = work.execute(select(Instance.restored_to, Instance.restored_at)).one()
    known = _from_audit(work, start - OVERLAP)
    lost = {deed for deed in kept.deeds - known if start - OVERLAP <= deed.at <= end + OVERLAP}
    recorded = {key for entries in kept.entries.values() for key in entries}
    inexact = {d for d in lost if not any((f.name, d.username_hash) in recorded for f in EXACT.get(d.deed, ()))}
    deeds, own = _by_person(inexact), _by_person(known)
    for person_id, username in work.execute(select(Person.id, Person.username).order_by(Person.username)).all():
        if (key := usernames.hash_of(work, username)) in deeds:
            _repeat(work, accounts.by_id(work, person_id), deeds[key], own.get(key, {}), done)
    return {deed.username_hash for deed in lost}


def apply_lists(work: Work, *, issued: Collection[str], erased: Collection[str]) -> Replayed:
    work.actor.require_operator()
    done = Replayed()
    for username in erased:
        try:
            account = accounts.find(work, username)
        except NotFound:
            continue
        _attempt(lifecycle.erase, work, account, ReportSection.ERASED, done)
    done.reserved = reserve(work, {usernames.hash_of(work, username) for username in (*issued, *erased)})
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


def reserve(work: Work, hashes: Collection[bytes]) -> int:
    if count := usernames.reserve_hashes(work, hashes):
        audit.record(work, Event.USERNAMES_RESERVED, count=count)
    return count


def _from_audit(work: Work, since: datetime) -> set[Deed]:
    rows = select(AuditRow.at, AuditRow.event, AuditRow.username, AuditRow.details).where(
        AuditRow.at >= since, AuditRow.event.in_([*DEEDS, Event.FACTOR_PROVED]), AuditRow.username.is_not(None)
    )
    return {
        Deed(row.at, deed, usernames.hash_of(work, row.username))
        for row in work.execute(rows)
        if (deed := "codes" if row.details.get("kind") == FactorKind.RECOVERY_CODE else DEEDS.get(row.event))
    }


def _by_person(deeds: Set[Deed]) -> dict[bytes, dict[str, datetime]]:
    """The last time of each deed."""
    found: dict[bytes, dict[str, datetime]] = {}
    for at, deed, key in sorted(deeds):
        found.setdefault(key, {})[deed] = at
    return found


def _repeat(work: Work, account: Account, lost: dict[str, datetime], own: dict[str, datetime], done: Replayed) -> None:
    def stands(deed: str, *undone_by: datetime | None) -> bool:
        return deed in lost and not any(at and at > lost[deed] for at in undone_by)

    person = accounts.lock(work, account)
    # A username that was never activated may since have gone to the person who has it here.
    if stands("erased", person.registered_at):
        held_at, person.held_at = person.held_at, None  # It was erased, so the hold had been lifted.
        if _attempt(lifecycle.erase, work, account, ReportSection.ERASED, done):
            return
        person.held_at = held_at
    if stands("suspended", lost.get("resumed"), own.get("resumed")) and not person.suspended_at:
        _attempt(lifecycle.suspend, work, account, ReportSection.SUSPENDED, done)
    if stands("held", lost.get("released"), own.get("released")) and not person.held_at:
        _attempt(lifecycle.hold, work, account, ReportSection.HELD, done)
    if stands("codes", own.get("codes")) and recovery_codes.left(work, account):
        recovery_codes.void(work, account)
        done.note(ReportSection.CODES_VOIDED, account.username)
    if stands("activated", person.registered_at) and not person.activated_at:
        # Services may know them, so the account must not be purged as unused, and its username freed (HREF 1.6.4).
        person.activated_at = lost["activated"]
        _void_password(work, person, done)
    elif stands("credentials", own.get("credentials")) and person.password_hash:
        _void_password(work, person, done)
    elif stands("credentials", own.get("credentials")) and person.directory_id:
        done.tell(f"The second factors of {account.username} may be older ones. Have them checked.")


def _void_password(work: Work, person: Person, done: Replayed) -> None:
    """The deed does not say whether a password or a factor was replaced, so neither may sign in alone."""
    person.password_hash = None
    work.execute(update(FactorRow).where(FactorRow.person_id == person.id).values(verifies_user=False))
    sign_out(work, person.id)
    account = accounts.by_id(work, person.id)
    account_audit.record(work, Event.WITHDRAWAL_REPEATED, account, what=ReportSection.PASSWORDS_VOIDED.key)
    done.note(ReportSection.PASSWORDS_VOIDED, person.username)
    done.tell(
        "Whoever's password was voided asks for a new one by mail, or gets a link from `vho user reset`. "
        "Their second factors may be older ones, so they should then look over those."
    )


def _attempt(
    verb: Callable[[Work, Account], None], work: Work, account: Account, kind: ReportSection, done: Replayed
) -> bool:
    try:
        verb(work, account)
    except Refusal as refusal:
        done.refused.append(f"Could not {verb.__name__} {account.username}: {refusal}")
        return False
    done.note(kind, account.username)
    return True
