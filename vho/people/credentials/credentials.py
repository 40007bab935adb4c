"""Setting a password (activation, reset, or by an administrator), and accepting the terms of use."""

from vho.core import stale
from vho.core.actors import Right
from vho.core.audit import Event
from vho.core.i18n import _
from vho.core.outbox import Mail
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.people import Person
from vho.people.accounts import account_audit, accounts
from vho.people.accounts.accounts import Account
from vho.people.activation import links
from vho.people.assurance import email_trust, proofing
from vho.people.credentials import email_verification, passwords
from vho.people.credentials.passwords import PasswordHash
from vho.people.mfa import inventory, reauthentication
from vho.people.organisations import documents
from vho.people.roles import custody, roles
from vho.people.throttling import throttles

STALE = _("Something on this page changed while it was open. Read it again, then continue.")


def hash_new_password(runtime: Runtime, account: Account, typed: str) -> PasswordHash:
    """Applies the password policy. Call it outside any transaction."""
    personal = account.username, account.given_name, account.surname, account.display_name, account.mail
    with runtime.bulkheads.passwords.slot():
        return runtime.bulkheads.run_hash(passwords.accept, runtime.settings, typed, personal)


def activate(
    work: Work,
    token: str,
    password: PasswordHash,
    *,
    details_seen: str,
    terms_seen: str,
    purpose: links.Purpose,
    new_address: str | None,
    language: str,
) -> Account:
    """The stamps are those of the details and the terms that the person saw and approved.

    `new_address` is mailed a confirmation link in `language`, unless it is verified already.
    """
    account, address, custodians = links.consume(work, purpose, token)
    stale.check(details_seen, account.version, STALE)
    accept_terms(work, account, seen=terms_seen)
    custody.unchecked_replace(work, accounts.lock(work, account), custodians)
    if address:
        custody.unchecked_record_own_address(accounts.lock(work, account))
    email_trust.unchecked_mark_verified(work, account, address)
    account = unchecked_store_password(work, account, password)
    if new_address and not (new_address == account.mail and account.mail_verified_by):
        email_verification.unchecked_request(work, account, new_address, language=language)
    return account


def reset(work: Work, token: str, password: PasswordHash) -> Account:
    account, address, custodians = links.consume(work, links.Purpose.RESET, token)
    if address is None:
        _clear_factors_for_role(work, account)
    custody.unchecked_replace(work, accounts.lock(work, account), custodians)
    return unchecked_store_password(work, account, password)


def set_password(work: Work, account: Account, password: PasswordHash) -> Account:
    """By an administrator. The person is asked to accept the terms at their first sign-in."""
    roles.require_may_act_on(work, account, Right.MANAGE_PEOPLE)
    proofing.unchecked_withdraw(work, account, proofing.WithdrawalCause.PASSWORD_SET)
    _clear_factors_for_role(work, account)
    custody.unchecked_replace(work, accounts.lock(work, account), [custody.Custodian.seeing(work.actor)])
    return unchecked_store_password(work, account, password)


def accept_terms(work: Work, account: Account, *, seen: str | None = None) -> None:
    """`seen` is the stamp of the person's ID and the terms' version: someone else may have signed in since."""
    version = documents.current(work, documents.DocumentType.TERMS).version
    stale.check(seen, (account.id, version), STALE)
    person = reauthentication.lock_unrevoked(work, account)
    person.terms_version, person.terms_accepted_at = version, work.now
    account_audit.record(work, Event.TERMS_ACCEPTED, account, version=version)


def unchecked_store_password(work: Work, account: Account, password: PasswordHash) -> Account:
    person = accounts.lock(work, account)
    links.require_own_password(accounts.by_id(work, account.id))
    person.password_hash, person.is_password_judged = password, True
    unchecked_record_new_credential(work, account, person)
    throttles.unchecked_forget(work, account.username)
    return accounts.by_id(work, account.id)


def unchecked_record_new_credential(work: Work, account: Account, person: Person) -> None:
    """Activates the account, revokes every session and every link, and notifies the person."""
    event = Event.PASSWORD_SET if person.activated_at else Event.PERSON_ACTIVATED
    person.activated_at = person.activated_at or work.now
    person.session_epoch += 1
    links.unchecked_revoke_all(work, account)
    email_trust.unchecked_notify(work, account, Mail.PASSWORD_CHANGED)
    account_audit.record(work, event, account)


def _clear_factors_for_role(work: Work, account: Account) -> None:
    """A role stays inactive while there are factors that a less privileged administrator could have enrolled."""
    if accounts.lock(work, account).has_factor and custody.awaits_credentials(work, account.id):
        inventory.unchecked_clear(work, account, checked="(new credentials for a role)")
