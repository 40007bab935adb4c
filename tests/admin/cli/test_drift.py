import json

import pytest
from lxml import etree
from pydantic import ValidationError

from tests.support.feeds import publish
from tests.support.published import add, ours
from tests.support.saml import credential
from tests.support.schemas import validate
from vho.core.settings.operator import OperatorSettings
from vho.federation import keys
from vho.protocols.saml import own_entities

SIRTFI = {"sirtfi": "v2", "security_mail": "cert@example.org"}


def differences(vho, status):
    return {(d["kind"], d["value"]) for d in json.loads(vho("metadata", "drift", "--json", status=status).stdout)}


def kinds(vho, status):
    return {kind for kind, _ in differences(vho, status)}


def test_a_faithful_copy_shows_nothing_until_we_change_or_it_expires(site, runtime, vho, clock):
    assert kinds(vho, 1) == {"provider_unlisted", "admin_unlisted"}
    publish(runtime, *ours(vho))
    assert vho("metadata", "drift").stdout.count("No differences in federation") == 2
    add(runtime, "encryption")
    assert kinds(vho, 0) == {"next_key_missing"}
    vho("key", "promote", "--force")
    assert kinds(vho, 0) == {"encryption_key_missing", "previous_key_listed"}
    publish(runtime, *ours(vho))
    site.organisation(scope="uni.vho.example.org")
    assert differences(vho, 1) == {("scope_missing", "uni.vho.example.org")}
    assert "silently drop" in vho("metadata", "drift", status=1).stdout
    clock.advance(days=4)
    assert kinds(vho, 1) == {"expired"}


@pytest.mark.settings(operator=SIRTFI)
def test_each_slip_in_the_registry_is_named(runtime, vho):
    with runtime.reading() as work:
        signing, other = (
            keys.current(work, keys.KeyUse.SIGNING).certificate_base64,
            credential("next").certificate_base64,
        )
    slips = {
        (signing, other): {"signing_key_missing", "query_key_missing", "admin_key_missing", "signing_key_foreign"},
        (' use="signing"', ""): {"encryption_key_foreign"},
        ("/saml/sso", "/old/sso"): {"sign_on_missing", "endpoint_foreign"},
        ("/saml/acs", "/old/acs"): {"sign_on_missing", "endpoint_foreign"},
        ("/saml/soap", "/old"): {"logout_missing", "artifact_missing", "query_missing", "endpoint_foreign"},
        ('soap" index="0"', 'soap" index="1"'): {"artifact_missing", "endpoint_foreign"},
        (">vho.example.org<", ">old.example.org<"): {"scope_missing", "scope_extra"},
        ("research-and-scholarship", "other"): {"category_missing", "category_extra"},
        ("urn:oid:1.3.6.1.4.1.5923.1.1.1.6", "urn:example:other"): {"attribute_missing"},
        ("refeds.org/sirtfi2", "example.org/certified"): {"sirtfi_missing"},
        ("/help/error", "/help"): {"error_url"},
    }
    documents = ours(vho)
    for (right, wrong), expected in slips.items():
        publish(runtime, *(xml.replace(right.encode(), wrong.encode()) for xml in documents))
        assert kinds(vho, int(expected not in ({"sirtfi_missing"}, {"error_url"}))) == expected, wrong


@pytest.mark.settings(operator=SIRTFI | {"logos": [{"url": "https://example.org/a.png", "width": 400, "height": 90}]})
def test_the_metadata_declares_sirtfi_and_says_what_it_lacks(vho):
    for xml in ours(vho):
        validate(xml)
        entity = etree.fromstring(xml)
        declared = entity.xpath("//*[contains(@Name, 'assurance-certification')]/*/text()")
        assert declared == ["https://refeds.org/sirtfi", "https://refeds.org/sirtfi2"]
        contact = "*[@contactType='other'][@*='http://refeds.org/metadata/contactType/security']/*/text()"
        assert entity.xpath(contact)[1] == "mailto:cert@example.org"
    missing = json.loads(vho("metadata", "show", "--json").stdout)["missing"]
    assert [gap["setting"] for gap in missing if not gap["required"]] == ["operator.logos"] * 2
    assert "Missing: operator.technical_mail" in vho("metadata", "show").stderr


def test_sirtfi_needs_the_contact():
    with pytest.raises(ValidationError, match="security_mail"):
        OperatorSettings(sirtfi="v1")


def test_a_long_base_url_costs_the_last_placeholders(runtime):
    url = own_entities.error_url(runtime.settings.model_copy(update={"base_url": f"https://example.org/{'a' * 150}"}))
    assert len(url) <= 256
    assert url.endswith("/help/error?code=ERRORURL_CODE&time=ERRORURL_TS&service=ERRORURL_RP")
