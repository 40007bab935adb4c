"""Mail that should have gone out by now, for the administrators who are waiting on it."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import func, select

from vho.outbox import Queued
from vho.people.models import Person
from vho.work import Work

PATIENCE = timedelta(minutes=5)
"""Age counts, not a recorded failure: if no job runs, nothing is ever tried."""


@dataclass(frozen=True)
class Backlog:
    count: int
    since: datetime
    failure: str | None
    """The oldest mail's, and only for the operator, who can act on it."""


def seen_by_actor(work: Work) -> Backlog | None:
    """Only the operator's count has mail that belongs to no person, such as a recovery that anyone can ask for."""
    late = select(func.count().over(), Queued.created_at, Queued.failure).where(
        Queued.due_at.is_not(None), Queued.created_at <= work.now - PATIENCE
    )
    if not work.actor.is_operator:
        places = {grant.organisation_id for grant in work.actor.grants}
        late = late.join(Person, Person.id == Queued.person_id).where(Person.organisation_id.in_(places))
    if oldest := work.execute(late.order_by(Queued.id).limit(1)).first():
        count, since, failure = oldest
        return Backlog(count, since, failure if work.actor.is_operator else None)
    return None
