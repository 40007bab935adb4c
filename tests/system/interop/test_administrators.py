"""Administrators sign in from real SimpleSAMLphp identity providers."""

from base64 import b64decode

import pytest
from requests.adapters import HTTPAdapter

from tests.support.feeds import publish
from tests.support.peers.simplesamlphp import SimpleSamlIdP

ENTITLEMENT = "urn:geant:example.org:entitlement:vhoadmin"
NO_ROLE = "These pages are for administrators"
USERS = {
    ("rita", "secret"): {
        "eduPersonPrincipalName": ["rita@home.example.org"],
        "displayName": ["Példa Rita"],
        "eduPersonEntitlement": [ENTITLEMENT],
    },
    ("ivan", "secret"): {"eduPersonPrincipalName": ["ivan@home.example.org"], "mail": ["ivan@home.example.org"]},
}


@pytest.fixture
def homes(site):
    """The second one has the first one's people, scope and entitlement: only its entityID and its key differ."""
    with (
        SimpleSamlIdP(USERS, name="Home University", wants_signed_requests=True) as home,
        SimpleSamlIdP(USERS, name="Rival College", encrypts=False, key=("rival", 2048)) as rival,
    ):
        ours = site.visitor().get(f"{site.url}/admin/saml/metadata").response.content
        rival.trust(ours)
        # SimpleSAMLphp would let this attribute switch off its own demand for signatures.
        home.trust(ours.replace(b'AuthnRequestsSigned="false"', b'AuthnRequestsSigned="true"'))
        publish(site.runtime, home.metadata(), rival.metadata())
        site.organisation()
        yield home, rival


def sign_in(site, peer, username, url=None):
    visitor = site.visitor()
    visitor.http.mount(f"{peer.base_url}/", HTTPAdapter())
    answer = visitor.get(url or f"{site.url}/admin").follow(peer.name).submit(username=username, password="secret")
    assert (b"EncryptedAssertion" in b64decode(answer.form_fields["SAMLResponse"])) == peer.encrypts
    return answer.submit()


def test_an_invitation_binds_the_identity_that_first_uses_it(site, vho, homes):
    home, rival = homes
    link = vho("admin", "invite", "--role", "manager", "--org", "uni").stdout.split()[-1]
    offer = sign_in(site, home, "ivan", link)
    assert offer.url == link
    assert offer.submit().heading == "What needs doing"
    assert sign_in(site, home, "ivan").heading == "What needs doing"
    assert sign_in(site, home, "rita", link).status == 404
    assert sign_in(site, home, "rita").heading == sign_in(site, rival, "ivan").heading == NO_ROLE


def test_an_entitlement_counts_only_from_the_provider_that_the_operator_named(site, vho, homes):
    home, rival = homes
    vho("admin", "map", ENTITLEMENT, "--idp", home.entity_id, "--role", "manager", "--org", "uni")
    people = sign_in(site, home, "rita")
    assert (people.heading, people.soup.select_one(".who").text) == ("What needs doing", "Példa Rita")
    refused = sign_in(site, rival, "rita")
    assert (refused.status, refused.heading) == (403, NO_ROLE)
    assert ENTITLEMENT in refused.words
    assert sign_in(site, home, "ivan").heading == NO_ROLE

    # Her session at home lives on, and yet the next visitor at this browser is asked for a password.
    again = people.submit("Sign out").follow("Sign in again").follow(home.name)
    assert again.submit(username="rita", password="secret").submit().heading == "What needs doing"
