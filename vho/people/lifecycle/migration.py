"""Setting what imports and directories bring: a sign-in alias, a directory, a password hash or a legacy ID value."""

from sqlalchemy import update

from vho.core import audit
from vho.core.errors import NotAllowed
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.people import Person
from vho.people.accounts import account_audit, accounts
from vho.people.accounts.accounts import Account
from vho.people.assurance import proofing
from vho.people.credentials import credentials
from vho.people.directories import directories
from vho.people.identifiers import identifiers
from vho.people.roles import custody, roles

ROLE_HOLDER = _("This person is an administrator, so an import does not change this. Change it on their own page.")


def unchecked_set_alias(work: Work, account: Account, alias: str | None) -> None:
    """Takes the alias from anyone else in the organisation. Only an import can tell whether they have given it up."""
    person = roles.lock_to_manage(work, account)
    if alias:
        former = Person.alias == alias, Person.organisation_id == account.organisation_id
        work.execute(update(Person).where(*former, Person.id != account.id).values(alias=None))
    person.alias = alias
    account_audit.record(work, audit.Event.PERSON_EDITED, account, fields=["alias"])


def link_to_directory(work: Work, account: Account, directory_id: int) -> None:
    """Delegates password checks to the directory, and drops the local password."""
    person = _without_role(work, account)
    directories.require_of_organisation(work, directory_id, person.organisation_id)
    person.directory_id, person.password_hash, person.is_password_judged = directory_id, None, False
    custody.unchecked_replace(work, person, [])
    _replace_credential(work, account, person)


def migrate(work: Work, account: Account, *, password_hash: str | None, legacy_value: str | None) -> None:
    """Marks an account as migrated from the previous identity provider. It needs no activation."""
    work.actor.require_operator()
    person = _without_role(work, account) if password_hash else roles.lock_to_manage(work, account)
    person.is_migrated = True
    if legacy_value:
        person.legacy_value = legacy_value
        account_audit.record(work, audit.Event.PERSON_EDITED, account, fields=["legacy_value"])
    if password_hash:
        person.password_hash, person.is_password_judged = password_hash, False
        custody.unchecked_replace(work, person, [custody.Custodian.seeing(work.actor)])
    # A role holder's open invitation is their only way in, so it stays.
    if password_hash or not (person.activated_at or roles.held_by(work, account)):
        _replace_credential(work, account, person)
    identifiers.unchecked_assign_imported(work, accounts.by_id(work, account.id))


def _replace_credential(work: Work, account: Account, person: Person) -> None:
    proofing.unchecked_withdraw(work, account, proofing.WithdrawalCause.PASSWORD_IMPORTED)
    credentials.unchecked_record_new_credential(work, account, person)


def _without_role(work: Work, account: Account) -> Person:
    person = roles.lock_to_manage(work, account)
    if roles.held_by(work, account):
        raise NotAllowed(ROLE_HOLDER)
    return person
