"""Each thing that saml.strict_saml2int changes. The default is tested in test_protection.py."""

import pytest
from lxml import etree
from pydantic import ValidationError

from tests.support.saml import NS
from vho.core.settings.saml import SamlSettings
from vho.saml import constants

pytestmark = pytest.mark.settings(saml={"strict_saml2int": True})


def listing(*ciphers):
    methods = "".join(f'<md:EncryptionMethod Algorithm="{cipher}"/>' for cipher in ciphers)
    return lambda xml: xml.replace("</md:KeyDescriptor>", f"{methods}</md:KeyDescriptor>")


def preferring_sha512(xml):
    methods = {
        "DigestMethod": (constants.SHA512, constants.SHA256),
        "SigningMethod": (constants.RSA_SHA512, constants.RSA_SHA256),
    }
    listed = (f'<{tag} xmlns="{constants.ALG}" Algorithm="{uri}"/>' for tag, uris in methods.items() for uri in uris)
    return xml.replace("<md:Extensions>", f"<md:Extensions>{''.join(listed)}")


def test_every_name_id_is_transient_and_no_other_is_advertised(site, guest):
    wiki = site.service(name_id_formats=[constants.PERSISTENT])
    assert wiki.sign_on(guest).name_id_format == constants.TRANSIENT
    refused = wiki.sign_on(guest, inner=f'<samlp:NameIDPolicy Format="{constants.PERSISTENT}"/>')
    assert (refused.assertion, refused.status[-1].rpartition(":")[2]) == (None, "InvalidNameIDPolicy")
    metadata = etree.fromstring(guest.get(f"{site.url}/saml/metadata").response.content)
    assert metadata.xpath("md:IDPSSODescriptor/md:NameIDFormat/text()", namespaces=NS) == [constants.TRANSIENT]


def test_only_the_profiles_algorithms_are_used(site, guest):
    for edit, cipher in [
        (str, constants.AES128_GCM),
        (preferring_sha512, constants.AES128_GCM),
        (listing(constants.AES128_CBC, constants.AES192_GCM, constants.AES256_GCM), constants.AES256_GCM),
    ]:
        response = site.service(edit=edit).sign_on(guest).response
        used = response.xpath(
            "//*[not(self::ds:Transform or self::ds:CanonicalizationMethod)]/@Algorithm", namespaces=NS
        )
        assert set(used) - {constants.SHA1} == {
            constants.RSA_SHA256,
            constants.SHA256,
            cipher,
            constants.RSA_OAEP_MGF1P,
        }


def test_a_service_with_no_encryption_key_or_no_gcm_is_refused(site, guest):
    for metadata, cause in [({"key": None}, "no RSA key"), ({"edit": listing(constants.AES256_CBC)}, "no encryption")]:
        page = site.service(**metadata).ask(guest)
        assert (page.status, page.heading) == (400, "The service offers no safe way to send your details")
        assert cause in page.words


@pytest.mark.parametrize(
    "setting",
    [
        {"name_id_format": "persistent"},
        {"cipher": "aes128-cbc"},
        {"cipher_by_service": {"https://wiki.example.org/sp": "aes256-cbc"}},
        {"clock_skew": "1 minute"},
        {"clock_skew": "6 minutes"},
        {"min_rsa_bits": 1024},
        {"allow_sha1_requests": True},
        {"unsolicited_despite_signing": ["https://wiki.example.org/sp"]},
    ],
    ids=str,
)
def test_a_setting_that_contradicts_it_is_refused(setting):
    SamlSettings(**setting)
    with pytest.raises(ValidationError, match=f"remove {next(iter(setting))},"):
        SamlSettings(strict_saml2int=True, **setting)
