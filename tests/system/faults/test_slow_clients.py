"""Clients that stall in the middle of a request body, at the shipped nginx site and a real node."""

import sys
from contextlib import ExitStack, closing
from http.client import HTTPSConnection
from ssl import create_default_context

import pytest

from tests.support.admin import answer_for, appoint
from tests.support.nginx import Pinned, nginx
from tests.support.nodes import eventually, site_at
from tests.support.programs import free_port
from tests.support.visitor import Visitor

STALLED = 1100
BODY = b"SAMLRequest=" + b"a" * 200_000


def trust_in(log):
    trust = create_default_context(cafile=log.parent / "chain.pem")
    trust.check_hostname = False
    return trust


def stall(line, sent):
    headers = {"Content-Type": "application/x-www-form-urlencoded", "Content-Length": str(len(BODY))}
    line.request("POST", "/saml/sso", BODY[:sent], headers)


@pytest.mark.skipif(sys.platform != "linux", reason="needs several loopback addresses")
def test_a_sign_on_and_an_upload_succeed_beside_1100_stalled_bodies(runtime, start_node):
    port = free_port()
    site = site_at(runtime, f"https://localhost:{port}")
    site.person(), appoint(site, "mona")
    wiki, guest, manager = site.service(), Visitor(), Visitor()
    for visitor in guest, manager:
        visitor.http.mount(site.url, Pinned())
    rows = "Given name,Surname,E-mail\n" + "".join(f"{'Anna' * 15},Példa,guest{n}@example.org\n" for n in range(2000))

    # A longer timeout, so that the bodies still stall at the end on a slow machine.
    with nginx(port, [start_node(site).port], body_timeout="10m") as log, ExitStack() as stack:
        trust, lines = trust_in(log), []
        for number in range(STALLED):  # From two addresses, since the site allows each 768 connections.
            line = HTTPSConnection("127.0.0.1", port, context=trust, source_address=(f"127.0.0.{2 + number % 2}", 0))
            lines.append(stack.enter_context(closing(line)))
            stall(line, 150_000 if number % 10 == 1 else 12)

        assert wiki.sign_on(guest).name_id
        answer_for(site, manager, "mona").submit()
        form = manager.get(f"{site.url}/admin/imports/new")
        page = form.submit("Check the file", files={"file": ("class.csv", rows.encode())})
        assert (page.status, page.errors, len(site.rows("uploads"))) == (200, {}, 1)

        assert "127.0.0.2" not in log.read_text() and "127.0.0.3" not in log.read_text(), "none has ended"
        lines[0].send(BODY[12:])
        assert lines[0].getresponse().status == 400


def test_a_stalled_body_times_out_and_never_reaches_a_node():
    port = free_port()
    with (
        nginx(port, [free_port()], body_timeout="1s") as log,
        closing(HTTPSConnection("127.0.0.1", port, context=trust_in(log), timeout=60)) as line,
    ):
        stall(line, 12)
        assert line.sock.recv(1) == b""
        entry = eventually(lambda: next((one for one in log.read_text().splitlines() if "POST" in one), None))
    assert "POST /saml/sso 408" in entry and 'node="-"' in entry
