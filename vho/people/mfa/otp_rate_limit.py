"""The per-person rate limit on wrong one-time codes. The caller holds the person's row lock.

Codes are checked only after the password, so a stranger cannot lock the person out. Apps and recovery codes are counted
separately, and passkeys not at all, so that the owner can still sign in during an attack. The limits are those of
passwords, but the counts have their own table, since neither time nor a new password may reset them.
"""

from sqlalchemy import delete

from vho.core.errors import FixedRefusal
from vho.core.i18n import _
from vho.core.outbox import Mail
from vho.core.work import Work
from vho.models.mfa import WrongCodes
from vho.people.accounts.accounts import Account
from vho.people.assurance import email_trust
from vho.people.mfa.factor_types import FactorType
from vho.people.throttling import throttles
from vho.people.throttling.rate_limits import Throttled

MOST_FAILURES = throttles.LOCKOUT.most
"""At this count the authenticator is disabled until it is enrolled again."""


class Disabled(FixedRefusal):
    reason = _(
        "These codes are switched off after too many wrong ones. "
        "Use another second factor, or ask your help desk to clear yours."
    )


def require_allowed(work: Work, account: Account, kind: FactorType) -> None:
    if row := _row(work, account, kind):
        if row.failures >= MOST_FAILURES:
            raise Disabled()
        if row.until > work.now:
            raise Throttled(row.until - work.now)


def is_disabled(work: Work, account: Account, kind: FactorType) -> bool:
    row = _row(work, account, kind)
    return row is not None and row.failures >= MOST_FAILURES


def unchecked_count_failure(work: Work, account: Account, kind: FactorType) -> None:
    row = _row(work, account, kind) or WrongCodes(person_id=account.id, kind=kind, failures=0)
    row.failures += 1
    row.until = work.now + throttles.ONE_CLIENT.wait_after(row.failures)
    work.db.add(row)
    if row.failures == throttles.FREE_FAILURES:
        email_trust.unchecked_notify(work, account, Mail.CODES_GUESSED)


def unchecked_reset(work: Work, account: Account, *kinds: FactorType) -> None:
    work.execute(delete(WrongCodes).where(WrongCodes.person_id == account.id, WrongCodes.kind.in_(kinds)))


def _row(work: Work, account: Account, kind: FactorType) -> WrongCodes | None:
    return work.db.get(WrongCodes, (account.id, kind), populate_existing=True)
