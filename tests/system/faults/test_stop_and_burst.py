import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from http.client import HTTPConnection
from threading import Event
from urllib.parse import urlencode

import pytest
from urllib3 import encode_multipart_formdata

from tests.support.admin import appoint, sign_in_as
from tests.support.nodes import eventually, has_ended, site_at
from tests.support.peers.processes import listens
from tests.support.programs import free_port
from tests.support.site import PASSWORD, Site, go_through
from tests.support.visitor import Visitor
from vho.core import bulkheads
from vho.core.bulkheads import HASH_THREADS, PASSWORD_CHECKS, Bulkheads
from vho.people.credentials import passwords
from vho.people.throttling.throttles import FREE_FAILURES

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


def test_a_stop_stores_the_count_of_attempts_during_a_wait(runtime, start_node):
    port = free_port()
    site = site_at(runtime, f"http://localhost:{port}")
    node = start_node(site, port)
    form = Visitor().get(f"{site.url}/account")
    for _attempt in range(FREE_FAILURES + 2):
        form.submit(username="nobody", password="a guess")
    node.process.terminate()
    eventually(lambda: has_ended(node.process), seconds=18)
    assert {row.number for row in site.rows("statistics_figures") if row.subject == "waiting"} == {2}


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


@pytest.mark.parametrize("is_one_account", [True, False])
def test_passwords_queue_apart_and_a_full_queue_counts_against_nobody(runtime, monkeypatch, is_one_account):
    places = PASSWORD_CHECKS + 1
    site = Site(replace(runtime, bulkheads=Bulkheads(threads=2 * places)))
    names = ["anna" if is_one_account else site.person(f"guest{number}").username for number in range(places)]
    checks = 1 if is_one_account else PASSWORD_CHECKS
    hashes = min(checks, HASH_THREADS)
    site.person()
    wiki, verify, may_go_on = site.service(), passwords.verify, Event()
    signed_in = site.visitor()
    name_id = wiki.sign_on(signed_in).name_id
    *forms, late = [wiki.ask(site.visitor(address=f"192.0.2.{n + 2}")) for n in range(places + 1)]
    undecided = site.service("blog").ask(signed_in)
    appoint(site, "marta")
    upload = sign_in_as(site, "marta").get(f"{site.url}/admin/imports/new?org=uni")
    hashing = []

    def charged():
        """An attempt counts on seven rate limits."""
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
            eventually(lambda: len(hashing) == hashes and not site.runtime.bulkheads.passwords._free)
            eventually(lambda: charged() == 7 * checks)
            assert wiki.sign_on(signed_in).name_id == name_id
            throttles = site.rows("throttles")
            page = late.submit(username="anna", password=PASSWORD)
            assert (page.status, page.headers["Retry-After"]) == (503, "30")
            assert "your password was not checked" in page.words
            fields = late.form_fields | {"username": "anna", "password": PASSWORD}
            escaped = urlencode(fields).replace("password=", "%70assword=")
            spellings = (escaped, "Application/X-WWW-Form-Urlencoded; charset=utf-8"), encode_multipart_formdata(fields)
            for body, kind in spellings:
                page = late.visitor.post(late.url, body, headers={"Content-Type": kind})
                assert (page.status, "your password was not checked" in page.words) == (503, True)
            assert "Példa" in upload.submit(files={"file": ("guests.csv", "given name,surname\nÉva,Példa\n")}).words
            assert undecided.submit("accept").form_fields["SAMLResponse"]
            assert (site.rows("throttles"), len(hashing)) == (throttles, hashes)
        finally:
            may_go_on.set()
    if is_one_account:
        assert {wiki.receive(attempt.result()).name_id for attempt in queued} == {name_id}
    else:
        assert len({wiki.receive(go_through(attempt.result())).name_id for attempt in queued}) == places
    assert wiki.receive(late.submit(username="anna", password=PASSWORD)).name_id == name_id


def burst(runtime, monkeypatch, hash_threads, usernames, password):
    """The pages that answer simultaneous sign-ins from one address, and the number of hashes computed."""
    monkeypatch.setattr(bulkheads, "HASH_THREADS", hash_threads)
    site = Site(replace(runtime, bulkheads=Bulkheads()))
    site.person()
    forms = [site.visitor(address="192.0.2.9").get(f"{site.url}/account") for _ in usernames]
    verify, hashed = passwords.verify, []

    def slow_verify(*arguments):
        hashed.append(arguments)
        time.sleep(0.05)
        return verify(*arguments)

    monkeypatch.setattr(passwords, "verify", slow_verify)
    with ThreadPoolExecutor(len(forms)) as pool:
        pages = list(pool.map(lambda form, name: form.submit(username=name, password=password), forms, usernames))
    return pages, len(hashed)


@pytest.mark.postgres
@pytest.mark.parametrize("hash_threads", [1, 16])
@pytest.mark.parametrize("count", [6, 40])
def test_a_burst_of_right_passwords_for_one_account_all_sign_in(runtime, monkeypatch, hash_threads, count):
    spellings = ["anna", "Anna", " anna", "ANNA", "anna ", "aNNa", "annA", f"anna@{runtime.settings.scope}"]
    pages, _hashes = burst(runtime, monkeypatch, hash_threads, (spellings * 5)[:count], PASSWORD)
    assert Counter(page.heading for page in pages) == {"Your account": count}


@pytest.mark.postgres
@pytest.mark.parametrize("username", ["anna", "nobody"])
def test_a_burst_of_wrong_passwords_gets_no_more_guesses(runtime, monkeypatch, username):
    pages, hashes = burst(runtime, monkeypatch, 16, [username] * 24, "a guess")
    assert (hashes, sum(page.status == 429 for page in pages)) == (FREE_FAILURES, 24 - FREE_FAILURES)
