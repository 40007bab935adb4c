"""What works only once may have been used after the backup, so a restore voids it."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, delete, select, update

from vho.core import audit
from vho.core.i18n import _
from vho.core.outbox import Queued
from vho.core.work import Work
from vho.models.cohorts import RenewalLink
from vho.models.imports import Plan
from vho.models.mfa import FactorRow
from vho.models.people import Link
from vho.models.roles import RoleInvitation
from vho.operations.backup.report import Replayed
from vho.operations.backup.report import ReportSection as Repeated
from vho.operations.instance import Instance
from vho.people.mfa.factor_types import FactorType
from vho.people.mfa.totp import STEP_SECONDS
from vho.provisioning.plans import serialisation
from vho.provisioning.plans.plans import PlanState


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
    apps = update(FactorRow).where(FactorRow.kind == FactorType.APP, FactorRow.counter < step, *whose)
    work.execute(apps.values(counter=step))


def stop_imports(work: Work, done: Replayed) -> None:
    """Their remaining rows may have been applied since, and what those gave withdrawn again."""
    reason = serialisation.packed(
        _("It was under way in a backup that has been restored. Import the file again to finish.")
    )
    for plan in work.db.scalars(select(Plan).where(Plan.state == PlanState.CONFIRMED)):
        plan.state, plan.stopped_for = PlanState.STOPPED.value, reason
        done.note(Repeated.IMPORTS, plan.title)
