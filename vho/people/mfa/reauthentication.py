"""What the self-service verbs require of a session: that it is still valid, and was authenticated recently."""

from datetime import datetime
from typing import NewType, Protocol

from vho.core.errors import FixedRefusal
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.people import Person
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account, Status

Changed = NewType("Changed", Account)
"""An account with its new session epoch, after its owner changed the password or removed a factor."""


class SignedIn(Protocol):
    """A session of `vho.signon.sessions`, which this layer may not import."""

    @property
    def account(self) -> Account: ...

    def may_change_factors(self, now: datetime, /) -> bool: ...


class SessionRevoked(FixedRefusal):
    reason = _("Your account has changed since you signed in. Sign in again.")


class ReauthenticationRequired(FixedRefusal):
    reason: Phrase = _("This change needs a recent sign-in. Confirm that it is you, and then make it again.")


def require_recent(work: Work, session: SignedIn) -> None:
    """A browser that was left open must not be enough to change how the account signs in."""
    if not session.may_change_factors(work.now):
        raise ReauthenticationRequired()


def require_recent_factor(work: Work, session: SignedIn) -> None:
    """For changes that take the current password instead if the person has no second factor."""
    if session.account.has_factor:
        require_recent(work, session)


def lock_unrevoked(work: Work, account: Account) -> Person:
    """Refuses if the person's sessions were revoked after `account` was read, as by a reset or a suspension."""
    person = accounts.lock(work, account)
    if person.session_epoch != account.session_epoch:
        raise SessionRevoked()
    return person


def lock_active(work: Work, account: Account) -> Person:
    person = lock_unrevoked(work, account)
    if accounts.by_id(work, account.id).status(work.today) is not Status.ACTIVE:
        raise SessionRevoked()
    return person
