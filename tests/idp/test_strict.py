"""Each thing that saml.strict_saml2int changes. The usual behaviour is in tests/signon/test_protection.py."""

import pytest
from lxml import etree
from pydantic import ValidationError

from tests.support.saml import NS
from vho.saml import names
from vho.settings.saml import SamlSettings

pytestmark = pytest.mark.settings(saml={"strict_saml2int": True})


def listing(*ciphers):
    methods = "".join(f'<md:EncryptionMethod Algorithm="{cipher}"/>' for cipher in ciphers)
    return lambda xml: xml.replace("</md:KeyDescriptor>", f"{methods}</md:KeyDescriptor>")


def preferring_sha512(xml):
    methods = {"DigestMethod": (names.SHA512, names.SHA256), "SigningMethod": (names.RSA_SHA512, names.RSA_SHA256)}
    listed = (f'<{tag} xmlns="{names.ALG}" Algorithm="{uri}"/>' for tag, uris in methods.items() for uri in uris)
    return xml.replace("<md:Extensions>", f"<md:Extensions>{''.join(listed)}")


def test_every_name_id_is_transient_and_no_other_is_advertised(site, guest):
    wiki = site.service(name_id_formats=[names.PERSISTENT])
    assert wiki.sign_on(guest).name_id_format == names.TRANSIENT
    refused = wiki.sign_on(guest, inner=f'<samlp:NameIDPolicy Format="{names.PERSISTENT}"/>')
    assert (refused.assertion, refused.status[-1].rpartition(":")[2]) == (None, "InvalidNameIDPolicy")
    metadata = etree.fromstring(guest.get(f"{site.url}/saml/metadata").response.content)
    assert metadata.xpath("md:IDPSSODescriptor/md:NameIDFormat/text()", namespaces=NS) == [names.TRANSIENT]


def test_only_the_profiles_algorithms_are_used(site, guest):
    for edit, cipher in [
        (str, names.AES128_GCM),
        (preferring_sha512, names.AES128_GCM),
        (listing(names.AES128_CBC, names.AES192_GCM, names.AES256_GCM), names.AES256_GCM),
    ]:
        response = site.service(edit=edit).sign_on(guest).response
        used = response.xpath(
            "//*[not(self::ds:Transform or self::ds:CanonicalizationMethod)]/@Algorithm", namespaces=NS
        )
        assert set(used) - {names.SHA1} == {names.RSA_SHA256, names.SHA256, cipher, names.RSA_OAEP_MGF1P}


def test_a_service_with_no_encryption_key_or_no_gcm_is_refused(site, guest):
    for metadata, cause in [({"key": None}, "no RSA key"), ({"edit": listing(names.AES256_CBC)}, "no encryption")]:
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
