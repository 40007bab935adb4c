"""Mail that should have gone out by now, or was given up, for the administrators who can do something about it."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, exists, func, select, true
from sqlalchemy.orm import aliased

from vho.core.db.schema import is_row_number
from vho.core.errors import NotFound
from vho.core.outbox import Fault, Mail, Queued
from vho.core.work import Work
from vho.models.people import Person
from vho.operations.mail import retries

PATIENCE = timedelta(minutes=5)
"""Age counts, not a recorded failure: if no job runs, nothing is ever tried."""
NEWS = timedelta(days=7)
"""For so long, a mail that was given up is warned of. It stays in the list until housekeeping removes it."""
IS_WAITING = Queued.due_at.is_not(None)
IS_GIVEN_UP = Queued.due_at.is_(None) & Queued.sent_at.is_(None)


@dataclass(frozen=True)
class Backlog:
    count: int
    since: datetime | None
    failure: str | None
    """The oldest mail's, and only for the operator, who can act on it."""
    given_up: int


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
    fault: Fault | None
    failure: str | None


def seen_by_actor(work: Work) -> Backlog | None:
    late = select(func.count().over(), Queued.created_at, Queued.failure).where(
        IS_WAITING, Queued.created_at <= work.now - PATIENCE, _is_for_actor(work)
    )
    count, since, failure = work.execute(late.order_by(Queued.id).limit(1)).first() or (0, None, None)
    lost = given_up_lately(work)
    return Backlog(count, since, failure if work.actor.is_operator else None, lost) if count or lost else None


def given_up_lately(work: Work, *, but: Collection[Mail] = ()) -> int:
    """Without those that the operator has dropped, or that have been asked for anew."""
    later = aliased(Queued)
    is_replaced = exists().where(later.person_id == Queued.person_id, later.kind == Queued.kind, later.id > Queued.id)
    is_news = (Queued.tried_at > work.now - NEWS) & (Queued.fault != Fault.DROPPED) & Queued.kind.not_in(but)
    lost = select(func.count(Queued.id)).where(IS_GIVEN_UP, is_news, ~is_replaced, _is_for_actor(work))
    return int(work.execute(lost).scalar_one())


def blockage(work: Work) -> Blockage | None:
    """Trouble that is not, or may not be, about single mails. It lasts until those it held up are tried again."""
    rows = select(Queued.fault, func.count(), func.max(Queued.failure)).where(IS_WAITING).group_by(Queued.fault)
    found = {fault: (count, words) for fault, count, words in work.execute(rows)}
    waiting = sum(count for count, _words in found.values())
    for fault, least in (Fault.SENDER, 1), (Fault.PAUSED, 1), (Fault.UNCLEAR, retries.FAILURES_TO_PAUSE):
        if fault in found and found[fault][0] >= least:
            return Blockage(waiting, found[fault][1], is_about_sender=fault is Fault.SENDER)
    return None


def unsent(work: Work, *, limit: int | None = None) -> list[Unsent]:
    """The newest comes first. What the server says of anything but the recipient is for the operator alone."""
    has_trouble = Queued.failure.is_not(None) | (Queued.created_at <= work.now - PATIENCE)
    rows = select(Queued, Person.username).outerjoin(Person, Person.id == Queued.person_id)
    rows = rows.where(Queued.sent_at.is_(None), has_trouble, _is_for_actor(work)).order_by(Queued.id.desc())
    return [
        Unsent(
            *(row.id, Mail(row.kind), row.recipient, username, row.created_at, row.due_at),
            Fault(row.fault) if row.fault else None,
            row.failure if work.actor.is_operator or row.due_at is None else None,
        )
        for row, username in work.db.execute(rows.limit(limit))
    ]


def _is_for_actor(work: Work) -> ColumnElement[bool]:
    """Only the operator sees mail that belongs to no person, such as a recovery that anyone can ask for."""
    if work.actor.is_operator:
        return true()
    places = {grant.organisation_id for grant in work.actor.grants}
    theirs = select(Person.id).where(Person.id == Queued.person_id, Person.organisation_id.in_(places))
    return theirs.correlate(Queued).exists()


def retry(work: Work, numbers: Collection[int]) -> int:
    """These, also if they were given up; with none, all whose last attempt failed. Returns how many are due now."""
    work.actor.require_operator()
    failed = select(Queued).where(IS_WAITING, Queued.failure.is_not(None)).with_for_update()
    chosen = [_find(work, number) for number in set(numbers)] or work.db.scalars(failed).all()
    for queued in chosen:
        queued.due_at, queued.attempts = work.now, 0
    return len(chosen)


def drop(work: Work, number: int) -> None:
    """Gives up a mail that waits, and ends the warnings about one that was given up."""
    work.actor.require_operator()
    queued = _find(work, number)
    queued.fault, queued.failure = Fault.DROPPED, queued.failure or "The operator dropped it."
    if queued.due_at:
        retries.give_up(work, queued)


def _find(work: Work, number: int) -> Queued:
    queued = work.db.get(Queued, number, with_for_update=True) if is_row_number(number) else None
    if queued is None or queued.sent_at:
        raise NotFound(f"There is no unsent mail {number}, so nothing was changed. See `vho mail list`.")
    return queued
