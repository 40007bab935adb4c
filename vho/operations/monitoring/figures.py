"""Queries that the metrics and `vho check` share."""

from collections.abc import Iterable
from datetime import datetime, time, timedelta

from sqlalchemy import func, select

from vho.core.leases import Lease, is_ahead
from vho.core.outbox import Queued
from vho.core.work import Work
from vho.models.directories import Directory
from vho.models.people import Organisation
from vho.operations.instance import Instance
from vho.provisioning.scim import tokens


def outbox(work: Work) -> tuple[int, timedelta]:
    """How many mails wait, and how long the oldest has."""
    waiting = select(func.count(), func.min(Queued.created_at)).where(Queued.due_at.is_not(None))
    count, oldest = work.execute(waiting).one()
    return count, work.now - (oldest or work.now)


def last_backup_at(work: Work) -> datetime | None:
    """When the newest complete backup was taken, by the job or by the command."""
    return work.execute(select(Instance.backed_up_at)).scalar()


def jobs_due(work: Work, names: Iterable[str]) -> dict[str, datetime]:
    """When each job is next due. One that has never run on a correct clock is due since the instance was created."""
    leases = {row.name: row.until for row in work.execute(select(Lease.name, Lease.until).where(~is_ahead(work)))}
    first = work.db.scalars(select(Instance.created_at)).one()
    return {name: leases.get(f"job {name}", first) for name in names}


def directories(work: Work) -> list[Directory]:
    """The directories of organisations that are not suspended."""
    serving = select(Directory).join(Organisation).where(Organisation.suspended_at.is_(None))
    return list(work.db.scalars(serving.order_by(Directory.id)))


def token_ends(work: Work) -> dict[tokens.Token, datetime]:
    """When each valid SCIM token expires."""
    return {
        token: datetime.combine(token.last_day + timedelta(days=1), time(), work.settings.zone)
        for token in tokens.listed(work, None)
        if token.state is tokens.TokenState.WORKING
    }
