"""A plan in numbers: what confirming it would do, and what applying it did."""

from collections import Counter
from dataclasses import dataclass, field

from sqlalchemy import ColumnElement, func, or_, select

from vho.core.work import Work
from vho.models.cohorts import Cohort, CohortMember
from vho.models.imports import Plan, PlanRow
from vho.models.people import Organisation, Person
from vho.people.activation import invitation_filters
from vho.people.activation.invitation_filters import InvitationFilter
from vho.people.lifecycle import lifecycle
from vho.provisioning.plans import serialisation
from vho.provisioning.plans.changes import Action
from vho.provisioning.plans.inviting import Outcome


@dataclass
class Forecast:
    new: int = 0
    without_address: int = 0
    affiliations: Counter[tuple[str, ...]] = field(default_factory=Counter)
    """Of the new people, as their rows give them. Empty for those who get the cohort's, or the default."""
    changed: int = 0
    readdressed: int = 0
    """Have not activated, and get another address."""
    known: int = 0
    """Exist already, changed or not. The next three are counted among them."""
    ended: int = 0
    """And their row gives them no new end date."""
    unactivated: int = 0
    cohorts: Counter[int] = field(default_factory=Counter)
    """By the ID of the cohort that they are in now."""
    room: int | None = None
    """What the quota leaves afterwards."""


@dataclass(frozen=True)
class Result:
    invitations: dict[Outcome, int]
    failed: int
    """Invitations that the mail server has refused since."""
    uninvited: int
    """Have not activated, and have no invitation that works."""
    cohort: Cohort | None
    joined: int
    """Of those who existed already."""


def forecast(work: Work, plan: Plan) -> Forecast:
    found = Forecast()
    people = PlanRow.person_id, Person.activated_at, Person.expires_on, CohortMember.cohort_id
    rows = select(PlanRow.action, PlanRow.content, *people).select_from(PlanRow).outerjoin(Person)
    rows = rows.outerjoin(CohortMember, CohortMember.person_id == Person.id).where(PlanRow.plan_id == plan.id)
    for row in work.execute(rows):
        is_changing = row.action in (Action.CREATE, Action.UPDATE)
        change = serialisation.to_change(row.action, row.content, None) if is_changing else None
        fields = change.fields if change else {}
        if change and row.action == Action.CREATE:
            own = fields.get("affiliations", ("", ""))[1] if change.entry.affiliations else ""
            found.new += 1
            found.without_address += "mail" not in fields
            found.affiliations[tuple(filter(None, own.split(" | ")))] += 1
        elif row.person_id:
            found.known += 1
            found.changed += is_changing
            found.ended += row.expires_on < work.today and "expires" not in fields
            found.unactivated += not row.activated_at
            found.readdressed += "mail" in fields and not row.activated_at
            found.cohorts.update([row.cohort_id] if row.cohort_id else [])
    organisation = work.db.get_one(Organisation, plan.organisation_id)
    if organisation.quota is not None:
        found.room = max(0, organisation.quota - lifecycle.head_count(work, organisation) - found.new)
    return found


def result(work: Work, plan: Plan) -> Result:
    """A plan that an earlier release applied has no outcomes."""
    outcomes = select(PlanRow.invitation, func.count()).where(PlanRow.plan_id == plan.id).group_by(PlanRow.invitation)
    counted = {row[0]: row[1] for row in work.execute(outcomes)}
    has_failed = invitation_filters.matches(work, InvitationFilter.FAILED)
    closed = InvitationFilter.NONE, InvitationFilter.FAILED, InvitationFilter.LAPSED
    lacks_invitation = or_(*(invitation_filters.matches(work, one) for one in closed))
    return Result(
        invitations={outcome: counted[outcome.value] for outcome in Outcome if outcome.value in counted},
        failed=_count(work, plan, PlanRow.invitation == Outcome.INVITED.value, has_failed),
        uninvited=_count(work, plan, PlanRow.number <= plan.done, Person.activated_at.is_(None), lacks_invitation),
        cohort=work.db.get(Cohort, plan.cohort_id) if plan.cohort_id else None,
        joined=_count(work, plan, PlanRow.has_joined.is_(True)),
    )


def _count(work: Work, plan: Plan, *which: ColumnElement[bool]) -> int:
    rows = select(func.count()).select_from(PlanRow).join(Person).where(PlanRow.plan_id == plan.id, *which)
    return int(work.execute(rows).scalar_one())
