"""`vho demo`: serves a temporary instance with made-up data."""

import os
import tempfile
from functools import partial
from pathlib import Path

import click

import wsgi
from admin.demo import federation, mailbox, pages, people
from admin.serving import server
from vho.operations.instance import creation, open_runtime


@click.command()
@click.option("--port", type=click.IntRange(1, 65535), default=8080, show_default=True, metavar="N")
def demo(port: int) -> None:
    """Try VHO on loopback, with made-up people and two services. Everything is removed when it stops."""
    server.require_free("127.0.0.1", port)
    for name in [name for name in os.environ if name.upper().startswith("VHO_")]:
        del os.environ[name]  # They are meant for a real instance, and may name its database.
    with tempfile.TemporaryDirectory(prefix="vho-demo-") as folder, mailbox.running(Path(folder)):
        creation.create(Path(folder), {"base_url": f"http://localhost:{port}", "scope": "vho.example.org"})
        runtime = open_runtime(Path(folder))
        founded = federation.create(runtime)
        cast = people.populate(runtime, founded)
        site = pages.mount(wsgi.build(runtime), runtime, founded, cast)
        announce = partial(_announce, runtime.settings.base_url, founded, cast)
        server.run(runtime, site, bind=f"127.0.0.1:{port}", workers=1, announce=announce)


def _announce(base_url: str, founded: federation.Federation, cast: people.Activations) -> None:
    places = {
        "Start here": founded.url,
        **{str(service.name): service.url for service in founded.services.values()},
        "Administration": f"{base_url}/admin",
        "The demo’s mail": f"{founded.url}/mail",
        "An activation link": cast.activation_url,
    }
    lines = [
        "The VHO demo is running. Ctrl-C stops it and removes everything.\n",
        *(f"  {place:25}{url}" for place, url in places.items()),
        f"\nEveryone's password: {people.PASSWORD}\n",
        *(f"  {username:25}{who}" for username, who in people.LOGINS.items()),
    ]
    click.echo("\n".join(lines))
