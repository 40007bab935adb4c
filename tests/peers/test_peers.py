"""The peers against each other, without the product: a failure here is the test rig's."""

import base64
from contextlib import ExitStack

import pytest

from tests.peers.names import PERSISTENT, TRANSIENT
from tests.peers.pysaml2 import Pysaml2SP
from tests.peers.service import Declined, Rejected
from tests.peers.shibboleth import ShibbolethSP
from tests.peers.simplesamlphp import SimpleSamlIdP, SimpleSamlSP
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


def test_the_tuned_identity_provider_signs_people_in():
    with SimpleSamlIdP({("minta", "secret"): ATTRIBUTES}, tuned=True) as idp, Pysaml2SP(idp.metadata()) as service:
        idp.trust(service.metadata(["mail"]))
        received = service.received(response_page(service.protected_url).submit())
    assert received.attributes == {"mail": ATTRIBUTES["mail"]}
