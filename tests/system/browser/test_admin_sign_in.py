"""An administrator signs in across sites: we are on localhost, and a real SimpleSAMLphp is on 127.0.0.1."""

import pytest

from tests.support.feeds import publish
from tests.support.home import Home
from tests.support.peers.simplesamlphp import SimpleSamlIdP

RITA = {
    "eduPersonPrincipalName": ["rita@home.example.org"],
    "displayName": ["Példa Rita"],
    "mail": ["rita.pelda@home.example.org"],
    "eduPersonEntitlement": ["urn:geant:example.org:entitlement:library"],
}


@pytest.fixture
def home(site, served):
    with SimpleSamlIdP({("rita", "secret"): RITA}) as peer:
        peer.trust(site.visitor().get(f"{site.url}/admin/saml/metadata").response.content)
        others = [Home(site, name=name) for name in ("Mintavárosi Egyetem", "Example Institute of Technology")]
        for number, other in enumerate(others):
            other.entity_id = f"https://idp{number}.example.org/idp/shibboleth"
        publish(site.runtime, peer.metadata(), *(other.metadata() for other in others), name="homes")
        yield peer


def test_an_invited_administrator_signs_in_at_their_own_institution(site, served, home, guest):
    page = guest.page
    guest.open(f"{site.url}/admin")
    guest.field("Its name or domain").fill("example")
    guest.press("Search")
    guest.sees("Choose your institution", checked_as="institutions")
    page.locator("#found").get_by_role("link", name=home.name).click()
    page.locator("[name=username]").fill("rita")
    page.locator("[name=password]").fill("secret")
    page.locator("[name=password]").press("Enter")
    guest.sees("These pages are for administrators", checked_as="outsider-without-role")

    guest.open(served.run("admin", "invite", "--role", "manager", "--org", "uni").split()[-1])
    page.locator("main form button").first.click()
    guest.sees("What needs doing")
    guest.press("Sign out")
    guest.sees("You are signed out of the admin pages", checked_as="outsider-signed-out")

    guest.open(f"{site.url}/admin/login?lang=hu")
    guest.language = "hu"
    guest.sees("Choose your institution", checked_as="institutions-again")
    assert home.name in page.locator("#recent").inner_text()
