"""Post-restore invalidation: voids one-time links, queued mail and TOTP codes, which may have been used since."""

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
from vho.operations.backup.report import ReplayReport, ReportSection
from vho.operations.instance import Instance
from vho.people.mfa.factor_types import FactorType
from vho.people.mfa.totp import STEP_SECONDS
from vho.provisioning.plans import serialisation
from vho.provisioning.plans.plans import PlanState


@dataclass(frozen=True)
class Voided:
    links: int = 0
    mails: int = 0


def unchecked_invalidate(work: Work, made_at: datetime, *, is_moving: bool) -> Voided:
    work.execute(update(Instance).values(backed_up_at=made_at, restored_to=made_at, restored_at=work.now))
    audit.record(work, audit.Event.BACKUP_RESTORED, made_at=made_at.isoformat())
    if is_moving:
        return Voided()
    unchecked_void_totp_codes(work)
    return Voided(
        links=sum(work.execute(delete(table)).rowcount for table in (Link, RoleInvitation, RenewalLink)),
        mails=work.execute(delete(Queued).where(Queued.due_at.is_not(None))).rowcount,
    )


def unchecked_void_totp_codes(work: Work, *conditions: ColumnElement[bool]) -> None:
    """Marks every TOTP time step up to the present as used."""
    step = int(work.now.timestamp()) // STEP_SECONDS
    apps = update(FactorRow).where(FactorRow.kind == FactorType.APP, FactorRow.counter < step, *conditions)
    work.execute(apps.values(counter=step))


def unchecked_stop_imports(work: Work, report: ReplayReport) -> None:
    """Their remaining rows may have been applied after the backup, and the access that they gave revoked again."""
    reason = _("It was under way in a backup that has been restored. Import the file again to finish.")
    for plan in work.db.scalars(select(Plan).where(Plan.state == PlanState.CONFIRMED)):
        plan.state, plan.stopped_for = PlanState.STOPPED.value, serialisation.packed(reason)
        report.add(ReportSection.IMPORTS, plan.title)
