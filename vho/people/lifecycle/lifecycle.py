"""The account life cycle: register, edit, extend, end, suspend, resume and erase."""

import secrets
from dataclasses import replace
from datetime import date, timedelta

from sqlalchemy import func, select

from vho.core import audit, stale
from vho.core.actors import Right
from vho.core.audit import Event
from vho.core.errors import InvalidInput, Refusal, ValidationErrors
from vho.core.i18n import Phrase, _, ngettext
from vho.core.outbox import Mail
from vho.core.work import Work
from vho.models.cohorts import Cohort
from vho.models.people import Organisation, Person
from vho.people.accounts import account_audit, accounts, external_ids, usernames
from vho.people.accounts.accounts import Account
from vho.people.accounts.names import normal_username
from vho.people.activation import links
from vho.people.assurance import email_trust, proofing
from vho.people.credentials import email_verification
from vho.people.identifiers import identifiers
from vho.people.lifecycle import cohort_membership, logout_queue, plan_erasure
from vho.people.lifecycle.details import Details, details_of, to_columns
from vho.people.organisations import organisations
from vho.people.roles import custody, roles
from vho.people.throttling import throttles

USERNAME_TAKEN = _("Choose another username: this one is in use, or has been.")
UNUSED = "unused"
STALE = _("Someone else changed this person after you opened the form, so nothing was saved.")


def quota_reached(quota: int) -> Phrase:
    return ngettext(
        "The organisation is at its limit of {count} person. "
        "Delete accounts that have ended, or ask the operator for more.",
        "The organisation is at its limit of {count} people. "
        "Delete accounts that have ended, or ask the operator for more.",
        quota,
    )


class QuotaReached(Refusal):
    def __init__(self, quota: int) -> None:
        super().__init__(quota_reached(quota))


def register(
    work: Work, organisation: Organisation, username: str, typed: Details, *, cohort: Cohort | None = None
) -> Account:
    """A cohort fills in what `typed` leaves open, and an empty username is made from the names."""
    work.actor.require(Right.MANAGE_PEOPLE, organisation.id)
    organisations.require_active(organisation)
    typed = cohort_membership.with_defaults(cohort, typed) if cohort else typed
    errors, is_chosen, username = ValidationErrors(), bool(username.strip()), normal_username(username)
    if is_chosen:
        check_username(work, username, errors)
    columns = to_columns(work, organisation, typed, errors, None)
    require_room(work, organisation)
    if not is_chosen:
        username = usernames.unchecked_reserve_suggested(work, typed.given_name, typed.surname)
    elif not usernames.unchecked_reserve(work, username):
        raise InvalidInput({"username": USERNAME_TAKEN})
    person = Person(
        username=username,
        organisation_id=organisation.id,
        scope=organisation.scope,
        seed=secrets.token_bytes(32),
        registered_at=work.now,
        registered_by=work.actor.name,
        version=0,
        **columns,
    )
    accounts.unchecked_mark_changed(person)
    custody.unchecked_record_typed_address(work, person)
    work.db.add(person)
    audit.record(work, Event.PERSON_REGISTERED, username=username, organisation=organisation.slug)
    account = accounts.by_id(work, person.id)
    if cohort:
        cohort_membership.admit(work, cohort, account)
    return account


def check_username(work: Work, username: str, errors: ValidationErrors) -> None:
    """The error does not reveal whether the username is in use, in which organisation, or only reserved."""
    if not any(letter.isalnum() for letter in username):
        errors.add("username", _("Use 2 to 64 unaccented letters, digits, full stops, hyphens or underscores."))
    elif usernames.is_taken(work, username):
        errors.add("username", USERNAME_TAKEN)


def edit(work: Work, account: Account, typed: Details, *, seen: str | None = None) -> Account:
    """`seen` is the stamp of the version that the editor saw. By default that is the version of `account`."""
    person = roles.lock_to_manage(work, account)
    stale.check(stale.stamp(account.version) if seen is None else seen, person.version, STALE)
    columns = to_columns(work, person.organisation, typed, ValidationErrors(), person)
    changed = [name for name, value in columns.items() if getattr(person, name) != value]
    if not changed:
        return account
    old, new = person.attributes, columns["attributes"]
    named = [name for name in changed if name != "attributes"] + [a for a in old | new if old.get(a) != new.get(a)]
    for name in changed:
        setattr(person, name, columns[name])
    accounts.unchecked_mark_changed(person)
    if "mail" in changed:
        custody.unchecked_record_typed_address(work, person)
        # A corrected address does not void an activation link or letter that was handed over.
        (links.unchecked_revoke_all if person.activated_at else links.unchecked_revoke_mailed)(work, account)
        email_trust.unchecked_notify(work, account, Mail.ADDRESS_CHANGED)
        if person.directory_id is None:
            proofing.unchecked_withdraw(work, account, proofing.WithdrawalCause.ADDRESS_CHANGED)
    if "starts_on" in changed:
        links.unchecked_follow_first_day(work, person)
    event = Event.PERSON_EXTENDED if named == ["expires_on"] else Event.PERSON_EDITED
    account_audit.record(work, event, account, fields=named)
    account = accounts.by_id(work, person.id)
    if "mail" in changed and not email_verification.why_not_send(work, account):
        email_verification.send(work, account)
    return account


def extend(work: Work, account: Account, expires: str) -> Account:
    if not expires.strip():
        raise InvalidInput({"expires": _("Enter the new end date.")})
    return edit(work, account, replace(details_of(account), expires=expires))


def end(work: Work, account: Account) -> None:
    """Ends the account now. Its grace period begins, in which `extend` brings it back with the same identity."""
    person, yesterday = roles.lock_to_manage(work, account), work.today - timedelta(days=1)
    roles.require_another_operator(work, account)
    if person.expires_on > yesterday:
        person.expires_on = yesterday
        person.starts_on = person.starts_on and min(person.starts_on, yesterday)
        person.session_epoch += 1
        links.unchecked_revoke_address_change(work, account)
        accounts.unchecked_mark_changed(person)
        account_audit.record(work, Event.PERSON_ENDED, account)


def erasure_day(work: Work, account: Account) -> date | None:
    """The day after the grace period, when a job erases the account. None for a role holder, or during a hold."""
    if account.held_at or work.execute(select(Person.id).where(Person.id == account.id, roles.HOLDS_A_ROLE)).first():
        return None
    return account.expires_on + timedelta(days=work.settings.accounts.grace_days + 1)


def suspend(work: Work, account: Account) -> None:
    person = roles.lock_to_manage(work, account)
    roles.require_another_operator(work, account)
    external_ids.unchecked_clear_suspension(work, account.id)
    if not person.suspended_at:
        person.suspended_at = work.now
        person.session_epoch += 1
        links.unchecked_revoke_address_change(work, account)
        roles.unchecked_void_links_seen_by(work, account.principal_name)
        account_audit.record(work, Event.PERSON_SUSPENDED, account)


def hold(work: Work, account: Account) -> None:
    """An incident hold: suspends, and blocks resuming and erasing. `incidents.holds` adds the back-channel logout."""
    work.actor.require_operator()
    suspend(work, account)
    accounts.lock(work, account).held_at = work.now
    account_audit.record(work, Event.INCIDENT_HELD, account)


def resume(work: Work, account: Account) -> None:
    person = roles.lock_to_manage(work, account)
    accounts.require_not_held(person)
    if person.suspended_at:
        person.suspended_at = None
        external_ids.unchecked_clear_suspension(work, account.id)
        account_audit.record(work, Event.PERSON_RESUMED, account)


def purge(work: Work, account: Account) -> None:
    """Erases an unused registration. Its cohort's page finds the audit row by `cohort_id`."""
    cohort = cohort_membership.cohort_of(work, account)
    erase(work, account, cause=UNUSED, **({"cohort": cohort.name, "cohort_id": cohort.id} if cohort else {}))


def erase(work: Work, account: Account, **details: object) -> None:
    """Only keyed hashes remain, so that the username and the identifiers are never reassigned (HREF 1.6.4)."""
    person = roles.lock_to_manage(work, account)
    accounts.require_not_held(person)
    roles.require_another_operator(work, account)
    logout_queue.unchecked_add_before_erasure(work, account.id)
    identifiers.unchecked_erase(work, account)
    plan_erasure.unchecked_erase(work, account)
    roles.unchecked_revoke(work, Event.ROLE_REVOKED, Person.id == account.id)
    roles.unchecked_void_links_seen_by(work, account.principal_name)
    throttles.unchecked_forget(work, account.username)
    if not person.activated_at:
        usernames.unchecked_release(work, person.username)
    work.db.delete(person)
    work.has_erased = True
    account_audit.record(work, Event.PERSON_ERASED, account, **details)


def head_count(work: Work, organisation: Organisation) -> int:
    held = select(func.count(Person.id)).where(Person.organisation_id == organisation.id)
    return int(work.execute(held).scalar_one())


def why_no_room(work: Work, organisation: Organisation) -> Phrase | None:
    """For a page. `require_room` decides, under the lock."""
    quota = organisation.quota
    return quota_reached(quota) if quota is not None and head_count(work, organisation) >= quota else None


def require_room(work: Work, organisation: Organisation) -> None:
    """Enforces the quota. Under the lock the count can be cached for the transaction, and is redone at the limit."""
    if organisation.quota is not None:
        organisations.lock_by_id(work, organisation.id)
        at_most = work.db.info.setdefault("people at most", {})
        if at_most.get(organisation.id, organisation.quota) >= organisation.quota:
            at_most[organisation.id] = head_count(work, organisation)
        if at_most[organisation.id] >= organisation.quota:
            raise QuotaReached(organisation.quota)
        at_most[organisation.id] += 1
