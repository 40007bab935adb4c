"""A signed-in person changes their own password, e-mail address or language.

Hashing is slow, so a change that needs it has two steps: one outside any transaction, and one that takes its result.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from vho.core import audit
from vho.core.actors import Actor
from vho.core.errors import InvalidInput
from vho.core.i18n import LANGUAGES, _
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.people.accounts import account_audit, accounts
from vho.people.accounts.accounts import Account
from vho.people.authentication.authentication import Verified, WrongCredentials, authenticate
from vho.people.credentials import credentials, email_verification, passwords
from vho.people.credentials.email_verification import PASSWORD_MISSING
from vho.people.mfa import reauthentication
from vho.people.throttling.rate_limits import Throttled


class Session(reauthentication.SignedIn, Protocol):
    def is_fresh(self, now: datetime) -> bool: ...


@dataclass(frozen=True)
class PasswordChange:
    account: Verified
    password: passwords.PasswordHash


def verify_password(runtime: Runtime, visitor: Actor, account: Account, typed: str, browser: str | None) -> Verified:
    """A wrong password counts against the same rate limits as at sign-in."""
    error = PASSWORD_MISSING
    try:
        if typed:
            return authenticate(runtime, visitor, account.username, typed, browser=browser)
    except WrongCredentials:
        error = _("This is not your current password. Check it, and try again.")
    except Throttled as throttled:
        error = throttled.reason
    raise InvalidInput({"current_password": error})


def prepare_password_change(
    runtime: Runtime, visitor: Actor, account: Account, *, current: str, new: str, browser: str | None
) -> PasswordChange:
    verified = verify_password(runtime, visitor, account, current, browser)
    if passwords.are_same(new, current):
        raise InvalidInput({"password": _("Choose a password that differs from the current one.")})
    return PasswordChange(verified, credentials.hash_new_password(runtime, account, new))


def change_password(work: Work, session: Session, change: PasswordChange) -> reauthentication.Changed:
    """Revokes every session."""
    _authorise(work, session, change.account)
    return reauthentication.Changed(credentials.unchecked_store_password(work, session.account, change.password))


def address_needs_password(session: Session, now: datetime) -> bool:
    return not session.account.has_factor and not session.is_fresh(now)


def change_address(work: Work, session: Session, typed: str, *, language: str, verified: Verified | None) -> None:
    """Mails a confirmation link. An address can recover the password, so this needs recent authentication too."""
    if verified is None and address_needs_password(session, work.now):
        raise InvalidInput({"current_password": PASSWORD_MISSING})
    _authorise(work, session, verified)
    email_verification.unchecked_request(work, session.account, typed, language=language)


def set_language(work: Work, account: Account, language: str) -> None:
    """`account` is the session's. A stored language that has no translation may be kept."""
    person = reauthentication.lock_unrevoked(work, account)
    if language == person.language:
        return
    if language not in LANGUAGES:
        raise InvalidInput({"language": _("Choose one of the languages.")})
    person.language = language
    accounts.unchecked_mark_changed(person)
    account_audit.record(work, audit.Event.PERSON_EDITED, account, fields=["language"])


def _authorise(work: Work, session: Session, verified: Verified | None) -> None:
    account = session.account
    reauthentication.require_recent_factor(work, session)
    reauthentication.lock_active(work, account)
    if verified and (verified.id, verified.session_epoch) != (account.id, account.session_epoch):
        raise reauthentication.SessionRevoked()
