"""One served VHO on localhost, one service on 127.0.0.1, and a browser profile for each test."""

from dataclasses import replace
from itertools import count

import pytest

from tests.support.chromium import chromium, new_page  # noqa: F401
from tests.support.feeds import publish
from tests.support.served import CHEAP_HASHES, Served
from tests.support.site import Site
from tests.system.browser.guest import Guest
from tests.system.browser.wiki import Wiki
from vho.core.i18n import LANGUAGES
from vho.federation import sources, store
from vho.operations import instance


@pytest.fixture(scope="package")
def served(tmp_path_factory, chromium):  # noqa: F811
    with Served(tmp_path_factory.mktemp("browser") / "instance") as server:
        yield server


@pytest.fixture(scope="package")
def site(served):
    """The served instance's data, which is quicker to arrange here than by the command."""
    with pytest.MonkeyPatch.context() as patch:
        for name, value in CHEAP_HASHES.items():
            patch.setenv(name, value)
        runtime = instance.open_runtime(served.home)
    yield Site(runtime)
    runtime.engine.dispose()


@pytest.fixture(autouse=True)
def no_institutions_left(site):
    """While a source lists one, /admin asks for a choice instead of going straight to our own sign-in page."""
    yield
    with site.runtime.reading() as work:
        listing = {listed.source for listed in store.list_identity_providers(work)}
    for name in listing:
        sources.remove(site.runtime, name)


@pytest.fixture
def earlier(site):
    """The same site, with its clock set back by this much."""
    return lambda interval: Site(replace(site.runtime, clock=lambda: site.runtime.clock() - interval))


@pytest.fixture(scope="package")
def wiki(site):
    with Wiki(site) as service:
        publish(site.runtime, service.metadata())
        yield service


@pytest.fixture(scope="package")
def usernames():
    return (f"anna.pelda{number}" for number in count(1))


@pytest.fixture
def username(usernames):
    return next(usernames)


@pytest.fixture
def guest(new_page):  # noqa: F811
    return Guest(new_page())


@pytest.fixture(params=LANGUAGES)
def reader(request, new_page):  # noqa: F811
    """A guest whose browser asks for each of our languages in turn."""
    return Guest(new_page(language=request.param), request.param)
