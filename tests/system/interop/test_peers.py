"""The peers against each other, without the product: a failure here is the test rig's."""

import base64
import zlib
from contextlib import ExitStack
from urllib.parse import parse_qs, urlsplit

import pytest
import requests

from tests.support.peers.names import MFA, PERSISTENT, TRANSIENT
from tests.support.peers.pysaml2 import Pysaml2SP
from tests.support.peers.service import Declined, Rejected, carry
from tests.support.peers.shibboleth import ShibbolethSP
from tests.support.peers.simplesamlphp import SimpleSamlIdP, SimpleSamlSP
from tests.support.visitor import Visitor

ATTRIBUTES = {
    "eduPersonPrincipalName": ["minta@home.example.org"],
    "eduPersonScopedAffiliation": ["staff@home.example.org", "staff@elsewhere.example.org"],
    "displayName": ["Minta O'Győző"],
    "mail": ["minta@home.example.org"],
}
REQUESTED = ["eduPersonTargetedID", "eduPersonScopedAffiliation", "displayName"]
KINDS = [ShibbolethSP, SimpleSamlSP, Pysaml2SP]


@pytest.fixture(scope="module")
def idp():
    with SimpleSamlIdP({("minta", "secret"): ATTRIBUTES}) as idp:
        yield idp


@pytest.fixture(scope="module")
def services(idp):
    with ExitStack() as stack:
        services = {kind: stack.enter_context(kind(idp.metadata())) for kind in KINDS}
        idp.trust(*(service.metadata(REQUESTED) for service in services.values()))
        yield services


@pytest.fixture(params=KINDS)
def service(request, services):
    return services[request.param]


def response_page(url):
    return Visitor().get(url).submit(username="minta", password="secret")


def test_a_service_shows_what_it_requested_and_received(idp, service):
    received = service.received(response_page(service.login_url(name_id_format=PERSISTENT)).submit())
    assert received.issuer == idp.entity_id
    assert (received.name_id.format, received.name_id.service) == (PERSISTENT, service.entity_id)
    assert received.attributes.keys() == set(REQUESTED)
    assert received.attributes["eduPersonTargetedID"] == [received.name_id]
    assert received.attributes["displayName"] == ATTRIBUTES["displayName"]


def test_a_service_can_post_its_request(service):
    request_page = Visitor().get(service.login_url(binding="post", name_id_format=TRANSIENT))
    assert "SAMLRequest" in request_page.form_fields
    page = request_page.submit().submit(username="minta", password="secret").submit()
    assert service.received(page).name_id.format == TRANSIENT


def test_a_service_shows_an_error_status(service):
    page = Visitor().get(service.login_url(is_passive=True)).submit()
    assert service.received(page) == Declined("Responder", "NoPassive")


def test_a_service_rejects_a_response_that_was_changed_after_signing(service):
    page = response_page(service.protected_url)
    response = base64.b64decode(page.form_fields["SAMLResponse"])
    changed = response.replace(b"<samlp:Status>", b"<samlp:Status> ")
    assert changed != response
    with pytest.raises(Rejected):
        service.received(page.submit(SAMLResponse=base64.b64encode(changed).decode()))


def test_shibboleth_drops_a_value_from_a_foreign_scope(services):
    service = services[ShibbolethSP]
    received = service.received(response_page(service.protected_url).submit())
    assert received.attributes["eduPersonScopedAffiliation"] == ["staff@home.example.org"]


def signed_in_at_both(services):
    shibboleth, simplesaml = services[ShibbolethSP], services[SimpleSamlSP]
    visitor = carry(response_page(shibboleth.protected_url)).visitor
    carry(visitor.get(simplesaml.protected_url))
    assert shibboleth.has_session(visitor)
    assert simplesaml.has_session(visitor)
    return visitor


@pytest.mark.parametrize("binding", ["redirect", "post"])
@pytest.mark.parametrize("kind", KINDS[:2])
def test_a_logout_at_either_service_ends_both_sessions(services, kind, binding):
    visitor, start = signed_in_at_both(services), services[kind]
    page = visitor.get(start.logout_url(binding=binding))
    assert page.url.startswith(start.logout_url(binding="post")) == (binding == "post")
    assert start.logout_status(carry(page)) == "Success"
    assert not any(services[kind].has_session(visitor) for kind in KINDS[:2])
    assert start.logout_status(visitor.get(start.logout_url())) is None


@pytest.mark.parametrize("kind", KINDS[:2])
def test_sessions_survive_a_stop_and_new_metadata(idp, services, kind):
    visitor, service = signed_in_at_both(services), services[kind]
    with service.stopped(), pytest.raises(requests.ConnectionError):
        visitor.get(service.protected_url)
    metadata = idp.metadata()
    service.trust(metadata.replace(b"SSOService.php", b"moved.php"))
    moved = visitor.get(service.login_url(), allow_redirects=False)
    service.trust(metadata)
    assert "moved.php" in moved.headers["Location"]
    assert service.has_session(visitor)


@pytest.mark.parametrize("kind", KINDS[:2])
def test_a_service_takes_an_unsolicited_response(idp, services, kind):
    page = response_page(f"{idp.sign_on_url}?spentityid={services[kind].entity_id}").submit()
    assert services[kind].received(page).issuer == idp.entity_id


def test_shibboleth_has_a_place_that_a_password_does_not_open(services):
    request = Visitor().get(services[ShibbolethSP].mfa_url, allow_redirects=False).headers["Location"]
    (deflated,) = parse_qs(urlsplit(request).query)["SAMLRequest"]
    assert MFA.encode() in zlib.decompress(base64.b64decode(deflated), wbits=-15)
    assert response_page(services[ShibbolethSP].mfa_url).submit().status == 401


def test_the_tuned_identity_provider_signs_people_in():
    with SimpleSamlIdP({("minta", "secret"): ATTRIBUTES}, tuned=True) as idp, Pysaml2SP(idp.metadata()) as service:
        idp.trust(service.metadata(["mail"]))
        received = service.received(response_page(service.protected_url).submit())
    assert received.attributes == {"mail": ATTRIBUTES["mail"]}
