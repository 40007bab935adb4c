"""The product's whole job: an administrator registers a guest, who then signs in to a real service on another host."""

from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from tests.support.feeds import publish
from tests.support.peers.shibboleth import ShibbolethSP
from tests.support.peers.simplesamlphp import SimpleSamlSP
from tests.support.visitor import Visitor
from tests.system.browser.guest import Guest
from vho.core.actors import COMMAND, Role
from vho.people.roles import roles

REQUIRED = ["eduPersonPrincipalName", "eduPersonScopedAffiliation"]


@pytest.fixture(params=[ShibbolethSP, SimpleSamlSP])
def service(request, served, site):
    with request.param(Visitor().get(served.entity_id).response.content) as peer:
        publish(site.runtime, peer.metadata(["displayName", "mail"], required=REQUIRED), name="real")
        yield peer


@pytest.fixture
def manager(site, usernames):
    """Of a new organisation each time, where the guest has no namesake."""
    username = next(usernames)
    slug = username.replace(".", "-")
    account, organisation = site.person(username, slug), site.organisation(slug)
    with site.runtime.writing(COMMAND) as work:
        roles.grant(work, account, Role.MANAGER, organisation)
    return account


def test_a_guest_whom_an_administrator_registers_signs_in_to_a_real_service(
    new_page, guest, site, service, manager, username
):
    administrator = Guest(new_page())
    administrator.open(f"{site.url}/admin")
    administrator.sign_in(manager.username)
    administrator.page.get_by_role("link", name="Register a person").first.click()
    typed = {"Username": username, "Given name": "Győző", "Surname": "Kőműves", "E-mail address": "gy@example.org"}
    for label, value in typed.items():
        administrator.field(label).fill(value)
    administrator.press("Register")

    guest.open(administrator.page.locator("#link").inner_text())
    guest.activate()
    guest.sees("Your account is ready")

    assert urlsplit(service.protected_url).hostname != urlsplit(site.url).hostname
    guest.open(service.protected_url)
    guest.sign_in(username)
    guest.press("Share and continue")
    guest.page.wait_for_url(f"{service.base_url}/**")

    received = service.received(SimpleNamespace(url=guest.page.url, text=guest.page.locator("pre").inner_text()))
    assert received.issuer == f"{site.url}/saml/metadata"
    # Nobody has verified the address, so it stays at home.
    assert received.attributes == {
        "eduPersonPrincipalName": [f"{username}@vho.example.org"],
        "eduPersonScopedAffiliation": ["affiliate@vho.example.org"],
        "displayName": ["Győző Kőműves"],
    }
