"""Retry policy for failed mail: exponential backoff, and when to give up. Attempts decide that, never age."""

from datetime import datetime, timedelta

from sqlalchemy import select, update

from vho.core import audit
from vho.core.outbox import FailureReason, Queued
from vho.core.work import Work
from vho.operations.mail.replies import Failure
from vho.people.accounts import account_audit, accounts

FIRST_WAIT = timedelta(seconds=30)
LONGEST_WAIT = timedelta(minutes=15)
FAILURES_TO_PAUSE = 3
"""Consecutive failures. A single one may concern only its recipient, whatever it says."""
MOST_REFUSALS = 10
MOST_DEFERRALS = 300
"""About three days."""


def unchecked_record_failure(work: Work, mail_id: int, failure: Failure) -> None:
    queued = work.db.get(Queued, mail_id, with_for_update=True)
    if queued is None or queued.due_at is None:
        return
    is_final = failure.fault is FailureReason.ADDRESS or _has_exhausted_attempts(work, queued, failure)
    # Only consecutive failures of one kind count, so that a day over the quota uses up no attempts.
    queued.attempts = queued.attempts + 1 if queued.fault == failure.fault else 1
    queued.fault, queued.failure, queued.tried_at = failure.fault, failure.text, work.now
    queued.due_at = _next_time(work, queued.created_at)
    if is_final:
        unchecked_give_up(work, queued)


def _has_exhausted_attempts(work: Work, queued: Queued, failure: Failure) -> bool:
    """Whether the attempts are used up, and the server has accepted other mail since the last one."""
    if failure.fault is FailureReason.SENDER or failure.fault != queued.fault or queued.tried_at is None:
        return False
    if queued.attempts + 1 < (MOST_REFUSALS if failure.is_permanent else MOST_DEFERRALS):
        return False
    taken = select(Queued.id).where(Queued.sent_at.between(queued.tried_at, work.now))
    return work.execute(taken.limit(1)).first() is not None


def unchecked_give_up(work: Work, queued: Queued) -> None:
    queued.due_at = None
    if queued.person_id:
        account_audit.record(work, audit.Event.MAIL_GIVEN_UP, accounts.by_id(work, queued.person_id), mail=queued.kind)
    else:
        audit.record(work, audit.Event.MAIL_GIVEN_UP, mail=queued.kind)


def unchecked_pause(work: Work, failure: Failure) -> None:
    """Postpones all waiting mail. Mail that is queued later is tried at once, since someone is waiting for it."""
    # Back off from the newest mail: one that has been stuck for days says nothing about this outage.
    latest = select(Queued.created_at).where(Queued.due_at.is_not(None)).order_by(Queued.id.desc())
    until = _next_time(work, work.execute(latest.limit(1)).scalar() or work.now)
    untried = update(Queued).where(Queued.due_at < until, Queued.tried_at.is_(None))
    work.execute(untried.values(fault=FailureReason.PAUSED, failure=failure.redacted))
    work.execute(update(Queued).where(Queued.due_at < until).values(due_at=until))


def _next_time(work: Work, since: datetime) -> datetime:
    """Exponential backoff: waits as long again as it has waited so far."""
    return work.now + min(max(work.now - since, FIRST_WAIT), LONGEST_WAIT)
