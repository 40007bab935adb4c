"""`vho jobs`: runs the scheduled jobs, and resumes them after a clock leap."""

from dataclasses import asdict
from datetime import datetime

import click

from admin.cli import common
from vho.core import clock_guard
from vho.core.actors import COMMAND
from vho.core.errors import Refusal
from vho.core.work import Work
from vho.operations.jobs import resume as job_resume
from vho.operations.jobs import scheduler

WAITING = (
    "The clock has leapt, so nothing is erased or removed. If the clock is right on every node, "
    "read `vho jobs status`, then run `vho jobs resume --today YYYY-MM-DD`."
)

jobs = common.Noun(
    help="The scheduled jobs. `vho serve` runs them itself; under another web server, run them with this."
)


@jobs.command()
@click.option("--once", is_flag=True, help="Run what is due now, then stop: for cron or a systemd timer.")
def run(once: bool) -> None:
    """Run the scheduled jobs until stopped. Several nodes may do so: each job still runs once."""
    if not once:
        scheduler.run_until_stopped(common.runtime())
        return
    if failed := scheduler.run_once(common.runtime()):
        raise Refusal(f"These jobs failed: {', '.join(failed)}.")
    with common.reading() as work:
        if clock_guard.leap(work):
            click.echo(WAITING, err=True)


@jobs.reads()
def status(work: Work) -> str:
    """Show whether jobs wait after a leap of the clock, and what they would delete by this machine's clock."""
    leap, stakes = clock_guard.leap(work), job_resume.pending_deletions(work)
    record = {
        "waiting": leap is not None,
        "clock": work.now.replace(microsecond=0),
        "leapt_from": leap and leap.start.replace(microsecond=0),
        "leapt_to": leap and leap.end.replace(microsecond=0),
        **{f"{name}_to_delete": count for name, count in asdict(stakes).items()},
    }
    return common.record(record)


@jobs.command()
@common.day_option("--today", required=True, help="Today's date, from a calendar other than this machine's.")
def resume(today: datetime) -> None:
    """Trust the clock again after a leap. The jobs then delete what `vho jobs status` counts, for good."""
    with common.opened() as current:
        has_waited = job_resume.resume(current, COMMAND, today.date())
    click.echo("The jobs go on at their next round." if has_waited else "No job waits.")
