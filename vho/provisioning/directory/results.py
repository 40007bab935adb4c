"""The entries that a sync or a dry run could not apply."""

from dataclasses import dataclass

from vho.core.work import Work
from vho.models.directories import Directory, SyncOutcome, SyncRun
from vho.models.imports import Plan
from vho.provisioning.directory import runs
from vho.provisioning.plans import plans
from vho.provisioning.plans.changes import Action, Change
from vho.provisioning.plans.plans import PlanState

UNAPPLIED = (Action.FAULTY, Action.SKIPPED)
ADOPTION = "adoption"
"""The error key of an entry whose person awaits adoption."""


@dataclass(frozen=True, slots=True)
class Unapplied:
    person: str
    faults: dict[str, str]


def last_done(work: Work, directory: Directory) -> SyncRun | None:
    return runs.latest(work, directory, SyncOutcome.DONE)


def unapplied_count(run: SyncRun) -> int:
    return sum(run.counts.get(action, 0) for action in UNAPPLIED)


def unapplied(work: Work, run: SyncRun) -> list[Unapplied]:
    """Empty once the run's plan has been purged."""
    plan = work.db.get(Plan, run.plan_id) if run.plan_id else None
    if plan is None or plan.state == PlanState.UNFINISHED:
        return []
    changes = [row.change for action in UNAPPLIED for row in plans.rows(work, plan, action, limit=plan.total)]
    return [Unapplied(who(change), {name: str(why) for name, why in change.errors.items()}) for change in changes]


def who(change: Change) -> str:
    entry = change.entry
    return change.person.username if change.person else entry.alias or entry.username or entry.external_id
