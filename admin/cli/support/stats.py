"""`vho stats`: the daily usage report for the federation."""

from datetime import datetime, timedelta

import click

from admin.cli import common
from vho.support.statistics import report


@click.command()
@common.day_option("--date", "asked", help="A day in the instance's time zone. By default yesterday.")
def stats(asked: datetime | None) -> None:
    """Print one day's usage report for the federation (HREF 2.3). It names nobody."""
    with common.reading() as work:
        day = asked.date() if asked else work.today - timedelta(days=1)
        text = report.of(work, day)
    if work.settings.statistics.api_key is None:
        click.echo("Set statistics.api_key to the federation's key before you send this.", err=True)
    if day >= work.today:
        click.echo(f"{day} is not over in {work.settings.timezone}, so these figures are not complete.", err=True)
    click.echo(text, nl=False)
