"""What joining a cohort brings with it."""

from dataclasses import replace

from sqlalchemy import select

from vho import audit
from vho.actors import Right
from vho.people.accounts import Account
from vho.people.cohort_models import Cohort, CohortGroup, CohortMember
from vho.people.details import Details
from vho.people.group_models import Membership
from vho.phrases import _
from vho.refusals import NotFound
from vho.storage import upsert
from vho.work import Work


def find(work: Work, cohort_id: int) -> Cohort:
    cohort = work.db.get(Cohort, cohort_id) if 0 < cohort_id < 2**63 else None
    if cohort is None or not work.actor.may(Right.SEE_PEOPLE, cohort.organisation_id):
        raise NotFound(_("There is no such cohort."))
    return cohort


def cohort_of(work: Work, account: Account) -> Cohort | None:
    return work.db.scalar(select(Cohort).join(CohortMember).where(CohortMember.person_id == account.id))


def with_defaults(cohort: Cohort, typed: Details) -> Details:
    return replace(
        typed,
        vouched_by=typed.vouched_by.strip() or cohort.sponsor_name,
        affiliations=cohort.affiliations if typed.affiliations is None else typed.affiliations,
        starts=typed.starts.strip() or cohort.starts_on.isoformat(),
        expires=typed.expires.strip() or cohort.ends_on.isoformat(),
    )


def admit(work: Work, cohort: Cohort, account: Account) -> None:
    """The person leaves any other cohort, and joins this one's groups."""
    work.actor.require(Right.MANAGE_PEOPLE, account.organisation_id)
    if cohort.organisation_id != account.organisation_id:
        raise NotFound(_("There is no such cohort."))
    member = upsert(work.connection, CohortMember).values(person_id=account.id, cohort_id=cohort.id)
    work.execute(member.on_conflict_do_update(index_elements=["person_id"], set_={"cohort_id": cohort.id}))
    for group_id in (
        work.execute(select(CohortGroup.group_id).where(CohortGroup.cohort_id == cohort.id)).scalars().all()
    ):
        work.execute(
            upsert(work.connection, Membership).values(person_id=account.id, group_id=group_id).on_conflict_do_nothing()
        )
    audit.record(
        work,
        audit.Event.COHORT_JOINED,
        username=account.username,
        organisation=account.organisation_slug,
        cohort=cohort.name,
    )
