"""A VHO that is served from the test's own process, on the test's clock, over a line that can hold an answer back."""

from dataclasses import replace
from threading import Event, Thread

import pytest
from werkzeug.serving import make_server

from tests.support.feeds import publish
from tests.support.site import Site
from tests.system.browser.wiki import Wiki
from vho.core.settings import loading

PATIENCE = 20


class Line:
    def __init__(self):
        self.application, self.holds = None, None

    def hold(self, *, after_redirect):
        """The next form's answer, or the page that it redirects to, until the form has come again."""
        self.holds, self.after_redirect = "POST", after_redirect
        self.is_holding, self.has_come_again = Event(), Event()

    def __call__(self, environ, start_response):
        statuses, method = [], environ["REQUEST_METHOD"]
        if self.holds == "again" and method == "POST":
            self.holds = None
            self.has_come_again.set()
        is_awaited = method == self.holds and environ.get("HTTP_SEC_FETCH_DEST") == "document"
        body = self.application(environ, lambda *answer: statuses.append(answer[0]) or start_response(*answer))
        if is_awaited and method == "POST" and self.after_redirect and statuses[0].startswith("303"):
            self.holds = "GET"
        elif is_awaited:
            self.holds = "again"
            self.is_holding.set()
            self.has_come_again.wait(PATIENCE)
        return body


@pytest.fixture
def line():
    return Line()


@pytest.fixture
def site(runtime, line):
    server = make_server("127.0.0.1", 0, line, threaded=True)
    written = runtime.settings.model_dump(exclude_unset=True) | {"base_url": f"http://localhost:{server.port}"}
    site = Site(replace(runtime, settings=loading.checked(written)))
    line.application = site.application
    Thread(target=server.serve_forever, args=[0.01]).start()
    yield site
    server.shutdown()


@pytest.fixture
def wiki(site):
    with Wiki(site) as service:
        site.entities["research wiki"] = service.metadata()
        publish(site.runtime, service.metadata())
        yield service
