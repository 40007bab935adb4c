"""A person's second factors: listing, adding, renaming, removing and clearing them."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import delete, select

from vho.core import stale
from vho.core.actors import Right
from vho.core.audit import Event
from vho.core.errors import InvalidInput, NotAllowed, NotFound, Refusal
from vho.core.i18n import Phrase, _
from vho.core.outbox import Mail
from vho.core.work import Work
from vho.models.mfa import FactorRow
from vho.models.people import Person
from vho.people.accounts import account_audit, accounts
from vho.people.accounts.accounts import Account
from vho.people.activation import links
from vho.people.assurance import email_trust
from vho.people.mfa import otp_rate_limit, reauthentication, recovery_codes
from vho.people.mfa.factor_types import FactorType
from vho.people.mfa.reauthentication import SignedIn
from vho.people.roles import custody, roles

MOST_FACTORS = {FactorType.APP: 3, FactorType.PASSKEY: 20}
"""Each further app raises the chance that a guessed code matches."""
LONGEST_NAME = 60
LONGEST_CHECK = 300


@dataclass(frozen=True)
class Factor:
    id: int
    kind: FactorType
    name: str
    """As the person typed it. It may be empty: show `title`."""
    added_at: datetime
    used_at: datetime | None
    verifies_user: bool
    """The passkey does user verification, and so may sign in without a password."""
    is_disabled: bool

    @property
    def title(self) -> Phrase | str:
        return self.name or self.kind.label


@dataclass(frozen=True)
class Inventory:
    factors: list[Factor]
    recovery_codes: int
    """How many are left."""

    @property
    def has_app(self) -> bool:
        return any(factor.kind is FactorType.APP for factor in self.factors)

    @property
    def has_passkey(self) -> bool:
        return any(factor.kind is FactorType.PASSKEY for factor in self.factors)


@dataclass(frozen=True)
class Enrolled:
    account: Account
    recovery_codes: list[str]
    """Issued with the first factor, and shown only once. Otherwise empty."""


def of(work: Work, account: Account) -> Inventory:
    if not account.has_factor:
        return Inventory([], 0)
    disabled = FactorType.APP if otp_rate_limit.is_disabled(work, account, FactorType.APP) else None
    factors = [
        Factor(r.id, FactorType(r.kind), r.name, r.added_at, r.used_at, r.verifies_user, r.kind == disabled)
        for r in rows(work, account)
    ]
    return Inventory(factors, recovery_codes.left(work, account))


def rows(work: Work, account: Account, kind: FactorType | None = None) -> list[FactorRow]:
    kinds = [kind] if kind else [FactorType.APP, FactorType.PASSKEY]
    theirs = select(FactorRow).where(FactorRow.person_id == account.id, FactorRow.kind.in_(kinds))
    return list(work.db.scalars(theirs.order_by(FactorRow.id).execution_options(populate_existing=True)))


def clean_name(typed: str, field: str = "name") -> str:
    name = " ".join(typed.split())
    if len(name) > LONGEST_NAME or not name.isprintable():
        raise InvalidInput({field: _("Use up to {count} ordinary characters.", count=LONGEST_NAME)})
    return name


def add(work: Work, session: SignedIn, row: FactorRow) -> Enrolled:
    """Stores a factor that `totp` or `passkeys` has verified. The first one revokes every session."""
    account, person, kind = session.account, _authorise(work, session), FactorType(row.kind)
    if work.execute(select(FactorRow.id).where(FactorRow.credential_id == row.credential_id)).first():
        raise Refusal(_("This second factor has been added already."))
    if otp_rate_limit.is_disabled(work, account, kind):
        for disabled in rows(work, account, kind):
            _delete(work, account, disabled)
        otp_rate_limit.unchecked_reset(work, account, kind)
    if len(rows(work, account, kind)) >= MOST_FACTORS[kind]:
        raise Refusal(_("You can have up to {count} of this kind. Remove one first.", count=MOST_FACTORS[kind]))
    row.person_id, row.added_at = account.id, work.now
    work.db.add(row)
    codes = []
    if not person.has_factor:
        person.has_factor = True
        _revoke_sessions(work, account, person)
        codes = recovery_codes.unchecked_replace(work, account)
    email_trust.unchecked_notify(work, account, Mail.FACTOR_ADDED)
    account_audit.record(work, Event.FACTOR_ADDED, account, kind=kind)
    return Enrolled(accounts.by_id(work, account.id), codes)


def renew_recovery_codes(work: Work, session: SignedIn) -> list[str]:
    account = session.account
    if not _authorise(work, session).has_factor:
        raise Refusal(_("Add an authenticator app or a passkey first. Recovery codes only stand in for one."))
    email_trust.unchecked_notify(work, account, Mail.CODES_RENEWED)
    account_audit.record(work, Event.FACTOR_ADDED, account, kind=FactorType.RECOVERY_CODE)
    return recovery_codes.unchecked_replace(work, account)


def rename(work: Work, session: SignedIn, factor_id: int, name: str) -> None:
    reauthentication.lock_active(work, session.account)
    row, name = _find(work, session.account, factor_id), clean_name(name)
    if row.name != name:
        row.name = name
        account_audit.record(work, Event.FACTOR_RENAMED, session.account, kind=row.kind)


def is_last_required(work: Work, account: Account) -> bool:
    return account.must_use_factor(work.today) and len(rows(work, account)) == 1


def remove(work: Work, session: SignedIn, factor_id: int) -> reauthentication.Changed:
    """Revokes every session, since the factor may be in other hands. The recovery codes go with the last factor."""
    account, person = session.account, _authorise(work, session)
    row = _find(work, account, factor_id)
    if is_last_required(work, account):
        raise Refusal(_("Your account must have a second factor, and this is your only one. Add another first."))
    _delete(work, account, row)
    _revoke_sessions(work, account, person)
    if not rows(work, account, FactorType.APP):
        otp_rate_limit.unchecked_reset(work, account, FactorType.APP)
    if not rows(work, account):
        person.has_factor = False
        recovery_codes.unchecked_delete(work, account)
    email_trust.unchecked_notify(work, account, Mail.FACTOR_REMOVED)
    return reauthentication.Changed(accounts.by_id(work, account.id))


def may_clear(work: Work, account: Account) -> bool:
    return roles.may_act_on(work, account, Right.MANAGE_PEOPLE) and work.actor.name != account.principal_name


def clear(work: Work, account: Account, checked: str, *, seen: str | None = None) -> None:
    """By an administrator, for a person who has lost their factors. `checked` says how their identity was verified."""
    person, checked = roles.lock_to_manage(work, account), " ".join(checked.split())
    if work.actor.name == account.principal_name:
        raise NotAllowed(_("You cannot clear your own second factors. Ask another administrator."))
    if not person.has_factor:
        raise Refusal(_("This person has no second factor."))
    # A resent form must not remove a factor that the person has enrolled since.
    stale.check(seen, person.session_epoch, _("Their account changed while this page was open. Check it again."))
    if not any(map(str.isalnum, checked)):
        raise InvalidInput({"checked": _("Say how you checked that the request came from this person.")})
    if len(checked) > LONGEST_CHECK or not checked.isprintable():
        raise InvalidInput({"checked": _("Use up to {count} ordinary characters.", count=LONGEST_CHECK)})
    unchecked_clear(work, account, checked=checked)
    if person.directory_id is not None:
        # The password is in the directory, so no credential remains that an administrator could know.
        custody.unchecked_replace(work, person, [])


def unchecked_clear(work: Work, account: Account, *, checked: str) -> None:
    """Deletes every factor and recovery code, and revokes every session."""
    person = accounts.lock(work, account)
    work.execute(delete(FactorRow).where(FactorRow.person_id == account.id))
    recovery_codes.unchecked_delete(work, account)
    otp_rate_limit.unchecked_reset(work, account, FactorType.APP)
    person.has_factor = False
    _revoke_sessions(work, account, person)
    email_trust.unchecked_notify(work, account, Mail.FACTORS_CLEARED)
    account_audit.record(work, Event.FACTOR_CLEARED, account, checked=checked)


def _authorise(work: Work, session: SignedIn) -> Person:
    reauthentication.require_recent(work, session)
    return reauthentication.lock_active(work, session.account)


def _revoke_sessions(work: Work, account: Account, person: Person) -> None:
    person.session_epoch += 1
    links.unchecked_revoke_address_change(work, account)


def _find(work: Work, account: Account, factor_id: int) -> FactorRow:
    for row in rows(work, account):
        if row.id == factor_id:
            return row
    raise NotFound(_("This second factor has been removed already."))


def _delete(work: Work, account: Account, row: FactorRow) -> None:
    work.db.delete(row)
    account_audit.record(work, Event.FACTOR_REMOVED, account, kind=row.kind)
