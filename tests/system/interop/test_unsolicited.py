"""Real services take a response that they never asked for."""

from urllib.parse import urlencode

import pytest

from tests.support.peers.shibboleth import ShibbolethSP
from tests.support.peers.simplesamlphp import SimpleSamlSP


@pytest.mark.parametrize(
    ("kind", "path", "names"),
    [
        (ShibbolethSP, "/idp/profile/SAML2/Unsolicited/SSO", ("providerId", "target")),
        (SimpleSamlSP, "/simplesaml/saml2/idp/SSOService.php", ("spentityid", "RelayState")),
    ],
    ids=["shibboleth", "simplesamlphp"],
)
def test_a_bookmark_leads_to_its_target_signed_in(world, guest, kind, path, names):
    service = world.services()[kind]
    world.publish([service], "eduPersonPrincipalName")
    query = urlencode(dict(zip(names, (service.entity_id, service.protected_url), strict=True)))
    visit = guest.go_on(guest.browser.get(f"{world.served.base_url}{path}?{query}"), service)
    assert visit.response.get("InResponseTo") is None
    assert visit.received.attributes == {"eduPersonPrincipalName": ["gyozo@vho.example.org"]}
