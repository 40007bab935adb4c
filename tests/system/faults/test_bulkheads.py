"""Whatever else waits on a real server, a person who is signed in still signs on."""

import selectors
from collections import Counter
from contextlib import ExitStack, closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

import pytest
from sqlalchemy import update

from admin.serving.server import CONNECTIONS
from tests.support.feeds import trust_in
from tests.support.mdq import Responder
from tests.support.nodes import eventually, site_at
from tests.support.programs import free_port
from tests.support.saml import redirect_query
from tests.support.site import PASSWORD, Service
from tests.support.slapd import DIRECTORY_PASSWORD, Slapd, person
from tests.support.visitor import Visitor
from vho.core.actors import COMMAND
from vho.core.bulkheads import PASSWORD_CHECKS, WAITING_DUPLICATES
from vho.core.runtime import real_time
from vho.federation import sources
from vho.models.replays import SubmissionRow
from vho.provisioning.directory import sync
from vho.web import idempotency

FLOOD = CONNECTIONS + 76
"""More requests than the node has threads."""


@pytest.fixture
def site(runtime):
    return site_at(runtime, f"http://localhost:{free_port()}")


@pytest.fixture
def signs_on(site):
    """Anna signs in within the test's process. The function has her sign on at the real server."""
    site.person()
    wiki, here, browser = site.service(), site.visitor(), Visitor()
    name_id = wiki.sign_on(here).name_id
    browser.http.cookies = here.http.cookies
    return lambda: wiki.receive(wiki.ask(browser)).name_id == name_id


@contextmanager
def flood(site, visitor, requests):
    """Sends each URL, with its form fields if any, from a client of its own. Reads no answer."""
    cookies = "; ".join(f"{cookie.name}={cookie.value}" for cookie in visitor.http.cookies)
    headers = {"Content-Type": "application/x-www-form-urlencoded", "Cookie": cookies, "Connection": "close"}
    assert Visitor().get(f"{site.url}/missing").status == 404  # Or every thread would compile the error page.
    with ExitStack() as stack:
        waiting = stack.enter_context(selectors.DefaultSelector())
        for number, (url, fields) in enumerate(requests):
            line = stack.enter_context(closing(HTTPConnection("127.0.0.1", urlsplit(site.url).port, timeout=60)))
            client = {"X-Forwarded-For": f"2001:db8:{number:x}::1"}
            body = fields and urlencode(fields, doseq=True)
            line.request("POST" if fields else "GET", url.removeprefix(site.url), body, headers | client)
            waiting.register(line.sock, selectors.EVENT_READ, line)
        yield waiting


def statuses(waiting, count):
    """Of the next answers to arrive."""
    found = Counter()
    for _ in range(count):
        (ready, _events), *_ = waiting.select(120)
        waiting.unregister(ready.fileobj)
        with ready.data.getresponse() as answer:
            found[answer.status] += 1
    return found


def test_a_burst_of_passwords_takes_half_of_the_threads(site, signs_on, start_node):
    form = site.visitor().get(f"{site.url}/account")
    start_node(site, urlsplit(site.url).port, VHO_PASSWORDS__PASSES=str(2**32 - 1))  # No hash ever ends.
    fields = form.form_fields | {"password": "a guess"}
    with flood(site, form.visitor, [(form.url, fields | {"username": f"guest{n}"}) for n in range(FLOOD)]) as waiting:
        refused = FLOOD - CONNECTIONS // 2
        assert statuses(waiting, refused) == {503: refused}
        assert signs_on()
        assert not waiting.select(0)
        # Each attempt in a slot counts on seven rate limits. Those queued or refused count on none.
        eventually(lambda: sum(row.failures for row in site.rows("throttles")) == 7 * PASSWORD_CHECKS)


def test_a_hung_directory_is_called_by_few_and_local_passwords_still_work(site, signs_on, start_node, tmp_path):
    names, attempts = [f"staff{number}" for number in range(20)], 400
    site.person("bela")
    form = site.visitor().get(f"{site.url}/account")
    fields = form.form_fields | {"password": DIRECTORY_PASSWORD}
    forms = [(form.url, fields | {"username": names[n % 20], "form_key": f"0.{n}"}) for n in range(attempts)]
    with Slapd(tmp_path / "slapd", [*map(person, names)]) as slapd:
        sync.sync(site.runtime, COMMAND, slapd.connect(site).id)
        node = start_node(site, urlsplit(site.url).port)
        with slapd.hung(), flood(site, form.visitor, forms) as waiting:
            assert signs_on()
            assert site.service().sign_on(Visitor(), "bela").name_id
            assert statuses(waiting, attempts) == {503: attempts}
    # An eighth of the threads at first, and after the first timeout one call at a time.
    assert 0 < node.log.read_text().count("gave no verdict: ") < attempts / 2


def test_a_hung_mdq_server_holds_few_threads(site, signs_on, start_node):
    def request(number):
        xml = Service(site, f"https://new{number}.example.org/sp", None).request()
        return f"{site.url}/saml/sso?{redirect_query(xml, None, None)}", None

    with Responder(real_time) as responder:
        sources.add(site.runtime, "mdx", responder.url, trust_in(), mdq=True)
        responder.trouble = lambda _request: responder.closing.wait()
        start_node(site, urlsplit(site.url).port, VHO_FEDERATION__MDQ_TIMEOUT="10 minutes")
        with flood(site, Visitor(), map(request, range(FLOOD))) as waiting:
            refused = FLOOD - CONNECTIONS // 8
            assert statuses(waiting, refused) == {503: refused}
            assert signs_on()
            assert any("https://new" in name for name in responder.asked)


def test_few_duplicates_of_a_form_wait_for_its_answer(site, signs_on, start_node):
    site.person("bela")
    page = site.service().ask(site.visitor()).submit(username="bela", password=PASSWORD)
    _method, action, fields = page.filled("accept")
    earlier = {row.hash for row in site.rows("submissions")}
    page.visitor.twin().post(action, fields, allow_redirects=False)
    [first] = [row for row in site.rows("submissions") if row.hash not in earlier]

    def store(answer):
        with site.runtime.writing() as work:
            row = update(SubmissionRow).filter_by(hash=first.hash)
            work.execute(row.values(answer=answer, forget_at=work.now + idempotency.CLAIM_LIFETIME))

    store(None)  # As while the first request is still running.
    start_node(site, urlsplit(site.url).port)
    with flood(site, page.visitor, [(action, fields)] * FLOOD) as waiting:
        refused = FLOOD - WAITING_DUPLICATES
        assert statuses(waiting, refused) == {503: refused}
        assert signs_on()
        store(first.answer)
        assert statuses(waiting, WAITING_DUPLICATES)[303]
