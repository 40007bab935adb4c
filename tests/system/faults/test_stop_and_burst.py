import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from http.client import HTTPConnection
from threading import Event

import pytest

from tests.support.nodes import eventually, has_ended, site_at
from tests.support.peers.processes import listens
from tests.support.programs import free_port
from tests.support.site import PASSWORD, Site, go_through
from tests.support.visitor import Visitor
from vho.core.bulkheads import HASH_THREADS, PASSWORD_CHECKS, Bulkheads
from vho.people.credentials import passwords

HASH_KIB = 19 * 1024


def test_a_stop_lets_a_request_in_flight_finish(runtime, start_node):
    port = free_port()
    node = start_node(site_at(runtime, f"http://localhost:{port}"), port)
    with (
        closing(HTTPConnection("127.0.0.1", port, timeout=30)) as slow,
        closing(HTTPConnection("127.0.0.1", port)) as idle,
    ):
        headers = {"Content-Type": "application/x-www-form-urlencoded", "Content-Length": "13"}
        slow.request("POST", "/saml/sso", b"SAMLRequest=", headers)
        idle.request("GET", "/saml/metadata")
        idle.getresponse().read()
        node.process.terminate()
        eventually(lambda: not listens(port))
        assert idle.sock.recv(1) == b"", "an idle connection does not hold up the stop"
        slow.send(b"x")
        answer = slow.getresponse()
        assert (answer.status, answer.read().strip().endswith(b"</html>")) == (400, True)
        eventually(lambda: has_ended(node.process), seconds=18)


@pytest.mark.skipif(sys.platform != "linux", reason="about glibc's allocator")
def test_a_burst_of_hashes_takes_the_memory_of_a_few(runtime, start_node):
    port = free_port()
    site = site_at(runtime, f"http://localhost:{port}")
    wiki, node = site.service(), start_node(site, port, VHO_PASSWORDS__MEMORY_KIB=str(HASH_KIB))
    form = wiki.ask(Visitor())
    form.submit(username="nobody", password="a guess")
    worker = node.worker
    before = worker.memory_info().rss

    def guess(number):
        fields = form.form_fields | {"username": f"nobody{number}", "password": "a guess"}
        headers = {"X-Forwarded-For": f"192.0.2.{number}"}
        form.visitor.http.post(form.url, fields, headers=headers, timeout=60)
        return worker.memory_info().rss

    with ThreadPoolExecutor(24) as pool:
        peak = max(pool.map(guess, range(24)))
    assert sum(row.details.get("cause") == "unknown_username" for row in site.rows("audit")) == 25
    # The heap can keep a spare block for each hashing thread, and the 24 connections have threads too.
    assert peak - before < (2 * max(2, HASH_THREADS) + 1) * HASH_KIB * 1024


def test_passwords_queue_apart_and_a_full_queue_counts_against_nobody(runtime, monkeypatch):
    places = PASSWORD_CHECKS + 1
    site = Site(replace(runtime, bulkheads=Bulkheads(threads=2 * places)))
    names = [site.person(f"guest{number}").username for number in range(places)]
    site.person()
    wiki, verify, may_go_on = site.service(), passwords.verify, Event()
    signed_in = site.visitor()
    name_id = wiki.sign_on(signed_in).name_id
    *forms, late = [wiki.ask(site.visitor(address=f"192.0.2.{n + 2}")) for n in range(places + 1)]
    hashing = []

    def charged():
        """An attempt counts on four rate limits."""
        return sum(row.failures for row in site.rows("throttles"))

    def slow_verify(*arguments):
        hashing.append(may_go_on)
        may_go_on.wait(60)
        return verify(*arguments)

    monkeypatch.setattr(passwords, "verify", slow_verify)
    with ThreadPoolExecutor(places) as pool:
        try:
            queued = [
                pool.submit(form.submit, username=name, password=PASSWORD)
                for form, name in zip(forms, names, strict=True)
            ]
            eventually(lambda: len(hashing) == HASH_THREADS and site.runtime.bulkheads.passwords._queue)
            eventually(lambda: charged() == 4 * PASSWORD_CHECKS)
            assert wiki.sign_on(signed_in).name_id == name_id
            throttles = site.rows("throttles")
            page = late.submit(username="anna", password=PASSWORD)
            assert (page.status, page.headers["Retry-After"]) == (503, "30")
            assert "your password was not checked" in page.words
            assert (site.rows("throttles"), len(hashing)) == (throttles, HASH_THREADS)
        finally:
            may_go_on.set()
    assert len({wiki.receive(go_through(attempt.result())).name_id for attempt in queued}) == places
    assert wiki.receive(late.submit(username="anna", password=PASSWORD)).name_id == name_id
