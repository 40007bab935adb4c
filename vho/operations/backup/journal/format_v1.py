"""Replays a journal of format 1, whose entries hold only a time, an action and a username's hash."""

from collections.abc import Callable, Set
from datetime import datetime, timedelta

from sqlalchemy import select, update

from vho.core.audit import AuditRow, Event
from vho.core.errors import Refusal
from vho.core.work import Work
from vho.models.mfa import FactorRow
from vho.models.people import Person
from vho.operations.backup.journal.journal_file import Journal, V1Entry
from vho.operations.backup.journal.person_records import ACCOUNT, FACTORS, PASSWORD, unchecked_sign_out
from vho.operations.backup.report import ReplayReport, ReportSection
from vho.operations.instance import Instance
from vho.people.accounts import account_audit, accounts, usernames
from vho.people.accounts.accounts import Account
from vho.people.lifecycle import lifecycle
from vho.people.mfa import recovery_codes
from vho.people.mfa.factor_types import FactorType

OVERLAP = timedelta(minutes=5)
"""Covers clock skew between nodes, and the time between dating an audit row and committing it."""
ACTIONS: dict[str, str] = {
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
SUPERSEDED_BY = {
    **dict.fromkeys(("erased", "suspended", "held"), (ACCOUNT,)),
    "activated": (PASSWORD,),
    "credentials": (PASSWORD, FACTORS),
    "codes": (FACTORS,),
}
"""After an upgrade, the journal may hold the same change as a snapshot of these types, which is more exact."""


def unchecked_replay(work: Work, journal: Journal, report: ReplayReport) -> set[bytes]:
    """Returns the hashes of the usernames in the replayed entries."""
    if journal.is_v1:
        report.advise(
            "This journal is of the first format, which lacks most withdrawals. Look over roles, tokens, end dates, "
            "addresses, groups, organisations, services, sources and keys before you start the server."
        )
    if not journal.v1_entries:
        return set()
    start, end = work.execute(select(Instance.restored_to, Instance.restored_at)).one()
    known = _from_audit(work, start - OVERLAP)
    missing = {entry for entry in journal.v1_entries - known if start - OVERLAP <= entry.at <= end + OVERLAP}
    recorded = {key for entries in journal.entries.values() for key in entries}
    inexact = {
        entry
        for entry in missing
        if not any((newer.name, entry.username_hash) in recorded for newer in SUPERSEDED_BY.get(entry.action, ()))
    }
    entries, own = _by_person(inexact), _by_person(known)
    for person_id, username in work.execute(select(Person.id, Person.username).order_by(Person.username)).all():
        if (key := usernames.hash_of(work, username)) in entries:
            _replay_person(work, accounts.by_id(work, person_id), entries[key], own.get(key, {}), report)
    return {entry.username_hash for entry in missing}


def _from_audit(work: Work, since: datetime) -> set[V1Entry]:
    rows = select(AuditRow.at, AuditRow.event, AuditRow.username, AuditRow.details).where(
        AuditRow.at >= since, AuditRow.event.in_([*ACTIONS, Event.FACTOR_PROVED]), AuditRow.username.is_not(None)
    )
    return {
        V1Entry(row.at, action, usernames.hash_of(work, row.username))
        for row in work.execute(rows)
        if (action := "codes" if row.details.get("kind") == FactorType.RECOVERY_CODE else ACTIONS.get(row.event))
    }


def _by_person(entries: Set[V1Entry]) -> dict[bytes, dict[str, datetime]]:
    """For each username's hash, the last time of each action."""
    found: dict[bytes, dict[str, datetime]] = {}
    for at, action, key in sorted(entries):
        found.setdefault(key, {})[action] = at
    return found


def _replay_person(
    work: Work, account: Account, missing: dict[str, datetime], own: dict[str, datetime], report: ReplayReport
) -> None:
    def applies(action: str, *undone_by: datetime | None) -> bool:
        return action in missing and not any(at and at > missing[action] for at in undone_by)

    person = accounts.lock(work, account)
    # A username that was never activated may have been issued again, to the person who has it now.
    if applies("erased", person.registered_at):
        held_at, person.held_at = person.held_at, None  # It was erased, so the hold had been lifted.
        if attempt(lifecycle.erase, work, account, ReportSection.ERASED, report):
            return
        person.held_at = held_at
    if applies("suspended", missing.get("resumed"), own.get("resumed")) and not person.suspended_at:
        attempt(lifecycle.suspend, work, account, ReportSection.SUSPENDED, report)
    if applies("held", missing.get("released"), own.get("released")) and not person.held_at:
        attempt(lifecycle.hold, work, account, ReportSection.HELD, report)
    if applies("codes", own.get("codes")) and recovery_codes.left(work, account):
        recovery_codes.unchecked_delete(work, account)
        report.add(ReportSection.CODES_VOIDED, account.username)
    if applies("activated", person.registered_at) and not person.activated_at:
        # Services may know them, so the account must not be purged as unused, which frees the username (HREF 1.6.4).
        person.activated_at = missing["activated"]
        _void_password(work, person, report)
    elif applies("credentials", own.get("credentials")) and person.password_hash:
        _void_password(work, person, report)
    elif applies("credentials", own.get("credentials")) and person.directory_id:
        report.advise(f"The second factors of {account.username} may be older ones. Have them checked.")


def _void_password(work: Work, person: Person, report: ReplayReport) -> None:
    """The entry does not say whether a password or a factor was replaced, so neither may be enough to sign in."""
    person.password_hash = None
    work.execute(update(FactorRow).where(FactorRow.person_id == person.id).values(verifies_user=False))
    unchecked_sign_out(work, person.id)
    account = accounts.by_id(work, person.id)
    account_audit.record(work, Event.WITHDRAWAL_REPEATED, account, what=ReportSection.PASSWORDS_VOIDED.key)
    report.add(ReportSection.PASSWORDS_VOIDED, person.username)
    report.advise(
        "Whoever's password was voided asks for a new one by mail, or gets a link from `vho user reset`. "
        "Their second factors may be older ones, so they should then look over those."
    )


def attempt(
    verb: Callable[[Work, Account], None], work: Work, account: Account, section: ReportSection, report: ReplayReport
) -> bool:
    """Calls the verb, and reports its success or its refusal."""
    try:
        verb(work, account)
    except Refusal as refusal:
        report.refused.append(f"Could not {verb.__name__} {account.username}: {refusal}")
        return False
    report.add(section, account.username)
    return True
