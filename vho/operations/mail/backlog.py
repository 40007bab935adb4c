"""Delayed and failed mail: the lists and warnings for administrators, and the operator's retry and drop."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, exists, func, select, true
from sqlalchemy.orm import aliased

from vho.core.db.schema import is_row_id
from vho.core.errors import NotFound
from vho.core.outbox import FailureReason, Mail, Queued
from vho.core.work import Work
from vho.models.people import Person
from vho.operations.mail import retries

LATE_AFTER = timedelta(minutes=5)
"""Delay is judged by age, not by recorded failures: if no job runs, nothing is ever tried."""
WARN_FOR = timedelta(days=7)
"""How long a failed mail causes a warning. It stays in the list until housekeeping deletes it."""
IS_WAITING = Queued.due_at.is_not(None)
IS_GIVEN_UP = Queued.due_at.is_(None) & Queued.sent_at.is_(None)


@dataclass(frozen=True)
class Backlog:
    count: int
    since: datetime
    failure: str | None
    """The oldest mail's error. Only the operator sees it."""


@dataclass(frozen=True)
class Blockage:
    waiting: int
    words: str
    is_about_sender: bool


@dataclass(frozen=True)
class Unsent:
    number: int
    kind: Mail
    recipient: str
    username: str | None
    queued_at: datetime
    next_attempt_at: datetime | None
    """None if it was given up."""
    fault: FailureReason | None
    failure: str | None


def late(work: Work) -> Backlog | None:
    waiting = select(func.count().over(), Queued.created_at, Queued.failure).where(
        IS_WAITING, Queued.created_at <= work.now - LATE_AFTER, _is_for_actor(work)
    )
    oldest = work.execute(waiting.order_by(Queued.id).limit(1)).first()
    return Backlog(oldest[0], oldest.created_at, oldest.failure if work.actor.is_operator else None) if oldest else None


def given_up_lately(work: Work, *, but: Collection[Mail] = ()) -> int:
    """Counts recently failed mail, except what the operator has dropped and what has been queued again."""
    later = aliased(Queued)
    is_replaced = exists().where(later.person_id == Queued.person_id, later.kind == Queued.kind, later.id > Queued.id)
    is_recent = (Queued.tried_at > work.now - WARN_FOR) & (Queued.fault != FailureReason.DROPPED)
    count = select(func.count(Queued.id)).where(IS_GIVEN_UP, is_recent, ~is_replaced, Queued.kind.not_in(but))
    return int(work.execute(count.where(_is_for_actor(work))).scalar_one())


def blockage(work: Work) -> Blockage | None:
    """A failure that affects, or may affect, the whole queue. It is reported until the delayed mail is tried again."""
    rows = select(Queued.fault, func.count(), func.max(Queued.failure)).where(IS_WAITING).group_by(Queued.fault)
    found = {fault: (count, words) for fault, count, words in work.execute(rows)}
    waiting = sum(count for count, _words in found.values())
    thresholds = {FailureReason.SENDER: 1, FailureReason.PAUSED: 1, FailureReason.UNCLEAR: retries.FAILURES_TO_PAUSE}
    for fault, least in thresholds.items():
        if fault in found and found[fault][0] >= least:
            return Blockage(waiting, found[fault][1], is_about_sender=fault is FailureReason.SENDER)
    return None


def unsent(work: Work, *, limit: int | None = None) -> list[Unsent]:
    """Newest first. The error of a mail that is still waiting is shown only to the operator."""
    is_delayed = Queued.failure.is_not(None) | (Queued.created_at <= work.now - LATE_AFTER)
    rows = select(Queued, Person.username).outerjoin(Person, Person.id == Queued.person_id)
    rows = rows.where(Queued.sent_at.is_(None), is_delayed, _is_for_actor(work)).order_by(Queued.id.desc())
    return [
        Unsent(
            *(row.id, Mail(row.kind), row.recipient, username, row.created_at, row.due_at),
            FailureReason(row.fault) if row.fault else None,
            row.failure if work.actor.is_operator or row.due_at is None else None,
        )
        for row, username in work.db.execute(rows.limit(limit))
    ]


def _is_for_actor(work: Work) -> ColumnElement[bool]:
    """Only the operator sees mail that belongs to no person, such as a recovery that anyone can ask for."""
    if work.actor.is_operator:
        return true()
    organisation_ids = {grant.organisation_id for grant in work.actor.grants}
    theirs = select(Person.id).where(Person.id == Queued.person_id, Person.organisation_id.in_(organisation_ids))
    return theirs.correlate(Queued).exists()


def retry(work: Work, numbers: Collection[int]) -> int:
    """Retries these mails, even if given up, or by default all whose last attempt failed. Returns their count."""
    work.actor.require_operator()
    failed = select(Queued).where(IS_WAITING, Queued.failure.is_not(None)).with_for_update()
    chosen = [_find(work, number) for number in set(numbers)] or work.db.scalars(failed).all()
    for queued in chosen:
        queued.due_at, queued.attempts = work.now, 0
    return len(chosen)


def drop(work: Work, number: int) -> None:
    """Gives up a waiting mail, or silences the warning about one that was given up."""
    work.actor.require_operator()
    queued = _find(work, number)
    queued.fault, queued.failure = FailureReason.DROPPED, queued.failure or "The operator dropped it."
    if queued.due_at:
        retries.unchecked_give_up(work, queued)


def _find(work: Work, number: int) -> Queued:
    queued = work.db.get(Queued, number, with_for_update=True) if is_row_id(number) else None
    if queued is None or queued.sent_at:
        raise NotFound(f"There is no unsent mail {number}, so nothing was changed. See `vho mail list`.")
    return queued
