"""The jobs, after a test has moved the clock by more than they believe."""

from vho.core import clock_guard
from vho.operations.jobs import schedule


def time_has_passed(runtime):
    """As if the jobs had run all along, or the operator had resumed them."""
    with runtime.writing() as work:
        clock_guard.unchecked_trust(work)


def run_jobs(runtime, *names):
    """One round of the named jobs, or of all."""
    assert set(names) <= {job.name for job in schedule.JOBS}
    assert schedule.run_due(runtime, [job for job in schedule.JOBS if job.name in names or not names]) == []
