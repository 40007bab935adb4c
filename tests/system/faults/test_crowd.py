"""A campus arrives at once, from one address, at the shipped nginx site and a real node."""

from collections import Counter
from contextlib import ExitStack, closing
from http.client import HTTPSConnection
from ssl import create_default_context
from urllib.parse import urlencode, urlsplit

from tests.support.nginx import Pinned, nginx
from tests.support.nodes import site_at
from tests.support.programs import free_port
from tests.support.site import PASSWORD
from tests.support.visitor import Visitor

GUESTS, TYPOS = 300, 124


def filled_in(site, form, username, password):
    """Each in a sign-in of its own, which saves proofreading 300 pages."""
    begun = form.visitor.http.get(f"{site.url}/account", allow_redirects=False, timeout=60)
    fields = form.form_fields | {"username": username, "password": password}
    return urlsplit(begun.headers["Location"]).path, urlencode(fields)


def test_300_passwords_wait_together_and_all_the_right_ones_are_accepted(runtime, start_node):
    port = free_port()
    site = site_at(runtime, f"https://localhost:{port}")
    names = [site.person(f"guest{number}", terms=False).username for number in range(GUESTS)]
    with nginx(port, [start_node(site).port]) as log:
        visitor, trust = Visitor(), create_default_context(cafile=log.parent / "chain.pem")
        trust.check_hostname = False
        visitor.http.mount(site.url, Pinned())
        form = visitor.get(f"{site.url}/account")
        cookies = "; ".join(f"{cookie.name}={cookie.value}" for cookie in visitor.http.cookies)
        headers = {"Content-Type": "application/x-www-form-urlencoded", "Cookie": cookies}

        def at_once(attempts):
            forms = [filled_in(site, form, *attempt) for attempt in attempts]
            with ExitStack() as stack:
                lines = [stack.enter_context(closing(HTTPSConnection("localhost", port, context=trust))) for _ in forms]
                for line in lines:
                    line.connect()
                with site.runtime.writing():  # Nobody is answered before all have arrived.
                    for line, (path, body) in zip(lines, forms, strict=True):
                        line.request("POST", path, body, headers)
                return Counter(line.getresponse().status for line in lines)

        assert at_once((name, "a typo") for name in names[:TYPOS]) == {200: TYPOS}
        assert at_once((name, PASSWORD) for name in names) == {303: GUESTS}
    assert len({row.person_id for row in site.rows("sessions")}) == GUESTS
