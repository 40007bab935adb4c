import json
import time

import pytest

from tests.support.guests import Guest, register
from tests.support.logout import outcomes
from tests.support.peers.service import carry
from tests.support.service_pair import real_pair


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    with real_pair(tmp_path_factory.mktemp("logout")) as started:
        yield started


def signed_in(*services):
    guest = Guest("gyozo")
    assert "password" in guest.visit(services[0]).steps, "no session of ours is left"
    guest.visit(services[1])
    assert all(service.has_session(guest.browser) for service in services)
    return guest


def to_the_end(page):
    return carry(page.submit("Continue")) if page.soup.select("[data-goes-on-after]") else page


def assert_all_gone(world, guest, *services):
    assert not any(service.has_session(guest.browser) for service in services)
    assert guest.browser.get(f"{world.served.base_url}/account").heading == "Sign in"


@pytest.mark.parametrize("binding", ["redirect", "post"])
def test_a_logout_at_either_service_ends_all_three_sessions(pair, binding):
    world, *both = pair
    world.publish(both, logout=[binding])
    for start in both:
        guest = signed_in(*both)
        assert start.logout_status(to_the_end(guest.log_out(start, binding=binding))) == "Success"
        assert_all_gone(world, guest, *both)

    guest = signed_in(*both)
    end = to_the_end(guest.log_out(both[0], binding=binding, asynchronous=True))
    assert (end.heading, outcomes(end)[0].endswith("Signed out")) == ("You are signed out", True)
    assert_all_gone(world, guest, *both)


def test_logout_by_soap(pair):
    world, shibboleth, simplesaml = pair
    both = shibboleth, simplesaml
    world.publish(both)
    guest = signed_in(*both)
    assert simplesaml.logout_status(guest.log_out(simplesaml)) == "Success", "with no visit to Shibboleth"
    assert_all_gone(world, guest, *both)

    # SimpleSAMLphp 1.19 obeys a request by SOAP but answers with an error page, so it confirms in the browser.
    guest = signed_in(*both)
    assert shibboleth.logout_status(to_the_end(guest.log_out(shibboleth))) == "Success"
    assert_all_gone(world, guest, *both)

    guest = signed_in(*both)
    assert shibboleth.logout_status(guest.log_out(shibboleth, binding="soap")) == "PartialLogout"
    assert not simplesaml.has_session(guest.browser)
    to_the_end(guest.browser.get(f"{world.served.base_url}/account/sign-out"))
    assert_all_gone(world, guest, *both)


@pytest.mark.parametrize("verb", [("user", "suspend"), ("user", "delete", "--yes")], ids=" ".join)
def test_withdrawn_access_ends_the_session_at_shibboleth(pair, verb):
    world, shibboleth, simplesaml = pair
    world.publish([shibboleth, simplesaml])
    guest, bystander = Guest(register(world.served, verb[1])), Guest("gyozo")
    for each in guest, bystander:
        each.visit(shibboleth)
    assert shibboleth.has_session(guest.browser)
    world.served.run(*verb, guest.username)
    deadline = time.monotonic() + 90
    while shibboleth.has_session(guest.browser):
        assert time.monotonic() < deadline, world.served.log.read_text()
        time.sleep(0.2)
    assert shibboleth.has_session(bystander.browser)
    if "suspend" in verb:
        (service,) = json.loads(world.served.run("incident", "hold", guest.username, "--json"))["services"]
        assert service["logged_out"] is True, "also for a session that has ended there already"


def test_shibboleth_confirms_a_hold(pair):
    world, shibboleth, simplesaml = pair
    world.publish([shibboleth, simplesaml])
    guest = Guest(register(world.served, "abuser"))
    guest.visit(shibboleth)
    (service,) = json.loads(world.served.run("incident", "hold", guest.username, "--json"))["services"]
    assert not shibboleth.has_session(guest.browser)
    assert service["logged_out"] is True
