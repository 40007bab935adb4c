"""Who the guest is, as each real service sees it."""

import pytest

from tests.support.guests import GIVEN_NAME, SURNAME, Guest, register
from tests.support.peers.names import PERSISTENT, TRANSIENT
from tests.support.peers.service import NameId

REQUIRED = ["eduPersonTargetedID", "eduPersonPrincipalName", "eduPersonScopedAffiliation"]
WANTED = ["schacHomeOrganizationType", "givenName", "sn", "mail"]


@pytest.fixture(scope="module")
def services(world):
    services = world.services()
    world.publish(services.values(), *WANTED, required=REQUIRED)
    return services


@pytest.fixture(scope="module")
def unverified(world):
    return register(world.served, "unverified")


def test_a_new_guest_signs_in_once_for_every_service_and_is_known_to_each_by_another_identifier(world, services):
    guest = Guest(register(world.served, "newcomer"))
    visits = [guest.visit(service) for service in services.values()]
    assert [visit.steps for visit in visits] == [["password", "terms", "consent"], ["consent"], ["consent"]]
    assert {visit.received.issuer for visit in visits} == {world.served.entity_id}
    assert len({visit.received.name_id.value for visit in visits}) == len(services)


def test_the_name_id_is_persistent_and_equals_the_targeted_id(world, guest, service):
    received = guest.visit(service).received
    assert received.name_id == NameId(received.name_id.value, PERSISTENT, world.served.entity_id, service.entity_id)
    assert received.attributes["eduPersonTargetedID"] == [received.name_id]
    assert guest.username not in received.name_id.value.lower()


def test_the_identifier_and_the_consent_outlast_the_session(guest, service):
    first, second = guest.visit(service), Guest(guest.username).visit(service)
    assert second.received.name_id == first.received.name_id
    assert second.steps == ["password"]


def test_two_guests_have_two_identifiers(guest, unverified, service):
    assert guest.visit(service).received.name_id != Guest(unverified).visit(service).received.name_id


def test_a_transient_name_id_is_new_in_each_session_while_the_targeted_id_stays(student, service):
    first, second = (Guest(student).visit(service, name_id_format=TRANSIENT).received for _ in range(2))
    assert first.name_id.format == second.name_id.format == TRANSIENT
    assert first.name_id.value != second.name_id.value
    assert first.attributes["eduPersonTargetedID"] == second.attributes["eduPersonTargetedID"]


def test_scoped_attributes_pass_the_scope_filter(guest, service):
    attributes = guest.visit(service).received.attributes
    assert attributes["eduPersonPrincipalName"] == ["gyozo@vho.example.org"]
    assert sorted(attributes["eduPersonScopedAffiliation"]) == ["member@vho.example.org", "student@vho.example.org"]


def test_values_arrive_whole(guest, service):
    attributes = guest.visit(service).received.attributes
    assert {name: attributes[name] for name in WANTED} == {
        "schacHomeOrganizationType": ["urn:schac:homeOrganizationType:hu:vho"],
        "givenName": [GIVEN_NAME],
        "sn": [SURNAME],
        "mail": ["gyozo@example.org"],
    }


def test_only_what_the_metadata_requests_arrives(guest, service):
    assert guest.visit(service).received.attributes.keys() == {*REQUIRED, *WANTED}


def test_an_unverified_address_stays_behind(unverified, service):
    assert Guest(unverified).visit(service).received.attributes.keys() == {*REQUIRED, *WANTED} - {"mail"}
