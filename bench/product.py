"""The product as an operator runs it, with default settings, one guest and the benchmark's service in a signed feed."""

import tempfile
from contextlib import contextmanager
from pathlib import Path

from bench.client import PASSWORD, PERSON, USERNAME, Client, service_metadata
from tests.support.peers.federation import Federation
from tests.support.served import Served
from tests.support.visitor import Visitor

WITH_BYTECODE = {"PYTHONDONTWRITEBYTECODE": ""}
"""An installed product is compiled once, and not at each start."""


@contextmanager
def running(*, database_url=None):
    # /tmp is often held in memory, which would make the database's writes look cheaper than they are.
    with (
        tempfile.TemporaryDirectory(prefix="vho-bench-", dir="/var/tmp") as folder,
        Served(
            Path(folder) / "instance", database_url=database_url, workers=2, cheap_hashes=False, settings=WITH_BYTECODE
        ) as served,
    ):
        federation = Federation(Path(folder))
        federation.publish([service_metadata()])
        federation.join(served)
        details = ["--given-name", *PERSON["givenName"], "--surname", *PERSON["sn"], "--mail", *PERSON["mail"]]
        served.run(
            "user", "add", USERNAME, "--org", "uni", *details, "--mail-verified", "--password-stdin", input=PASSWORD
        )
        client = Client(Visitor().get(served.entity_id).response.content)
        client.sign_in("accept", "accept")
        yield served, federation, client
