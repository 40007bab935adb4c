"""The `imports` and `plans` jobs: apply confirmed import plans, resume interrupted ones, and delete old ones."""

from datetime import timedelta

from sqlalchemy import select, update

from vho.core import batching
from vho.core.actors import JOB
from vho.core.runtime import Runtime
from vho.models.imports import Plan
from vho.provisioning.entries import SourceType
from vho.provisioning.plans import apply, plans
from vho.provisioning.plans.plans import PlanState

ABANDONED_AFTER = timedelta(seconds=5)
DRAFTS_KEPT = timedelta(days=1)
KEPT = {SourceType.FILE: timedelta(days=60), SourceType.DIRECTORY: timedelta(days=7)}


def apply_due(runtime: Runtime) -> None:
    """A plan that fails does not hold up the others."""
    with runtime.reading(JOB) as work:
        is_idle = Plan.worked_at.is_(None) | (Plan.worked_at <= work.now - ABANDONED_AFTER)
        due = select(Plan.id).where(Plan.state == PlanState.CONFIRMED, is_idle).order_by(Plan.id)
        plan_ids = work.execute(due).scalars().all()
    failures = []
    for plan_id in plan_ids:
        try:
            apply.run(runtime, plan_id, yielding=True)
        except Exception as error:
            failures.append(error)
    if failures:
        raise failures[0]


def purge(runtime: Runtime) -> None:
    """Plans hold personal data, so each is deleted as soon as it is of no more use."""
    with runtime.writing(JOB) as work:
        stale = Plan.state.in_([PlanState.UNFINISHED, PlanState.DRAFT]) & (Plan.made_at <= work.now - DRAFTS_KEPT)
        stale |= (Plan.state == PlanState.UNFINISHED) & Plan.worked_at.is_not(None)
        for kind, kept in KEPT.items():
            stale |= (Plan.kind == kind) & (Plan.state != PlanState.CONFIRMED) & (Plan.worked_at <= work.now - kept)
        hiding = update(Plan).where(stale).values(state=PlanState.UNFINISHED.value, worked_at=work.now)
        plan_ids = list(work.execute(hiding.returning(Plan.id)).scalars())
    for _round in batching.rounds(runtime):
        if not plan_ids:
            return
        with runtime.writing(JOB) as work:
            if plans.unchecked_delete_batch(work, plan_ids[-1]):
                plan_ids.pop()
