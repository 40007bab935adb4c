"""The requests that real services send, and our answers as they understand them."""

from urllib.parse import parse_qs, urlsplit

import pytest

from tests.support.guests import Guest, register
from tests.support.peers.service import Declined

PASSWORD_CONTEXT = "urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport"
SMARTCARD_CONTEXT = "urn:oasis:names:tc:SAML:2.0:ac:classes:SmartcardPKI"
KERBEROS_FORMAT = "urn:oasis:names:tc:SAML:2.0:nameid-format:kerberos"
RELEASE = {"eduPersonPrincipalName": ["gyozo@vho.example.org"]}


@pytest.fixture(scope="module")
def services(world):
    world.publish([*world.services().values(), *world.services(signs_requests=True).values()], *RELEASE)
    return world.services()


@pytest.fixture
def signing_service(world, services, kind):
    return world.services(signs_requests=True)[kind]


@pytest.fixture(scope="module")
def reluctant(world):
    """Never agrees to a release."""
    return register(world.served, "reluctant")


@pytest.mark.parametrize("binding", ["redirect", "post"])
def test_an_unsigned_request_is_answered(guest, service, binding):
    assert guest.visit(service, binding=binding).received.attributes == RELEASE


@pytest.mark.parametrize("binding", ["redirect", "post"])
def test_a_signed_request_is_answered(guest, signing_service, binding):
    assert guest.visit(signing_service, binding=binding).received.attributes == RELEASE


def test_a_request_that_lost_its_signature_is_refused(guest, signing_service):
    signed = urlsplit(guest.browser.get(signing_service.login_url(), allow_redirects=False).headers["Location"])
    query = parse_qs(signed.query)
    del query["Signature"], query["SigAlg"]
    reply = guest.browser.get(signed._replace(query="").geturl(), params=query)
    assert reply.status == 400
    assert "SAMLResponse" not in reply.text


@pytest.mark.parametrize("binding", ["redirect", "post"])
def test_a_session_spares_the_password(guest, service, binding):
    first, second = guest.visit(service), guest.visit(service, binding=binding)
    assert second.steps == []
    assert second.received == first.received


def test_force_authn_asks_for_the_password_again(guest, service):
    guest.visit(service)
    forced = guest.visit(service, force_authn=True)
    assert forced.steps == ["password"]
    assert forced.received.attributes == RELEASE


def test_a_passive_request_succeeds_within_a_session(guest, service):
    guest.visit(service)
    passive = guest.visit(service, is_passive=True)
    assert passive.steps == []
    assert passive.received.attributes == RELEASE


def test_a_passive_request_without_a_session_gets_no_passive(guest, service):
    passive = guest.visit(service, is_passive=True)
    assert (passive.steps, passive.received) == ([], Declined("Responder", "NoPassive"))


def test_a_declined_consent_reaches_the_service_as_request_denied(reluctant, service):
    visit = Guest(reluctant).visit(service, consent="decline")
    assert (visit.steps[-1], visit.received) == ("consent", Declined("Responder", "RequestDenied"))


def test_a_passive_request_that_would_need_consent_gets_no_passive(reluctant, service):
    guest = Guest(reluctant)
    guest.visit(service, consent="decline")
    assert guest.visit(service, is_passive=True).received == Declined("Responder", "NoPassive")


def test_the_requested_password_context_is_the_one_asserted(guest, service):
    assert guest.visit(service, context=PASSWORD_CONTEXT).received.context == PASSWORD_CONTEXT


def test_an_impossible_context_is_declined_before_the_password_is_asked(guest, service):
    visit = guest.visit(service, context=SMARTCARD_CONTEXT)
    assert (visit.steps, visit.received) == ([], Declined("Responder", "NoAuthnContext"))


def test_an_unsupported_name_id_format_is_declined(guest, service):
    visit = guest.visit(service, name_id_format=KERBEROS_FORMAT)
    assert (visit.steps, visit.received) == ([], Declined("Requester", "InvalidNameIDPolicy"))
