"""`vho serve`: runs the web server and the scheduler."""

from dataclasses import replace
from functools import partial

import click

import wsgi
from admin.cli import common
from admin.serving import server
from vho.core.bulkheads import Bulkheads
from vho.core.settings.server import split_bind


def _checked_bind(_context: click.Context, _option: click.Parameter, bind: str | None) -> str | None:
    try:
        return bind if bind is None or split_bind(bind) else None
    except ValueError as fix:
        raise click.BadParameter(f"{fix}.") from None


@click.command()
@click.option("--bind", metavar="HOST:PORT", callback=_checked_bind, help="Overrides the setting server.bind.")
@click.option("--workers", type=click.IntRange(1, 256), metavar="N", help="Overrides the setting server.workers.")
def serve(bind: str | None, workers: int | None) -> None:
    """Run the web applications and the scheduled jobs, until Ctrl-C or SIGTERM."""
    runtime = common.runtime()
    workers = workers or runtime.settings.server.workers
    runtime = replace(runtime, bulkheads=Bulkheads(threads=server.CONNECTIONS // workers))
    bind = bind or server.default_bind(runtime.settings)
    server.run(
        runtime,
        wsgi.build(runtime),
        bind=bind,
        workers=workers,
        announce=partial(click.echo, f"Serving {runtime.settings.base_url} on {bind}"),
    )
