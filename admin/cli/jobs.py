import click

from admin.cli.common import runtime
from vho.jobs import schedule, scheduler
from vho.refusals import Refusal


@click.group()
def jobs() -> None:
    """The scheduled jobs. `vho serve` runs them itself; under another web server, run them with this."""


@jobs.command()
@click.option("--once", is_flag=True, help="Run what is due now, then stop: for cron or a systemd timer.")
def run(once: bool) -> None:
    """Run the scheduled jobs until stopped. Several nodes may do so: each job still runs once."""
    if not once:
        scheduler.run_until_stopped(runtime())
    elif failed := schedule.run_due(runtime()):
        raise Refusal(f"These jobs failed: {', '.join(failed)}.")
