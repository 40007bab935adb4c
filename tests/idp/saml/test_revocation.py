"""Services are told by SOAP when a session ends from outside its browser."""

import json
from contextlib import ExitStack, nullcontext
from threading import Event

import pytest

from tests.support.jobs import run_jobs
from tests.support.logout import Peer
from tests.support.scim_client import Client, replace, user
from tests.support.site import PASSWORD, at_once, go_through, in_days
from tests.support.slapd import DIRECTORY_PASSWORD, dn_of
from vho.core.actors import COMMAND
from vho.people.accounts import accounts
from vho.people.credentials import credentials, passwords
from vho.people.lifecycle import closure, lifecycle
from vho.protocols.saml.logout import delivery as logout_delivery
from vho.protocols.saml.logout import revocation
from vho.provisioning.directory import sync

pytestmark = pytest.mark.settings(back_channel={"private_networks": ["127.0.0.0/8"]})


@pytest.fixture
def peer(site):
    with ExitStack() as stack:
        yield lambda host, binding="soap", **options: Peer(site, stack, host, binding, **options)


def do(site, verb, username="anna"):
    with site.runtime.writing(COMMAND) as work:
        verb(work, accounts.find(work, username))


def results(site, event="session.service_logout"):
    rows = [row for row in site.rows("audit") if row.event == event]
    return [(row.service.removeprefix("https://").partition(".")[0], row.details["confirmed"]) for row in rows]


def hang_up():
    raise ConnectionAbortedError


def new_password(work, account):
    credentials.set_password(work, account, passwords.hash_of(work.settings, PASSWORD + "!"))


def suspend_and_resume(work, account):
    lifecycle.suspend(work, account)
    lifecycle.resume(work, account)


def suspend_and_erase(work, account):
    lifecycle.suspend(work, account)
    lifecycle.erase(work, account)


def suspend_organisation(work, account):
    closure.suspend(work, accounts.lock(work, account).organisation)


@pytest.mark.postgres
@pytest.mark.parametrize(
    "verb",
    [
        *(lifecycle.suspend, lifecycle.hold, lifecycle.end, lifecycle.erase),
        *(new_password, suspend_and_resume, suspend_and_erase, suspend_organisation),
    ],
)
def test_each_service_is_told_once_of_each_session_and_of_nobody_elses(site, peer, verb):
    site.person()
    site.person("bela", "museum")
    wiki, forum, laptop, phone = peer("wiki"), peer("forum", "redirect"), site.visitor(), site.visitor()
    told = {wiki.sign_on(laptop), wiki.sign_on(phone)}
    forum.sign_on(laptop)
    wiki.sign_on(site.visitor(), username="bela")
    revocation.run(site.runtime)
    do(site, verb)
    assert wiki.heard == [], "the verb waits for no service"
    at_once(revocation.run, [site.runtime] * 2)
    revocation.run(site.runtime)
    assert sorted(heard.subject for heard in wiki.heard) == sorted(told)
    assert wiki.heard[0].element.get("Reason") == "urn:oasis:names:tc:SAML:2.0:logout:admin"
    assert (results(site), site.rows("logout_queue")) == ([("wiki", True)] * 2, [])


@pytest.mark.parametrize("way", ["deactivated", "deleted", "deactivated and back"])
def test_a_service_is_told_of_whom_a_scim_client_withdraws(site, peer, way):
    scim, wiki = Client(site), peer("wiki")
    path = scim.add(user())
    do(site, lambda work, account: credentials.set_password(work, account, passwords.hash_of(work.settings, PASSWORD)))
    told = wiki.sign_on(site.visitor())
    run_jobs(site.runtime, "logouts")
    assert wiki.heard == []
    if way == "deleted":
        scim.send("DELETE", path, status=204)
    else:
        scim.patch(path, replace("active", "False"))
    if way == "deactivated and back":
        scim.patch(path, replace("active", "True"))
    revocation.run(site.runtime)
    assert ([heard.subject for heard in wiki.heard], results(site)) == ([told], [("wiki", True)])


@pytest.mark.parametrize("way", ["disabled", "deleted"])
def test_a_service_is_told_of_whom_a_sync_finds_gone(site, peer, slapd, way):
    directory, wiki = slapd.connect(site), peer("wiki")
    sync.sync(site.runtime, COMMAND, directory.id)
    anna, _bela = (
        wiki.service.receive(go_through(wiki.service.ask(site.visitor()), username, DIRECTORY_PASSWORD))
        for username in ("anna", "bela")
    )
    told = anna.name_id, anna.session_index
    if way == "deleted":
        slapd.delete("anna")
    else:
        slapd.change(dn_of("anna"), userAccountControl="514")
    sync.sync(site.runtime, COMMAND, directory.id)
    run_jobs(site.runtime, "logouts")
    assert ([heard.subject for heard in wiki.heard], results(site)) == ([told], [("wiki", True)])


def test_an_account_that_runs_out_is_signed_out_and_an_extension_revives_no_session(site, peer, clock):
    clock.now = clock.now.astimezone(site.runtime.settings.zone).replace(hour=23, minute=50)
    site.person(expires=str(in_days(site, 0)))
    wiki, guest = peer("wiki"), site.visitor()
    told = wiki.sign_on(guest)
    clock.advance(minutes=11)
    revocation.run(site.runtime)
    assert [heard.subject for heard in wiki.heard] == [told]
    do(site, lambda work, account: lifecycle.extend(work, account, str(in_days(site, 9))))
    assert guest.get(f"{site.url}/account").heading == "Sign in"


def test_the_browser_that_changes_the_password_stays_signed_in(site, peer):
    site.person()
    wiki, own = peer("wiki"), site.visitor()
    wiki.sign_on(own)
    stolen = wiki.sign_on(site.visitor())
    form = own.get(f"{site.url}/account/password")
    typed = {field["name"]: PASSWORD + " more" for field in form.soup.select("[autocomplete=new-password]")}
    typed |= {field["name"]: PASSWORD for field in form.soup.select("[autocomplete=current-password]")}
    form.submit(**typed)
    revocation.run(site.runtime)
    assert [heard.subject for heard in wiki.heard] == [stolen]


def test_a_service_that_hangs_delays_no_other(site, peer):
    site.person()
    both_heard = Event()
    slow = peer("slow", before_answering=lambda: both_heard.wait(60))
    wiki = peer("wiki", before_answering=lambda: len(wiki.heard) == 2 and both_heard.set())
    for browser in site.visitor(), site.visitor():
        slow.sign_on(browser)
        wiki.sign_on(browser)
    do(site, lifecycle.suspend)
    revocation.run(site.runtime)
    assert sorted(results(site)) == [("slow", True)] * 2 + [("wiki", True)] * 2


@pytest.mark.postgres
def test_a_service_that_is_down_is_tried_once_a_round_until_it_is_back(site, peer, clock):
    site.person()
    wiki = peer("wiki", before_answering=hang_up)
    for _session in range(3):
        wiki.sign_on(site.visitor())
    do(site, lifecycle.erase)
    for seconds, calls in (0, 1), (29, 1), (1, 2), (30, 3), (30, 3):
        clock.advance(seconds=seconds)
        revocation.run(site.runtime)
        assert len(wiki.heard) == calls
    assert "Példa" not in repr(site.rows("logout_queue"))
    wiki.before_answering = nullcontext
    clock.advance(minutes=30)
    revocation.run(site.runtime)
    assert (results(site), site.rows("logout_queue")) == ([("wiki", False)] * 3 + [("wiki", True)] * 3, [])


@pytest.mark.postgres
def test_the_queue_is_bounded_in_size_and_time(site, peer, clock, monkeypatch):
    monkeypatch.setattr(logout_delivery, "MOST_PER_SERVICE", 2)
    site.person()
    wiki = peer("wiki", before_answering=hang_up)
    for _session in range(3):
        wiki.sign_on(site.visitor())
    do(site, lifecycle.erase)
    for hours, left in (0, 2), (23, 2), (1, 0):
        clock.advance(hours=hours)
        revocation.run(site.runtime)
        assert len(site.rows("logout_queue")) == left
    assert results(site) == [("wiki", False)] * 3


def test_an_error_status_is_final_and_a_blocked_service_is_sent_nothing(site, peer, vho):
    site.person()
    wiki, forum, guest = peer("wiki"), peer("forum"), site.visitor()
    wiki.sign_on(guest)
    forum.sign_on(guest)
    wiki.status = "Responder"
    vho("service", "block", forum.service.entity_id)
    vho("user", "suspend", "anna")
    revocation.run(site.runtime)
    assert (forum.heard, results(site), site.rows("logout_queue")) == ([], [("wiki", False)], [])


@pytest.mark.postgres
def test_a_hold_of_someone_suspended_asks_at_once_and_goes_on_asking(site, peer, vho, clock):
    def logged_out(verb):
        case = json.loads(vho("incident", verb, "anna", "--json").stdout)
        return {service["name"]: service["logged_out"] for service in case["services"]}

    site.person()
    guest, down = site.visitor(), peer("down", before_answering=hang_up)
    for service in (wiki := peer("wiki")), peer("forum", "redirect"), down:
        service.sign_on(guest)
    vho("user", "suspend", "anna")
    revocation.run(site.runtime)
    assert logged_out("hold") == {"Wiki": True, "Forum": False, "Down": False}
    assert sorted(results(site, "incident.logout")) == [("down", False), ("forum", False), ("wiki", True)]
    assert len(wiki.heard) == 1, "it has confirmed already"
    down.before_answering = nullcontext
    clock.advance(minutes=1)
    revocation.run(site.runtime)
    assert logged_out("show") == {"Wiki": True, "Forum": False, "Down": True}


def test_a_clock_that_leaps_ahead_and_back_loses_no_logout(site, peer, clock):
    site.person()
    wiki = peer("wiki", before_answering=hang_up)
    wiki.sign_on(site.visitor())
    do(site, lifecycle.suspend)
    for days in 0, 730:
        clock.advance(days=days)
        run_jobs(site.runtime, "logouts")
    assert [row.attempts for row in site.rows("logout_queue")] == [2]
    wiki.before_answering = nullcontext
    clock.advance(days=-730)
    run_jobs(site.runtime, "clock", "logouts")
    assert results(site) == [("wiki", False), ("wiki", True)]
