"""What has gone wrong for a cohort's people: mail that failed, invitations that lapsed, and purged registrations."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import func, select
from sqlalchemy.orm import aliased

from vho.core.actors import Right
from vho.core.audit import AuditRow, Event
from vho.core.outbox import FailureReason, Mail, Queued
from vho.core.work import Work
from vho.models.cohorts import Cohort, CohortMember
from vho.models.people import Person
from vho.people.activation import invitations
from vho.people.activation.invitations import InvitationState

MOST_NAMED = 200


@dataclass(frozen=True)
class Troubles:
    failed: int
    delayed: int
    lapsed: int
    unreached: int
    """People at whose present address another kind of mail has failed, and none has arrived since."""
    purged_count: int
    purged: list[tuple[str, datetime]]
    """Usernames and times, latest first, as far as the audit log goes back. Without those who were registered again."""


def of(work: Work, cohort: Cohort) -> Troubles:
    work.actor.require(Right.SEE_PEOPLE, cohort.organisation_id)
    state = invitations.state_column(work.now)
    counts = invitations.select_with_invitation(
        func.count().filter(state == InvitationState.FAILED.value),
        func.count().filter(state == InvitationState.WAITING.value, Queued.failure.is_not(None)),
        func.count().filter(state == InvitationState.LAPSED.value),
    ).join(CohortMember, CohortMember.person_id == Person.id)
    pending = counts.where(CohortMember.cohort_id == cohort.id, Person.activated_at.is_(None))
    failed, delayed, lapsed = work.execute(pending).one()
    return Troubles(failed, delayed, lapsed, _unreached(work, cohort), *_purged(work, cohort))


def _unreached(work: Work, cohort: Cohort) -> int:
    later = aliased(Queued)
    has_arrived = select(later.id).where(
        later.person_id == Person.id, later.recipient == Person.mail, later.id > Queued.id, later.sent_at.is_not(None)
    )
    is_given_up = Queued.due_at.is_(None) & Queued.sent_at.is_(None) & (Queued.fault != FailureReason.DROPPED)
    people = select(func.count(Person.id.distinct())).join(CohortMember).join(Queued, Queued.person_id == Person.id)
    people = people.where(CohortMember.cohort_id == cohort.id, Queued.recipient == Person.mail)
    return int(
        work.execute(people.where(is_given_up, Queued.kind != Mail.INVITATION, ~has_arrived.exists())).scalar_one()
    )


def _purged(work: Work, cohort: Cohort) -> tuple[int, list[tuple[str, datetime]]]:
    is_back = select(Person.id).where(
        Person.username == AuditRow.username, Person.organisation_id == cohort.organisation_id
    )
    at = func.max(AuditRow.at)
    purges = (
        select(AuditRow.username, at, func.count().over())
        .where(AuditRow.event == Event.PERSON_ERASED, AuditRow.details["cohort_id"].as_integer() == cohort.id)
        .where(~is_back.exists())
        .group_by(AuditRow.username)
    )
    rows = work.execute(purges.order_by(at.desc(), AuditRow.username).limit(MOST_NAMED)).all()
    return rows[0][2] if rows else 0, [(username, moment) for username, moment, _count in rows]
