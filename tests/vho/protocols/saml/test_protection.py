"""What is signed and what is encrypted. The test's service verifies each signature that is there."""

from datetime import datetime, timedelta

import pytest

from tests.support.saml import NS
from vho.saml import constants

WANTS_SIGNED = {
    "edit": lambda xml: xml.replace(" AuthnRequestsSigned", ' WantAssertionsSigned="1" AuthnRequestsSigned')
}
GCM = f'<md:EncryptionMethod Algorithm="{constants.AES256_GCM}"/></md:KeyDescriptor>'
LISTS_GCM = {"edit": lambda xml: xml.replace("</md:KeyDescriptor>", GCM)}
ONLY_SIGNS = {"edit": lambda xml: xml.replace("<md:KeyDescriptor", '<md:KeyDescriptor use="signing"')}


def case(metadata, cipher, is_signed, /, **settings):
    return pytest.param(metadata, cipher, is_signed, marks=pytest.mark.settings(saml=settings))


@pytest.mark.parametrize(
    ("metadata", "cipher", "is_signed"),
    [
        case({}, constants.AES128_CBC, False),
        case({"key": None}, None, True),
        case(ONLY_SIGNS, None, True),
        case(WANTS_SIGNED, constants.AES128_CBC, True),
        case({}, constants.AES128_CBC, True, always_sign_assertion=True),
        case({}, constants.AES128_GCM, False, cipher="aes128-gcm"),
        case({}, constants.AES256_CBC, False, cipher_by_service={"https://wiki.example.org/sp": "aes256-cbc"}),
        case({}, constants.AES128_CBC, False, cipher_by_service={"https://other.example.org/sp": "aes256-cbc"}),
        case(LISTS_GCM, constants.AES256_GCM, False, cipher="aes128-cbc"),
    ],
)
def test_protection_follows_the_metadata_and_then_the_settings(site, metadata, cipher, is_signed):
    site.person()
    received = site.service(**metadata).sign_on(site.visitor())
    used = received.response.xpath("//xenc:EncryptedData/xenc:EncryptionMethod/@Algorithm", namespaces=NS)
    assert used == ([cipher] if cipher else [])
    assert (received.assertion.find("ds:Signature", NS) is not None) == is_signed
    assert received.response.find(".//ds:SignatureMethod", NS).get("Algorithm") == constants.RSA_SHA256
    assert (received.name_id.encode() in received.xml) == (cipher is None)


def test_an_assertion_lasts_five_minutes(site, clock):
    site.person()
    ends = site.service().sign_on(site.visitor()).assertion.xpath("//@NotOnOrAfter")
    assert list(map(datetime.fromisoformat, ends)) == [clock.now + timedelta(minutes=5)] * 2
