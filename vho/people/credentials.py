"""How an account gets its password, and how the person accepts the terms."""

from vho.actors import Right
from vho.audit import Event
from vho.outbox import Mail
from vho.people import account_audit, accounts, addresses, custody, documents, links, proofing, roles, throttles
from vho.people.accounts import Account
from vho.people.custody import Custodian
from vho.people.factors import inventory
from vho.people.links import Purpose
from vho.people.passwords import PasswordHash
from vho.phrases import _
from vho.refusals import Refusal
from vho.work import Work


class ChangedSinceShown(Refusal):
    def __init__(self) -> None:
        super().__init__(_("Something on this page changed while it was open. Read it again, then continue."))


def personal_words(account: Account) -> tuple[str | None, ...]:
    return account.username, account.given_name, account.surname, account.display_name, account.mail


def activate(
    work: Work,
    token: str,
    password: PasswordHash,
    *,
    details_version: int,
    terms_version: int,
    purpose: Purpose = Purpose.ACTIVATE,
) -> Account:
    """The versions are those of the data and the terms that the person saw and approved."""
    custodians = links.custodians(work, purpose, token)
    account, address = links.spend(work, purpose, token)
    if account.version != details_version:
        raise ChangedSinceShown()
    accept_terms(work, account, terms_version)
    custody.replace(work, accounts.lock(work, account), custodians)
    addresses.record_proof(work, account, address)
    return store_password(work, account, password)


def reset(work: Work, token: str, password: PasswordHash) -> Account:
    custodians = links.custodians(work, Purpose.RESET, token)
    account, address = links.spend(work, Purpose.RESET, token)
    if address is None:
        _start_afresh(work, account)
    custody.replace(work, accounts.lock(work, account), custodians)
    return store_password(work, account, password)


def set_password(work: Work, account: Account, password: PasswordHash) -> Account:
    """By an administrator. The person meets the terms at their first sign-in."""
    roles.require_over(work, account, Right.MANAGE_PEOPLE)
    proofing.lapse(work, account, proofing.Cause.PASSWORD_SET)
    _start_afresh(work, account)
    custody.replace(work, accounts.lock(work, account), [Custodian.seeing(work.actor)])
    return store_password(work, account, password)


def accept_terms(work: Work, account: Account, version: int) -> None:
    if version != documents.current(work, documents.Kind.TERMS).version:
        raise ChangedSinceShown()
    person = accounts.lock(work, account)
    person.terms_version, person.terms_accepted_at = version, work.now
    account_audit.record(work, Event.TERMS_ACCEPTED, account, version=version)


def store_password(work: Work, account: Account, password: PasswordHash) -> Account:
    """For a caller that has proved its right to this account. Ends every session and voids every link."""
    person = accounts.lock(work, account)
    links.require_own_password(accounts.by_id(work, account.id))
    event = Event.PASSWORD_SET if person.activated_at else Event.PERSON_ACTIVATED
    person.password_hash, person.is_password_judged = password, True
    person.activated_at = person.activated_at or work.now
    person.session_epoch += 1
    links.void(work, account)
    addresses.tell(work, account, Mail.PASSWORD_CHANGED)
    throttles.forget(work, account.username)
    account_audit.record(work, event, account)
    return accounts.by_id(work, account.id)


def _start_afresh(work: Work, account: Account) -> None:
    """A role can count only once the factors are gone that a weaker custodian could have added."""
    if accounts.lock(work, account).has_factor and custody.awaits_credentials(work, account.id):
        inventory.discard(work, account, checked="(new credentials for a role)")
