"""The rules of docs/reference/conformance.md that no other test shows."""

from lxml import etree

from tests.support.saml import NS
from tests.support.site import go_through
from vho.saml import constants


def test_a_response_has_the_shape_that_saml2int_asks_for(site):
    site.person(affiliations=["student"])
    wanted = {"eduPersonScopedAffiliation": True, "eduPersonTargetedID": True, "displayName": True}
    received = site.service(requested=wanted).sign_on(site.visitor())
    response, assertion = received.response, received.assertion
    assert b"<!DOCTYPE" not in received.xml
    assert len(response.xpath("saml:Assertion | saml:EncryptedAssertion", namespaces=NS)) == 1
    assert [len(assertion.findall(f"saml:{kind}Statement", NS)) for kind in ("Authn", "Attribute")] == [1, 1]
    assert not assertion.xpath("//saml:EncryptedID | //saml:EncryptedAttribute", namespaces=NS)
    assert set(assertion.xpath("//@NameFormat")) == {constants.URI_NAME_FORMAT}
    assert sorted(received.attributes["eduPersonScopedAffiliation"]) == [
        "member@vho.example.org",
        "student@vho.example.org",
    ]
    assert max(map(len, assertion.xpath("//@* | //text()"))) <= 256
    assert received.name_id in (received.name_id.lower(), received.name_id.upper())


def test_strings_of_256_characters_are_taken_whole(site, guest):
    wiki = site.service("w" * 63 + ".x" * 85)
    assert len(wiki.entity_id) == 256
    page = go_through(wiki.ask(guest, id="_" * 256, relay_state="ő" * 256))
    received = wiki.receive(page)
    assert (received.in_response_to, page.form_fields["RelayState"]) == ("_" * 256, "ő" * 256)
    assert received.assertion.findtext(".//saml:Audience", namespaces=NS) == wiki.entity_id


def test_our_metadata_publishes_its_algorithms(site):
    metadata = etree.fromstring(site.visitor().get(f"{site.url}/saml/metadata").response.content)
    listed = metadata.xpath("md:Extensions/*/@Algorithm | md:IDPSSODescriptor//@Algorithm", namespaces=NS)
    assert {constants.SHA256, constants.RSA_SHA256, constants.ECDSA_SHA256, constants.AES128_GCM} <= set(listed)


def test_cbc_is_warned_of_once_for_each_service(site, guest, caplog):
    dated = site.service("dated-cipher")
    for _ in range(2):
        assert constants.AES128_CBC.encode() in dated.sign_on(guest).xml
    assert caplog.text.count(f"{dated.entity_id!r} are encrypted with CBC") == 1
