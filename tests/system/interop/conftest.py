"""One served VHO and each real service twice: once sending unsigned requests, and once signed ones."""

from contextlib import ExitStack

import pytest

from tests.support.guests import Guest, register
from tests.support.interop import KINDS, World
from tests.support.served import Served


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
