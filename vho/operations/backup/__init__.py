"""Backups: one archive of the whole instance, a journal of what happened after it, and the way back."""

from datetime import datetime

from sqlalchemy import select

from vho.core.work import Work
from vho.operations.instance import Instance


def last_backup_at(work: Work) -> datetime | None:
    """The moment that the newest finished backup shows, whether the job or the command made it."""
    return work.execute(select(Instance.backed_up_at)).scalar()
