"""The services accept weak algorithms too, so a sign-in proves little: these tests also read the XML."""

import pytest
from lxml import etree

from tests.support.guests import SURNAME
from tests.support.peers.names import AES128_CBC, AES128_GCM, AES256_CBC, AES256_GCM, NAMESPACES
from tests.support.peers.shibboleth import ShibbolethSP
from tests.support.schemas import validate
from tests.system.interop import xmlsec1

RSA_SHA2 = {f"http://www.w3.org/2001/04/xmldsig-more#rsa-sha{bits}" for bits in (256, 384, 512)}
SHA2 = {
    "http://www.w3.org/2001/04/xmlenc#sha256",
    "http://www.w3.org/2001/04/xmldsig-more#sha384",
    "http://www.w3.org/2001/04/xmlenc#sha512",
}
RSA_OAEP = {"http://www.w3.org/2001/04/xmlenc#rsa-oaep-mgf1p", "http://www.w3.org/2009/xmlenc11#rsa-oaep"}


def find(element, path):
    return element.xpath(path, namespaces=NAMESPACES)


def cipher(response):
    (algorithm,) = find(response, "saml:EncryptedAssertion/xenc:EncryptedData/xenc:EncryptionMethod/@Algorithm")
    return algorithm


def assert_well_signed(element, world):
    (signed,) = find(element, "ds:Signature/ds:SignedInfo")
    assert find(signed, "ds:SignatureMethod/@Algorithm")[0] in RSA_SHA2
    assert find(signed, "ds:Reference/ds:DigestMethod/@Algorithm")[0] in SHA2
    xmlsec1.verify(element, world.idp_metadata)


class TestAsEachServiceDescribesItself:
    @pytest.fixture(scope="class")
    @classmethod
    def services(cls, world):
        world.publish(world.services().values(), "sn")
        return world.services()

    def test_the_response_is_valid_signed_and_encrypted(self, world, guest, service):
        response = guest.visit(service).response
        validate(response)
        assert_well_signed(response, world)
        assert not find(response, "saml:Assertion")
        assert find(response, "//xenc:EncryptedKey/xenc:EncryptionMethod/@Algorithm")[0] in RSA_OAEP

    def test_xmlsec1_trusts_the_published_key_and_not_the_one_in_the_message(self, world, guest, services):
        service = services[ShibbolethSP]
        (published,) = find(
            etree.fromstring(world.idp_metadata), "md:IDPSSODescriptor/*[@use='signing']//ds:X509Certificate/text()"
        )
        other_key = world.idp_metadata.replace(published.encode(), service.credential.certificate_base64.encode())
        response = guest.visit(service).response
        with pytest.raises(AssertionError, match="FAIL"):
            xmlsec1.verify(response, other_key)

    def test_gcm_goes_to_the_service_that_lists_it_and_cbc_to_those_that_list_nothing(self, guest, service, kind):
        visit = guest.visit(service)
        assert cipher(visit.response) in ({AES128_GCM, AES256_GCM} if kind is ShibbolethSP else {AES128_CBC})
        assert visit.received.attributes == {"sn": [SURNAME]}

    def test_an_error_response_is_valid_and_signed(self, world, guest, service):
        response = guest.visit(service, is_passive=True).response
        validate(response)
        assert_well_signed(response, world)
        assert not find(response, "saml:Assertion | saml:EncryptedAssertion")


class TestWithOneCipherListed:
    @pytest.fixture(scope="class", params=[AES128_GCM, AES256_GCM, AES256_CBC], ids=lambda uri: uri.split("#")[1])
    @classmethod
    def listed(cls, request):
        return request.param

    @pytest.fixture(scope="class")
    @classmethod
    def services(cls, world, listed):
        world.publish(world.services().values(), "sn", encryption=[listed])
        return world.services()

    def test_the_service_reads_a_valid_assertion_in_that_cipher(self, guest, service, listed):
        visit = guest.visit(service)
        assert cipher(visit.response) == listed
        assert visit.received.attributes == {"sn": [SURNAME]}
        (assertion,) = find(xmlsec1.decrypt(visit.response, service.folder / "key.pem"), "//saml:Assertion")
        validate(assertion)


class TestWithNoKeyAndNothingRequested:
    @pytest.fixture(scope="class")
    @classmethod
    def services(cls, world):
        world.publish(world.services().values(), encryption=False)
        return world.services()

    def test_the_assertion_is_readable_signed_too_and_holds_no_attribute(self, world, guest, service):
        visit = guest.visit(service)
        (assertion,) = find(visit.response, "saml:Assertion")
        validate(visit.response)
        assert_well_signed(visit.response, world)
        assert_well_signed(assertion, world)
        assert not find(assertion, "saml:AttributeStatement")
        assert visit.received.name_id.value == find(assertion, "string(saml:Subject/saml:NameID)")
        assert visit.received.attributes == {}
