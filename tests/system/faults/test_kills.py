"""One server on SQLite is killed during first sign-ons."""

import random
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
import requests

from tests.support.feeds import publish
from tests.support.nodes import assert_stored, eventually, site_at
from tests.support.programs import free_port
from tests.support.saml import service_xml
from tests.support.site import Service
from tests.support.visitor import Visitor

GUESTS = ("anna", "bela")
MOST_PER_ROUND = 8


@pytest.fixture
def database():
    return "sqlite"


@pytest.mark.parametrize("kills", [3, pytest.param(100, marks=pytest.mark.long)])
def test_no_identifier_that_a_service_received_is_lost_or_changed(runtime, start_node, kills):
    port, chance = free_port(), random.Random(kills)
    site = site_at(runtime, f"http://localhost:{port}")
    services = [Service(site, f"https://s{n}.example.org/sp", None) for n in range(kills * MOST_PER_ROUND)]
    publish(site.runtime, *(service_xml(service.entity_id) for service in services))
    browsers = {site.person(username).username: Visitor() for username in GUESTS}
    received, visited = {}, dict.fromkeys(GUESTS, 0)

    def visit_new_services(username):
        """Each round begins with the sign-on that the last kill cut short."""
        with suppress(requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
            for service in services[visited[username] :][:MOST_PER_ROUND]:
                received[username, service.entity_id] = service.sign_on(browsers[username], username).name_id
                visited[username] += 1

    node = start_node(site, port)
    with ThreadPoolExecutor(len(GUESTS)) as pool:
        for _ in range(kills):
            before = len(received)
            guests = [pool.submit(visit_new_services, username) for username in GUESTS]
            eventually(lambda before=before, guests=guests: len(received) > before or guests[0].done())
            time.sleep(chance.uniform(0, 0.05))
            node.kill()
            for guest in guests:
                guest.result()
            assert len(received) > before, node.log.read_text()
            node.start()

    assert_stored(site, received)
    for (username, entity_id), name_id in received.items():
        assert Service(site, entity_id, None).sign_on(browsers[username], username).name_id == name_id
    with runtime.reading() as work:
        assert work.connection.exec_driver_sql("PRAGMA integrity_check").scalar() == "ok"
