"""Backup and restore.

`create` writes one `archive` of the whole instance, and `daily` does so on a schedule. `restore` loads an archive into
an empty instance, and then replays the `journal` of what was revoked after the backup.
"""

from datetime import datetime

from sqlalchemy import select

from vho.core.work import Work
from vho.operations.instance import Instance


def last_backup_at(work: Work) -> datetime | None:
    """When the newest complete backup was taken, by the job or by the command."""
    return work.execute(select(Instance.backed_up_at)).scalar()
