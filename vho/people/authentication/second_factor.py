"""Verifies a second factor at sign-in. Each check runs its own transactions, so that failures are stored.

The returned account has the session epoch under which the check was made.
"""

from dataclasses import dataclass
from typing import NewType

from sqlalchemy import select

from vho.core import audit, base32_codes
from vho.core.actors import Actor
from vho.core.errors import FixedRefusal, Refusal
from vho.core.i18n import _
from vho.core.outbox import Mail
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.mfa import FactorRow
from vho.models.people import Person
from vho.people.accounts import account_audit, accounts
from vho.people.accounts.accounts import Account
from vho.people.assurance import email_trust
from vho.people.authentication import authentication, blocks, directory_status
from vho.people.directories import directories
from vho.people.mfa import challenges, inventory, otp_rate_limit, passkeys, reauthentication, recovery_codes, totp
from vho.people.mfa.factor_types import FactorType
from vho.people.throttling import throttles
from vho.people.throttling.rate_limits import Throttled

WRONG_CODE, BAD_PASSKEY = "wrong_code", "bad_passkey"
FAILURES = {WRONG_CODE: _("Wrong one-time code"), BAD_PASSKEY: _("The passkey’s answer was refused")}


class WrongCode(Refusal):
    pass


class UnknownPasskey(FixedRefusal):
    reason = _("This passkey is not set up for the account, or has been removed. Use another way.")


class PasswordRequired(FixedRefusal):
    reason = _("This passkey works only after your password. Enter your username and password first.")


@dataclass(frozen=True)
class Proof:
    account: Account
    kind: FactorType


Passwordless = NewType("Passwordless", Proof)


def check_code(runtime: Runtime, visitor: Actor, account: Account, typed: str, *, service: str | None = None) -> Proof:
    """An app's code or a recovery code, told apart by length, from someone who has given the password."""
    code = base32_codes.compact(typed)
    kind = {totp.DIGITS: FactorType.APP, base32_codes.LENGTH: FactorType.RECOVERY_CODE}.get(len(code))
    if kind is None:
        raise WrongCode(_("Enter the six digits from your app, or a recovery code of twelve characters."))
    # The password may be hours old. The directory is asked first, so that no recovery code is wasted.
    directory_status.require_entry(runtime, visitor, account, service)
    with runtime.writing(visitor) as work:
        reauthentication.lock_active(work, account)
        try:
            otp_rate_limit.require_allowed(work, account, kind)
        except (Throttled, otp_rate_limit.Disabled):
            blocks.note_wait(runtime, work, account)
            raise
        if (totp.verify if kind is FactorType.APP else recovery_codes.consume)(work, account, code):
            otp_rate_limit.unchecked_reset(work, account, kind)
            if kind is FactorType.RECOVERY_CODE:
                email_trust.unchecked_notify(work, account, Mail.RECOVERY_CODE_USED)
            return _record_success(work, account, kind, service)
        otp_rate_limit.unchecked_count_failure(work, account, kind)
        authentication.record_failure(work, account, WRONG_CODE, service)
    if kind is FactorType.APP:
        raise WrongCode(_("The code is wrong, or has been used. Wait for the app’s next code, and enter that."))
    raise WrongCode(_("The recovery code is wrong, or has been used. Check it, or try another."))


def check_passkey(
    runtime: Runtime, visitor: Actor, account: Account, browser: str, answer: str, *, service: str | None = None
) -> Proof:
    """As the second factor of someone who has given the password."""
    given = passkeys.parse_assertion(answer)
    directory_status.require_entry(runtime, visitor, account, service)
    with runtime.writing(visitor) as work:
        reauthentication.lock_active(work, account)
        row = _passkey(work, account, given)
        try:
            row.verifies_user |= passkeys.verify(work, row, given, browser, account)
        except (passkeys.BadPasskey, challenges.Expired) as error:
            refusal = _record_bad_passkey(work, account, error, service)
        else:
            return _record_success(work, account, FactorType.PASSKEY, service)
    raise refusal


def sign_in_with_passkey(
    runtime: Runtime, visitor: Actor, browser: str, answer: str, *, service: str | None = None
) -> Passwordless:
    """Passwordless sign-in, which needs user verification. The account's status is checked as after a password."""
    given = passkeys.parse_assertion(answer)
    with runtime.writing(visitor) as work:
        owner = select(FactorRow.person_id).where(FactorRow.credential_id == given.credential.raw_id)
        person_id = work.execute(select(Person.id).where(Person.id.in_(owner)).with_for_update()).scalar()
        if person_id is None:
            raise UnknownPasskey()
        account = accounts.by_id(work, person_id)
        row = _passkey(work, account, given)
        try:
            is_user_verified = passkeys.verify(work, row, given, browser, None) and row.verifies_user
        except (passkeys.BadPasskey, challenges.Expired) as error:
            refusal: Refusal | None = _record_bad_passkey(work, account, error, service)
        else:
            if is_user_verified:
                refusal = authentication.record_refusal(work, account, directories.is_stale(work, account), service)
            else:
                refusal = PasswordRequired()
    if refusal:
        raise refusal
    # After the signature check, so that knowing a credential ID reveals nothing about its owner.
    directory_status.require_entry(runtime, visitor, account, service)
    with runtime.writing(visitor) as work:
        return Passwordless(_record_success(work, account, FactorType.PASSKEY, service))


def _passkey(work: Work, account: Account, given: passkeys.Assertion) -> FactorRow:
    for row in inventory.rows(work, account, FactorType.PASSKEY):
        if row.credential_id == given.credential.raw_id:
            return row
    raise UnknownPasskey()


def _record_bad_passkey(work: Work, account: Account, refusal: Refusal, service: str | None) -> Refusal:
    """A signature cannot be guessed, so these attempts are not rate-limited. At most one an hour is audited."""
    if throttles.is_first(work, f"{BAD_PASSKEY} {account.id} {work.now:%F %H}", account.username):
        authentication.record_failure(work, account, BAD_PASSKEY, service)
    return refusal


def _record_success(work: Work, account: Account, kind: FactorType, service: str | None) -> Proof:
    account_audit.record(work, audit.Event.FACTOR_PROVED, account, service=service, kind=kind)
    return Proof(account, kind)
