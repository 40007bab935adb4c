"""Two nodes behind the shipped nginx site, on one PostgreSQL, serve a real Shibboleth SP."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from itertools import count, islice

import pytest
import requests

from tests.support.feeds import publish
from tests.support.guests import PASSWORD, Guest
from tests.support.instances import CHEAP_HASHES, make_template
from tests.support.nginx import Pinned, nginx
from tests.support.nodes import assert_stored, eventually, site_at
from tests.support.peers.names import PERSISTENT
from tests.support.peers.service import Rejected
from tests.support.peers.shibboleth import ShibbolethSP
from tests.support.postgres import Postgres
from tests.support.programs import free_port
from vho.core.settings import loading
from vho.operations import instance


@pytest.fixture
def own_postgres():
    """Tuned carelessly: a crash loses the last ten seconds of any client that does not insist."""
    with Postgres() as server:
        server.execute("ALTER SYSTEM SET synchronous_commit = off")
        server.execute("ALTER SYSTEM SET wal_writer_delay = '10s'")
        server.execute("SELECT pg_reload_conf()")
        yield server


@pytest.fixture
def site(own_postgres, tmp_path):
    runtime = instance.open_runtime(make_template(tmp_path, database_url=own_postgres.create()))
    settings = loading.checked(runtime.settings.model_dump(exclude_unset=True) | {"passwords": CHEAP_HASHES})
    yield site_at(replace(runtime, settings=settings), f"https://localhost:{free_port()}")
    runtime.engine.dispose()


def guest_of(site, username):
    guest = Guest(username)
    guest.browser.http.mount(site.url, Pinned())
    return guest


class Load:
    """Two browsers at a time, each a new guest's, while the test allows more."""

    def __init__(self, site, service):
        self.site, self.service, self.received, self.statuses = site, service, {}, set()
        self.numbers = count()
        self.stopping = threading.Event()

    def sign_on(self, username):
        guest = guest_of(self.site, username)
        guest.browser.http.hooks["response"].append(lambda reply, **_: self.statuses.add(reply.status_code))
        return guest.visit(self.service, name_id_format=PERSISTENT).received.name_id.value

    @contextmanager
    def running(self):
        """The block begins when a guest has just got through, and others are on their way."""
        self.stopping.clear()
        before = len(self.received)
        usernames = [self.site.person(f"guest{n}", password=PASSWORD).username for n in islice(self.numbers, 8)]
        with ThreadPoolExecutor(2) as pool:
            browsers = [pool.submit(self._browse, usernames[start::2]) for start in range(2)]
            try:
                eventually(lambda: len(self.received) > before)
                yield
            finally:
                self.stopping.set()
            for browser in browsers:
                browser.result()

    def _browse(self, usernames):
        for username in usernames:
            while (username, self.service.entity_id) not in self.received and not self.stopping.is_set():
                try:
                    self.received[username, self.service.entity_id] = self.sign_on(username)
                except Rejected:
                    raise
                except (AssertionError, requests.RequestException):  # `statuses` tells what the guest met.
                    self.stopping.wait(0.2)


def test_service_resumes_with_the_same_identifiers_after_a_node_and_the_database_die(site, own_postgres, start_node):
    nodes = {node.port: node for node in (start_node(site), start_node(site))}
    browser = guest_of(site, None).browser
    with (
        nginx(int(site.url.rpartition(":")[2]), nodes) as access_log,
        ShibbolethSP(browser.get(f"{site.url}/saml/metadata").response.content) as service,
    ):
        publish(site.runtime, service.metadata(["eduPersonTargetedID"]))
        load = Load(site, service)
        slow = guest_of(site, site.person("slow", password=PASSWORD).username)
        form = slow.browser.get(service.login_url(name_id_format=PERSISTENT))
        began_on = eventually(lambda: re.search(r'/saml/sso .*node="127.0.0.1:(\d+)"', access_log.read_text()))

        with load.running():
            nodes.pop(int(began_on[1])).kill()
            load.received["slow", service.entity_id] = slow.go_on(form, service).received.name_id.value
        (survivor,) = nodes.values()
        worker = survivor.worker

        with load.running():
            own_postgres.crash()
            page = browser.get(service.login_url())
            assert (page.status, page.heading) == (503, "The service is unavailable for the moment")
        # On a busy machine the scheduler may meet the outage at its start, rather than in a job.
        eventually(lambda: "vho.operations.jobs" in survivor.log.read_text())
        own_postgres.start()

        assert_stored(site, load.received)
        assert slow.visit(service, name_id_format=PERSISTENT).steps == [], "the session has survived both"
        for (username, _service), name_id in load.received.items():
            assert load.sign_on(username) == name_id
        assert load.statuses <= {200, 302, 303, 502, 503}
        assert survivor.worker == worker

        def next_import_round():
            return [row.until for row in site.rows("leases") if row.name == "job imports"]

        seen = next_import_round()
        eventually(lambda: next_import_round() != seen)
