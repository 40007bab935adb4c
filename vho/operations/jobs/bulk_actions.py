"""The `bulk` job: carries out long bulk actions, and resumes interrupted ones."""

from sqlalchemy import select

from vho.core.actors import JOB
from vho.core.runtime import Runtime
from vho.models.bulk import BulkRun
from vho.people.bulk import execution


def run_due(runtime: Runtime) -> None:
    """A run that fails does not hold up the others."""
    with runtime.reading(JOB) as work:
        run_ids = work.execute(select(BulkRun.id).where(execution.NEEDS_NO_READER).order_by(BulkRun.id)).scalars().all()
    failures = []
    for run_id in run_ids:
        try:
            execution.carry_out(runtime, run_id)
        except Exception as error:
            failures.append(error)
    if failures:
        raise failures[0]
