from dataclasses import replace

import pytest
from lxml import etree

from tests.support.saml import credential
from tests.support.schemas import validate
from vho.saml import constants
from vho.saml.metadata.feeds import read_entity
from vho.saml.metadata.own_metadata import Contact, Logo, Publisher, describe_identity_provider, describe_service
from vho.saml.rules import Rules

BASE = "https://vho.example.org"
MAIL = "urn:oid:0.9.2342.19200300.100.1.3"
FULL = Publisher(
    display_names={"en": "Guests <&> friends", "hu": "Vendégek"},
    descriptions={"en": "For guests", "hu": "Vendégeknek"},
    organisation_names={"en": "Example", "hu": "Példa"},
    organisation_urls={"en": "https://example.org/en", "hu": "https://example.org/hu"},
    information_urls={"en": f"{BASE}/en", "hu": f"{BASE}/hu"},
    privacy_urls={"en": f"{BASE}/privacy?a=1&b=2", "hu": f"{BASE}/privacy"},
    contacts=[Contact(kind, "Desk", f"{kind}@example.org") for kind in ("technical", "support", "administrative")],
    logos=[Logo(f"{BASE}/logo.png", 200, 100)],
    error_url=f"{BASE}/help",
    domain_hints=["example.org"],
    ip_hints=["192.0.2.0/24"],
    geolocation_hints=["geo:47.5,19.0"],
)
BARE = Publisher({"en": "Guests"}, {}, {"en": "Example"}, {}, {}, {}, [Contact("technical", "", "a@example.org")])


def identity_provider(publisher=FULL):
    return describe_identity_provider(
        f"{BASE}/saml/metadata",
        publisher,
        sign_on_url=f"{BASE}/saml/sso",
        scopes=["vho.example.org", "lib.example.org", "vho.example.org"],
        signing=[credential("federation").certificate, credential("next").certificate],
        name_id_formats=[constants.PERSISTENT, constants.TRANSIENT],
    )


def service(publisher=FULL, requested=((MAIL, "mail", True),)):
    return describe_service(
        f"{BASE}/admin/saml/metadata",
        publisher,
        consumer_url=f"{BASE}/admin/saml/acs",
        signing=[credential("federation").certificate],
        encryption=[credential("next").certificate],
        requested=requested,
        name_id_formats=[constants.PERSISTENT],
        signs_requests=True,
    )


def find(xml, path):
    return etree.fromstring(xml).xpath(path, namespaces={"md": constants.MD, "mdui": constants.MDUI})


@pytest.mark.parametrize("publisher", [FULL, BARE, replace(BARE, contacts=[])])
def test_our_metadata_is_schema_valid_however_little_the_operator_has_said(publisher):
    for xml in (identity_provider(publisher), service(publisher), service(publisher, requested=())):
        validate(xml)


def test_the_identity_provider_advertises_sign_on_and_nothing_that_does_not_work():
    xml = identity_provider()
    found = read_entity(xml, rules=Rules()).identity_provider
    assert find(xml, "//@Binding") == [constants.HTTP_REDIRECT, constants.HTTP_POST]
    assert {endpoint.location for endpoint in found.sign_on_endpoints} == {f"{BASE}/saml/sso"}
    assert found.scopes == ("vho.example.org", "lib.example.org")
    assert found.keys == tuple(credential(name).as_peer_key(encrypts=False) for name in ("federation", "next"))
    assert find(xml, "//md:NameIDFormat/text()") == [constants.PERSISTENT, constants.TRANSIENT]


def test_the_identity_provider_has_all_that_the_resource_registry_asks_for():
    xml = identity_provider()
    shown = read_entity(xml, rules=Rules()).identity_provider.presentation
    assert (shown.names, shown.descriptions) == (FULL.display_names, FULL.descriptions)
    assert (shown.privacy_urls, shown.information_urls) == (FULL.privacy_urls, FULL.information_urls)
    assert shown.organisation_names == FULL.organisation_names
    assert find(xml, "//md:ContactPerson/@contactType") == ["technical", "support", "administrative"]
    assert find(xml, "//md:EmailAddress/text()")[0] == "mailto:technical@example.org"
    assert find(xml, "//md:IDPSSODescriptor/@errorURL") == [f"{BASE}/help"]
    assert find(xml, "//mdui:Logo[@width=200][@height=100]/text()") == [f"{BASE}/logo.png"]
    assert find(xml, "//mdui:DiscoHints/*/text()") == ["192.0.2.0/24", "example.org", "geo:47.5,19.0"]


def test_the_service_names_what_it_requests_and_prefers_gcm():
    xml = service()
    found = read_entity(xml, rules=Rules()).service
    assert [(end.binding, end.location) for end in found.consumers] == [(constants.HTTP_POST, f"{BASE}/admin/saml/acs")]
    assert found.signs_requests
    assert [(key.signs, key.encrypts) for key in found.keys] == [(True, False), (False, True)]
    assert found.keys[1].encryption_methods[0] == constants.AES128_GCM
    assert [(each.name, each.is_required) for each in found.attribute_sets[0].requested] == [(MAIL, True)]
    assert find(xml, "//@FriendlyName") == ["mail"]
    assert find(xml, "//md:ServiceName/@xml:lang") == find(xml, "//md:ServiceDescription/@xml:lang") == ["en", "hu"]
