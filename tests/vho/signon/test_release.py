"""What a service finds in the assertion."""

import json

import pytest

from tests.support.saml import NS
from tests.support.site import PASSWORD
from vho.saml import constants

MAIL = "urn:oid:0.9.2342.19200300.100.1.3"


def released(site, requested, **metadata):
    return site.service(requested=requested, **metadata).sign_on(site.visitor())


def test_only_the_name_of_a_requested_attribute_counts(site):
    site.person()
    received = released(site, {"urn:oid:1.2.3": True}, edit=lambda x: x.replace(" isReq", ' FriendlyName="mail" isReq'))
    assert received.status == ["Success"]
    assert received.assertion.find("saml:AttributeStatement", NS) is None


@pytest.mark.parametrize("spellings", [["urn:mace:dir:attribute-def:mail"], ["bare"], ["bare", MAIL]], ids=str)
def test_any_spelling_is_sent_once_under_its_oid(site, spellings):
    def edit(xml):
        return xml.replace('"bare"', '"mail"').replace(f'NameFormat="{constants.URI_NAME_FORMAT}"', "")

    site.person()
    sent = released(site, dict.fromkeys(spellings, True), edit=edit).assertion.findall(".//saml:Attribute", NS)
    assert [(one.get("Name"), one.get("NameFormat"), len(one)) for one in sent] == [
        (MAIL, constants.URI_NAME_FORMAT, 1)
    ]


def test_a_request_that_lists_values_gets_only_those(site):
    value = f'<AttributeValue xmlns="{constants.SAML}">member@vho.example.org</AttributeValue></md:RequestedAttribute>'
    site.person(affiliations=["student"])
    requested = {"eduPersonScopedAffiliation": True}
    received = released(site, requested, edit=lambda xml: xml.replace('"true"/>', f'"true">{value}'))
    assert received.attributes == {"eduPersonScopedAffiliation": ["member@vho.example.org"]}


@pytest.mark.parametrize("mail", ["", "anna@example.org"], ids=["missing", "unverified"])
def test_a_required_attribute_that_cannot_go_is_announced_and_the_rest_goes(site, mail):
    site.person(mail=mail, mail_verified=None, given_name="")
    wiki = site.service(requested={"mail": True, "sn": True, "givenName": False})
    consent = wiki.ask(site.visitor()).submit(username="anna", password=PASSWORD)
    assert "may refuse" in consent.words
    assert wiki.receive(consent.submit("accept")).attributes == {"sn": ["Példa"]}


def test_names_arrive_whole_and_the_organisation_type_is_vho(site):
    site.person(given_name="Győző 李", surname="Szűcs & <Fia>", language="hu")
    assert released(site, {"displayName": True, "schacHomeOrganizationType": True}).attributes == {
        "displayName": ["Szűcs & <Fia> Győző 李"],
        "schacHomeOrganizationType": ["urn:schac:homeOrganizationType:hu:vho"],
    }


def test_rules_apply_at_once_and_the_preview_agrees_with_the_assertion(site, vho):
    site.person(attributes={"schacDateOfBirth": ["19900102"]})
    wiki = site.service(requested={"schacDateOfBirth": True, "mail": True})
    assert wiki.sign_on(site.visitor()).attributes == {"mail": ["anna@example.org"]}
    vho("rule", "add", "add", "schacDateOfBirth", "--service", wiki.entity_id)
    vho("rule", "add", "deny", "mail")
    preview = json.loads(vho("release", "anna", wiki.entity_id, "--json").stdout)["attributes"]
    assert wiki.sign_on(site.visitor()).attributes == preview == {"schacDateOfBirth": ["19900102"]}


def test_a_denied_targeted_id_does_not_leave_as_the_name_id(site, vho):
    site.person()
    vho("rule", "add", "deny", "eduPersonTargetedID")
    received = released(site, {"eduPersonTargetedID": True})
    assert (received.name_id_format, received.attributes) == (constants.TRANSIENT, {})
