"""One served VHO and each real service twice: once sending unsigned requests, and once signed ones."""

from contextlib import ExitStack

import pytest

from tests.interop.guests import Guest, register
from tests.peers.federation import Federation
from tests.peers.pysaml2 import Pysaml2SP
from tests.peers.shibboleth import ShibbolethSP
from tests.peers.simplesamlphp import SimpleSamlSP
from tests.support.served import Served
from tests.support.visitor import Visitor

KINDS = [ShibbolethSP, SimpleSamlSP, Pysaml2SP]


class World:
    def __init__(self, served, folder, stack):
        self.served = served
        self.idp_metadata = Visitor().get(served.entity_id).response.content
        self._federation = Federation(folder)
        self._stack = stack
        self._services = {}
        self._federation.publish([self.idp_metadata])
        self._federation.join(served)

    def services(self, *, signs_requests=False):
        """One of each kind, started at the first need."""
        if signs_requests not in self._services:
            self._services[signs_requests] = {
                kind: self._stack.enter_context(kind(self.idp_metadata, signs_requests=signs_requests))
                for kind in KINDS
            }
        return self._services[signs_requests]

    def publish(self, services, *requested, **registration):
        """From now on the feed holds these services, registered as in `Service.metadata`."""
        self.publish_metadata(*(service.metadata(requested, **registration) for service in services))

    def publish_metadata(self, *entities):
        self._federation.publish(entities)
        try:
            self.served.run("source", "refresh")
        except AssertionError as refused:
            # One test's services often replace most of another's.
            if "held back" not in str(refused):
                raise
            self.served.run("source", "accept", "federation")


@pytest.fixture(scope="package")
def world(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("interop")
    on_postgres = request.config.getoption("database") == "postgres"
    database_url = request.getfixturevalue("postgres").create() if on_postgres else None
    with Served(folder / "instance", database_url=database_url) as served, ExitStack() as stack:
        yield World(served, folder, stack)


@pytest.fixture(params=KINDS)
def kind(request):
    return request.param


@pytest.fixture
def service(services, kind):
    """Each module has a `services` fixture that publishes them as it needs."""
    return services[kind]


@pytest.fixture(scope="package")
def student(world):
    return register(world.served, "gyozo", "--mail-verified", "--affiliation", "student")


@pytest.fixture
def guest(student):
    return Guest(student)
