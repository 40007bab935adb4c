"""Checks a username and password. The throttle is inside, so that no caller can forget it."""

from sqlalchemy import select, update

from vho import audit
from vho.actors import Actor, Right
from vho.people import accounts, passwords, references, roles, throttles
from vho.people.accounts import Account, Status
from vho.people.models import Person
from vho.people.names import normal_username
from vho.phrases import _
from vho.refusals import Refusal
from vho.runtime import Runtime
from vho.work import Work


class WrongCredentials(Refusal):
    def __init__(self) -> None:
        super().__init__(_("The username or the password is wrong. Check both, and try again."))


class AccountClosed(Refusal):
    """Told only to someone who gave the right password."""

    def __init__(self, account: Account, status: Status, reference: str) -> None:
        super().__init__(status.label)
        self.account, self.status, self.reference = account, status, reference


def authenticate(
    runtime: Runtime, visitor: Actor, username: str, password: str, *, browser: str | None, service: str | None = None
) -> Account:
    """Commits by itself, since a failure must be kept too. An unknown username takes the same steps as a known one."""
    local_part, at_sign, scope = username.strip().lower().partition("@")
    attempt = throttles.Attempt(normal_username(local_part), visitor.address, browser)
    with runtime.writing(visitor) as work:
        charged = throttles.charge(work, attempt)
        found = accounts.EVERYONE.add_columns(Person.password_hash).where(Person.username == attempt.username)
        row = work.execute(found).first()
    if charged.wait:
        raise throttles.Throttled(charged.wait)
    account = Account(*row[:-1]) if row and (not at_sign or scope == row.scope) else None
    stored = row.password_hash if row and account else None

    is_right = passwords.verify(runtime.settings, stored, password)
    if not (is_right and account and stored):
        with runtime.writing(visitor) as work:
            cause = "wrong_password" if stored else Status.PENDING if account else "unknown_username"
            _record_failure(work, account, cause, service)
        raise WrongCredentials()

    renewed = passwords.hash_of(runtime.settings, password) if passwords.is_outdated(runtime.settings, stored) else None
    with runtime.writing(visitor) as work:
        unchanged = (Person.id == account.id, Person.password_hash == stored)
        if renewed:
            work.execute(update(Person).where(*unchanged).values(password_hash=renewed))
        if work.execute(select(Person.id).where(Person.id == account.id)).first():
            throttles.refund(work, attempt, charged)
        status = account.status(work.today)
        reference = None if status is Status.ACTIVE else references.to_record(work.secret, work.today)
        if reference:
            _record_failure(work, account, status, service, reference=reference)
    if reference:
        raise AccountClosed(account, status, reference)
    # It has the session epoch from before the check, so a reset or suspension meanwhile voids the new session.
    return account


def lift_wait(work: Work, account: Account) -> None:
    """Whoever lifts waits can guess without limit, and so needs every role that the account holds."""
    work.actor.require(Right.SEND_LINKS, account.organisation_id)
    roles.require_equal(work, account)
    standing = throttles.standing(work, account.username)
    if standing.waits_until or standing.held_back:
        throttles.clear(work, account.username)
        audit.record(
            work, audit.Event.THROTTLE_LIFTED, username=account.username, organisation=account.organisation_slug
        )


def _record_failure(work: Work, account: Account | None, cause: str, service: str | None, **details: str) -> None:
    """An unknown username is not kept: it is often a password typed in the wrong field."""
    username, slug = (account.username, account.organisation_slug) if account else (None, None)
    audit.record(
        work, audit.Event.SIGN_IN_FAILED, username=username, organisation=slug, service=service, cause=cause, **details
    )
