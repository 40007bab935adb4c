"""What works only once may have been used after the backup, so a restore voids it."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, delete, select, update

from vho import audit
from vho.backup.report import Kind as Repeated
from vho.backup.report import Replayed
from vho.instance import Instance
from vho.intake import storing
from vho.intake.planning import State
from vho.outbox import Queued
from vho.people.cohort_models import RenewalLink
from vho.people.factor_models import FactorRow
from vho.people.factors.apps import STEP_SECONDS
from vho.people.factors.kinds import Kind
from vho.people.models import Link
from vho.people.plan_models import Plan
from vho.people.role_models import RoleInvitation
from vho.phrases import _
from vho.work import Work


@dataclass(frozen=True)
class Voided:
    links: int = 0
    mails: int = 0


def settle(work: Work, made_at: datetime, *, is_moving: bool) -> Voided:
    work.execute(update(Instance).values(backed_up_at=made_at, restored_to=made_at, restored_at=work.now))
    audit.record(work, audit.Event.BACKUP_RESTORED, made_at=made_at.isoformat())
    if is_moving:
        return Voided()
    void_app_codes(work)
    return Voided(
        links=sum(work.execute(delete(table)).rowcount for table in (Link, RoleInvitation, RenewalLink)),
        mails=work.execute(delete(Queued).where(Queued.due_at.is_not(None))).rowcount,
    )


def void_app_codes(work: Work, *whose: ColumnElement[bool]) -> None:
    step = int(work.now.timestamp()) // STEP_SECONDS
    apps = update(FactorRow).where(FactorRow.kind == Kind.APP, FactorRow.counter < step, *whose)
    work.execute(apps.values(counter=step))


def stop_imports(work: Work, done: Replayed) -> None:
    """Their remaining rows may have been applied since, and what those gave withdrawn again."""
    reason = storing.packed(_("It was under way in a backup that has been restored. Import the file again to finish."))
    for plan in work.db.scalars(select(Plan).where(Plan.state == State.CONFIRMED)):
        plan.state, plan.stopped_for = State.STOPPED.value, reason
        done.note(Repeated.IMPORTS, plan.title)
