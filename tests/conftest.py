import os
import shutil
from dataclasses import replace

import pytest
from click.testing import CliRunner
from hypothesis import settings as hypothesis_settings

from admin.cli import main
from tests.support.instances import CHEAP_HASHES, Clock, make_template
from tests.support.mail import MailServer
from tests.support.postgres import Postgres
from vho.core.settings import loading
from vho.operations import instance

pytest_plugins = ["tests.support.site", "tests.support.slapd"]


hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--database", choices=["sqlite", "postgres"], default="sqlite", help="where every test runs")
    parser.addoption("--long", action="store_true", help="also run the tests at full size")


def pytest_generate_tests(metafunc):
    """A test marked `postgres` runs on both databases, whichever the others run on."""
    if "database" in metafunc.fixturenames and metafunc.definition.get_closest_marker("postgres"):
        kinds = {metafunc.config.getoption("database"), "postgres"}
        metafunc.parametrize("database", sorted(kinds, reverse=True), indirect=True)


def pytest_collection_modifyitems(config, items):
    wanted = {"real_metadata": os.environ.get("VHO_TEST_METADATA"), "long": config.getoption("long")}
    left_out = [item for item in items if any(item.get_closest_marker(m) and not on for m, on in wanted.items())]
    config.hook.pytest_deselected(items=left_out)
    items[:] = [item for item in items if item not in left_out]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("VHO_TEST_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"No test may be skipped here: {report.longrepr}"
    return report


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture
def database(request):
    return getattr(request, "param", request.config.getoption("database"))


@pytest.fixture
def empty_database_url(request, database):
    """None stands for the default SQLite file."""
    return request.getfixturevalue("postgres").create() if database == "postgres" else None


@pytest.fixture(scope="session")
def sqlite_template(tmp_path_factory):
    return make_template(tmp_path_factory.mktemp("template"))


@pytest.fixture(scope="session")
def postgres_template(tmp_path_factory, postgres):
    return make_template(tmp_path_factory.mktemp("template"), database_url=postgres.create())


@pytest.fixture
def home(request, database, tmp_path):
    """A new instance folder at BASE_URL, with an empty database of its own."""
    folder = shutil.copytree(request.getfixturevalue(f"{database}_template"), tmp_path / "instance")
    if database == "sqlite":
        yield folder
        return
    server, file = request.getfixturevalue("postgres"), folder / loading.FILE_NAME
    template_url = loading.load(folder).database_url
    url = server.create(template_url)
    file.write_text(file.read_text().replace(template_url, url))
    yield folder
    server.drop(url)


@pytest.fixture
def mail_server():
    """A test that names this fixture has a runtime that sends its mail here. Others have no mail server."""
    with MailServer() as server:
        yield server


@pytest.fixture
def runtime(request, home, clock):
    """Change settings with @pytest.mark.settings(saml={"cipher": "aes128-gcm"})."""
    opened = instance.open_runtime(home, clock=clock)
    written = opened.settings.model_dump(exclude_unset=True) | {"passwords": CHEAP_HASHES}
    if "mail_server" in request.fixturenames:
        written["mail"] = request.getfixturevalue("mail_server").settings
    for mark in reversed(list(request.node.iter_markers("settings"))):
        written |= mark.kwargs
    yield replace(opened, settings=loading.checked(written))
    opened.waits.take()  # Or they would be stored during another test.
    opened.engine.dispose()


@pytest.fixture
def vho(runtime):
    """Runs the command in this process, on the runtime's clock. Returns click's result, and checks its exit status."""

    def run(*arguments, input=None, status=0):
        result = CliRunner().invoke(main, list(map(str, arguments)), input=input, obj=runtime, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run
