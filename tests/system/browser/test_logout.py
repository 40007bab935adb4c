"""Single Logout with the real services, and what the Back button finds when one of them is down."""

from contextlib import suppress

import pytest
from playwright.sync_api import Error, expect

from tests.support.guests import PASSWORD
from tests.support.guests import Guest as Scripted
from tests.support.service_pair import real_pair


@pytest.fixture(scope="module")
def pair(tmp_path_factory, chromium):
    with real_pair(tmp_path_factory.mktemp("logout")) as (world, shibboleth, simplesaml):
        world.publish_metadata(shibboleth.metadata(logout=["redirect"]), simplesaml.metadata(logout=["post"]))
        agreed = Scripted("gyozo")
        for service in (shibboleth, simplesaml):
            agreed.visit(service)
        yield world.served, shibboleth, simplesaml


def sign_in(guest, *services):
    guest.open(services[0].protected_url)
    guest.sign_in("gyozo", PASSWORD)
    arrives_at(guest, services[0])
    with suppress(Error):  # The page that posts the response interrupts its own loading.
        guest.open(services[1].protected_url)
    arrives_at(guest, services[1])
    assert has_sessions(guest, *services) == [True, True]


def arrives_at(guest, service):
    guest.page.wait_for_url(f"{service.base_url}/**")
    return guest.page.locator("body")


def has_sessions(guest, *services):
    return [one.idp_entity_id in guest.page.request.get(one.session_url).json().values() for one in services]


def test_a_logout_at_either_service_ends_all_three_sessions_by_itself(guest, pair):
    served, *both = pair
    for start in both:
        sign_in(guest, *both)
        guest.open(start.logout_url())
        guest.sees("Signing you out")
        expect(arrives_at(guest, start)).to_contain_text("Success")
        assert has_sessions(guest, *both) == [False, False]
    guest.open(f"{served.base_url}/account")
    guest.sees("Sign in")


def goes_back_from_a_dead_service(guest):
    expect(guest.page.locator("body")).to_contain_text("ERR_CONNECTION_REFUSED")
    guest.page.evaluate("history.back()")
    expect(guest.page.locator(".rows")).to_contain_text("Did not answer")


def test_back_from_a_stopped_service_shows_the_state_and_carries_on(guest, pair):
    served, *both = pair
    dead, alive = sorted(both, key=lambda service: service.entity_id)
    sign_in(guest, *both)
    with dead.stopped():
        guest.open(f"{served.base_url}/account")
        guest.press("Sign out")
        goes_back_from_a_dead_service(guest)
        guest.page.wait_for_load_state()
        guest.page.evaluate("clearTimeout(timer)")  # So that the page stays while it is checked.
        guest.sees("Signing you out", checked_as="signing-out")
        guest.press("Continue")
        guest.sees("You are signed out", checked_as="signed-out-partly", axe=False)
        expect(guest.page.locator(".tag")).to_have_text(["Did not answer", "Signed out"])
    assert has_sessions(guest, dead, alive) == [True, False]


def test_the_service_that_asked_is_told_of_a_stopped_one(guest, pair):
    _served, shibboleth, simplesaml = pair
    sign_in(guest, shibboleth, simplesaml)
    with simplesaml.stopped():
        guest.open(shibboleth.logout_url())
        goes_back_from_a_dead_service(guest)
        guest.page.get_by_role("button", name="Go back to").click()
        expect(arrives_at(guest, shibboleth)).to_contain_text("PartialLogout")
