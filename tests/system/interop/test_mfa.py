"""A Shibboleth SP with a location that demands REFEDS MFA."""

from datetime import UTC, datetime

import pytest

from tests.support.factor_steps import MFA, PROTECTED, app_on, step_of
from tests.support.guests import Guest, register
from tests.support.peers.service import Declined
from tests.support.peers.shibboleth import ShibbolethSP


@pytest.fixture(scope="module")
def shibboleth(world):
    world.publish(world.services().values(), "eduPersonPrincipalName")
    return world.services()[ShibbolethSP]


def test_shibboleth_gets_mfa_after_step_up_and_the_status_from_a_person_who_declines(world, shibboleth):
    guest = Guest(register(world.served, "careful"))
    assert guest.visit(shibboleth).received.context == PROTECTED
    assert guest.browser.get(shibboleth.mfa_url).status == 401

    def step_up():
        """It asks for a context only when it has no session of its own."""
        for cookie in list(guest.browser.http.cookies):
            if cookie.name.startswith("_shib"):
                guest.browser.http.cookies.clear(cookie.domain, cookie.path, cookie.name)
        page = guest.browser.get(shibboleth.mfa_url)
        assert step_of(page) == "enrolment"
        return page

    assert guest.go_on(step_up().submit("decline"), shibboleth).received == Declined("Responder", "NoAuthnContext")

    page = step_up()
    page = page.submit(code=app_on(page, lambda: datetime.now(UTC)).code())
    visit = guest.go_on(page.follow("Continue"), shibboleth)
    assert (visit.steps, visit.received.context) == ([], MFA)
    assert guest.browser.get(shibboleth.mfa_url).status == 200
