import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from threading import Event

import pytest
from werkzeug.test import Client

from admin.serving.lanes import Lanes
from tests.support.nodes import eventually, has_ended, site_at
from tests.support.peers.processes import listens
from tests.support.programs import free_port
from tests.support.site import PASSWORD
from tests.support.visitor import Visitor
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
    assert peak - before < (2 * passwords.AT_ONCE + 1) * HASH_KIB * 1024


def test_passwords_queue_apart_and_a_full_queue_counts_against_nobody(site, monkeypatch):
    site.person()
    wiki, verify, may_go_on, places = site.service(), passwords.verify, Event(), passwords.AT_ONCE + 1
    lanes = site.application = Lanes(site.application, 1, most_attempts=places)
    signed_in = site.visitor()
    name_id = wiki.sign_on(signed_in).name_id
    *forms, late = [wiki.ask(site.visitor(address=f"192.0.2.{n + 2}")) for n in range(places + 1)]
    hashing = []

    def slow_verify(*arguments):
        hashing.append(may_go_on)
        may_go_on.wait(60)
        return verify(*arguments)

    monkeypatch.setattr(passwords, "verify", slow_verify)
    with ThreadPoolExecutor(places) as pool:
        try:
            queued = [pool.submit(form.submit, username="anna", password=PASSWORD) for form in forms]
            eventually(lambda: len(hashing) == passwords.AT_ONCE and lanes.room_for_attempts._value == 0)
            assert wiki.sign_on(signed_in).name_id == name_id
            throttles = site.rows("throttles")
            page = late.submit(username="anna", password=PASSWORD)
            assert (page.status, page.headers["Retry-After"]) == (503, "30")
            assert "your password was not checked" in page.words
            assert (site.rows("throttles"), len(hashing)) == (throttles, passwords.AT_ONCE)
        finally:
            may_go_on.set()
    assert {wiki.receive(attempt.result()).name_id for attempt in queued} == {name_id}
    assert wiki.receive(late.submit(username="anna", password=PASSWORD)).name_id == name_id


@pytest.mark.parametrize(
    ("path", "kind", "body", "is_attempt"),
    [
        ("/sign-in/x", "Application/X-WWW-Form-Urlencoded; charset=utf-8", "%70assword=x", True),
        ("/sign-in/x", "multipart/form-data; boundary=b", "--b--", True),
        ("/admin/imports", "multipart/form-data; boundary=b", "--b--", False),
        ("/sign-in/x", "application/x-www-form-urlencoded", "accept=", False),
    ],
)
def test_a_password_is_noticed_however_it_is_spelled(path, kind, body, is_attempt):
    def application(environ, start_response):
        start_response("503 Busy" if "vho.turned_away" in environ else "200 OK", [])
        return []

    answer = Client(Lanes(application, 1, most_attempts=0)).post(path, data=body, content_type=kind)
    assert (answer.status_code == 503) == is_attempt
