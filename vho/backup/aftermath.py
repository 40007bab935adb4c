"""What works only once may have been used after the backup, so a restore voids it."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import delete, update

from vho import audit
from vho.instance import Instance
from vho.outbox import Queued
from vho.people.cohort_models import RenewalLink
from vho.people.factor_models import FactorRow
from vho.people.factors.apps import STEP_SECONDS
from vho.people.factors.kinds import Kind
from vho.people.models import Link
from vho.people.role_models import RoleInvitation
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
    step = int(work.now.timestamp()) // STEP_SECONDS
    work.execute(update(FactorRow).where(FactorRow.kind == Kind.APP, FactorRow.counter < step).values(counter=step))
    return Voided(
        links=sum(work.execute(delete(table)).rowcount for table in (Link, RoleInvitation, RenewalLink)),
        mails=work.execute(delete(Queued).where(Queued.due_at.is_not(None))).rowcount,
    )
