"""Password authentication by any name of an account. Rate limiting is built in, so that no caller can forget it."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from typing import NewType

from sqlalchemy import bindparam, select, update

from vho.core import audit, error_references
from vho.core.actors import Actor, Right
from vho.core.bulkheads import TooManyPasswords
from vho.core.db.prepared import Prepared
from vho.core.errors import Refusal
from vho.core.i18n import Phrase, _
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.ldap.verdicts import Cause, Verdict
from vho.models.people import Person
from vho.people.accounts import account_audit, sign_in_names
from vho.people.accounts.accounts import Account, Status
from vho.people.accounts.sign_in_names import Name
from vho.people.authentication import blocks
from vho.people.credentials import passwords
from vho.people.directories import causes, checks, directories
from vho.people.directories.checks import DirectoryRefused
from vho.people.roles import roles
from vho.people.throttling import throttles
from vho.people.throttling.rate_limits import Throttled
from vho.people.throttling.throttles import PasswordCharge

UNREACHABLE, STALE = "directory_unreachable", "directory_stale"
DIRECTORY_FAILURES = {
    UNREACHABLE: _("The directory could not check the password"),
    STALE: _("The directory’s last good sync was too long ago"),
    **causes.LABELS,
}
WITHDRAWN = (Cause.GONE, Cause.DISABLED, Cause.EXPIRED)
WRONG = _("The username or the password is wrong, or there have been too many attempts. Check both, and try again.")
WRONG_OR_REFUSED = _(
    "The username or the password is wrong, there have been too many attempts, or your institution has locked or "
    "closed the account. Check both, and try again."
)
DIRECTORY_SECONDS = 0.3
"""How long a refusal seems to spend on a directory, whether or not one was asked. Most answer far sooner."""
STILL_THERE = Prepared(select(Person.id).where(Person.id == bindparam("id")))

Verified = NewType("Verified", Account)
"""An account whose password has just been checked."""


class WrongCredentials(Refusal):
    """The message is the same whether or not the name exists. So is the time, after waiting for `delay` seconds."""

    def __init__(self, reason: Phrase, delay: float = 0) -> None:
        super().__init__(reason)
        self.delay = delay


class AccountClosed(Refusal):
    """Raised only after successful authentication."""

    def __init__(self, account: Account, status: Status, reference: str) -> None:
        super().__init__(status.label)
        self.account, self.status, self.reference = account, status, reference


class DirectoryOutage(Refusal):
    def __init__(self, account: Account, reference: str) -> None:
        super().__init__("The directory gave no verdict.")
        self.account, self.reference = account, reference


class StaleDirectory(Refusal):
    """The last good sync is too old (HREF 1.10). `reference` is None if it stopped a session, not a sign-in."""

    def __init__(self, account: Account, reference: str | None = None) -> None:
        super().__init__("The last good sync is too old.")
        self.account, self.reference = account, reference


@dataclass(frozen=True, slots=True)
class Attempt:
    """A sign-in attempt. It counts as a failure until the password proves right."""

    account: Account | None
    stored_hash: str | None
    is_stale: bool
    charged: PasswordCharge
    browser: str | None
    service: str | None

    @property
    def asks_directory(self) -> bool:
        return self.charged.is_allowed and self.account is not None and self.account.directory_id is not None


def authenticate(
    runtime: Runtime,
    visitor: Actor,
    typed_name: str,
    password: str,
    *,
    browser: str | None,
    writing: Callable[[], AbstractContextManager[Work]] | None = None,
    service_of: Callable[[Work], str | None] = lambda _work: None,
) -> Verified:
    """Runs its own transactions, so that failures are stored. An unknown name takes the same steps as a known one.

    To save a commit, a page may open the first one by `writing`, and read in it the service for the audit log.
    """
    name = sign_in_names.parse(typed_name)
    try:
        with runtime.bulkheads.password_check(name.login):
            with writing() if writing else runtime.writing(visitor) as work:
                attempt = _begin(runtime, work, name, browser, service_of(work))
            if not attempt.asks_directory:
                return _conclude(runtime, visitor, attempt, password)
        # Outside the bulkhead, so that a hung directory holds up no other password.
        return _conclude(runtime, visitor, attempt, password)
    except WrongCredentials as wrong:
        if wrong.delay:
            # Among the threads that passwords may hold. If none is free, the queue blurs the time anyway.
            with suppress(TooManyPasswords), runtime.bulkheads.passwords.slot():
                time.sleep(wrong.delay)
        raise


def _begin(runtime: Runtime, work: Work, name: Name, browser: str | None, service: str | None) -> Attempt:
    owner = sign_in_names.owner(work, name)
    account, stored = (owner.account, owner.password_hash) if owner else (None, None)
    is_stale = account is not None and directories.is_stale(work, account)
    try:
        charged = throttles.charge_password(work, name.spelling, account.username if account else None, browser)
    except Throttled:
        blocks.note_wait(runtime, work, account)
        raise
    return Attempt(account, stored if charged.is_allowed else None, is_stale, charged, browser, service)


def _conclude(runtime: Runtime, visitor: Actor, attempt: Attempt, password: str) -> Verified:
    account, stored, service = attempt.account, attempt.stored_hash, attempt.service
    verdict, directory_seconds = _verdict(runtime, attempt, password)
    if account and verdict is None:
        with runtime.writing(visitor) as work:
            throttles.cancel(work, attempt.charged.counts)
            no_verdict = record_outage(work, account, attempt.is_stale, service)
        raise no_verdict
    if not (account and verdict and verdict.is_right):
        with runtime.writing(visitor) as work:
            failure = _failure(work, attempt, verdict.cause if verdict else None, directory_seconds)
        raise failure

    is_outdated = stored and passwords.is_outdated(runtime.settings, stored)
    renewed = runtime.bulkheads.run_hash(passwords.hash_of, runtime.settings, password) if is_outdated else None
    with runtime.writing(visitor) as work:
        if renewed:
            unchanged = (Person.id == account.id, Person.password_hash == stored)
            work.execute(update(Person).where(*unchanged).values(password_hash=renewed))
        if verdict.cause and account.status(work.today) is Status.ACTIVE:
            refusal: Refusal | None = record_directory_refusal(work, account, verdict.cause, service)
        else:
            refusal = record_refusal(work, account, attempt.is_stale, service)
        if work.first(STILL_THERE, {"id": account.id}):
            throttles.refund(work, attempt.charged.counts)
    if refusal:
        raise refusal
    # This has the session epoch from before the check, so a concurrent reset or suspension revokes the new session.
    return Verified(account)


def record_refusal(work: Work, account: Account, is_stale: bool, service: str | None) -> Refusal | None:
    """Audits and returns why an authenticated person may not sign in, if so. The caller commits, then raises it."""
    status = account.status(work.today)
    if status is Status.ACTIVE and not is_stale:
        return None
    reference = error_references.for_audit_row(work.secret, work.today)
    record_failure(work, account, STALE if status is Status.ACTIVE else status, service, reference=reference)
    return StaleDirectory(account, reference) if status is Status.ACTIVE else AccountClosed(account, status, reference)


def record_directory_refusal(work: Work, account: Account, cause: Cause, service: str | None) -> DirectoryRefused:
    """Audits and returns the refusal. A leaver's sessions are revoked at once, without waiting for the next sync."""
    if cause in WITHDRAWN:
        work.execute(update(Person).where(Person.id == account.id).values(session_epoch=Person.session_epoch + 1))
    reference = error_references.for_audit_row(work.secret, work.today)
    record_failure(work, account, cause, service, reference=reference)
    return DirectoryRefused(account, cause, reference)


def record_outage(work: Work, account: Account, is_stale: bool, service: str | None) -> Refusal:
    """These attempts are not rate-limited, so at most one an hour per person is audited."""
    cause = STALE if is_stale else UNREACHABLE
    occasion = f"{cause} {account.id} {work.now:%F %H}"
    reference = error_references.for_audit_row(work.secret, work.today, occasion)
    if throttles.is_first(work, occasion, account.username):
        record_failure(work, account, cause, service, reference=reference)
    return (StaleDirectory if is_stale else DirectoryOutage)(account, reference)


def lift_lockout(work: Work, account: Account) -> None:
    """Lifting a lockout allows unlimited guessing, so the actor needs every role that the account holds."""
    roles.require_may_act_on(work, account, Right.SEND_LINKS)
    if throttles.lockout(work, account.username).holds:
        throttles.unchecked_clear(work, account.username)
        account_audit.record(work, audit.Event.THROTTLE_LIFTED, account)


def _verdict(runtime: Runtime, attempt: Attempt, password: str) -> tuple[Verdict | None, float]:
    """None if the directory gave no verdict. Also returns the seconds that the directory took."""
    if not (attempt.account and attempt.asks_directory):
        return Verdict(runtime.bulkheads.run_hash(passwords.verify, runtime.settings, attempt.stored_hash, password)), 0
    began = time.monotonic()
    try:
        verdict = checks.check_password(runtime, attempt.account, password)
    except checks.DirectoryUnreachable:
        return None, 0
    seconds = time.monotonic() - began
    if not verdict.is_right:
        # A decoy hash, since every other refusal takes one.
        with suppress(TooManyPasswords), runtime.bulkheads.passwords.slot():
            runtime.bulkheads.run_hash(passwords.verify, runtime.settings, None, password)
    return verdict, seconds


def _failure(work: Work, attempt: Attempt, cause: Cause | None, directory_seconds: float) -> Refusal:
    """The sender is not authenticated, so only a trusted browser is told the directory's reason."""
    account = attempt.account
    if account and cause and throttles.is_trusted(work, account.username, attempt.browser):
        return record_directory_refusal(work, account, cause, attempt.service)
    own_cause = "unknown_username" if not account else "wrong_password" if account.activated_at else Status.PENDING
    recorded = (cause or own_cause) if attempt.charged.is_allowed else blocks.Block.RATE_LIMIT
    record_failure(work, account, recorded, attempt.service, **blocks.wait_begun(work, attempt.charged.counts))
    if checks.are_in_use(work):
        return WrongCredentials(WRONG_OR_REFUSED, max(DIRECTORY_SECONDS - directory_seconds, 0))
    return WrongCredentials(WRONG)


def record_failure(work: Work, account: Account | None, cause: str, service: str | None, **details: str) -> None:
    """An unknown username is not logged: it is often a password typed in the wrong field."""
    username, slug = (account.username, account.organisation_slug) if account else (None, None)
    audit.record(
        work, audit.Event.SIGN_IN_FAILED, username=username, organisation=slug, service=service, cause=cause, **details
    )
