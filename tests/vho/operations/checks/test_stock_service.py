"""`vho check` with pysaml2 as the second judge of the sign-on, and its schemas as the judge of our metadata."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from tests.support.programs import program
from tests.support.saml import credential
from vho.federation import keys
from vho.operations.checks import checks, federation, sign_on
from vho.protocols.saml import own_entities, web_sso
from vho.saml import responses


@pytest.fixture
def findings(runtime):
    program("xmlsec1", "xmlsec1")
    return lambda: [(one.level.name, one.what) for one in sign_on.synthetic(runtime)]


@pytest.fixture
def without_xmlsec1(monkeypatch, tmp_path):
    return lambda: monkeypatch.setenv("PATH", str(tmp_path))


@pytest.mark.parametrize(
    "variant",
    [
        "default",
        pytest.param("strict", marks=pytest.mark.settings(saml={"strict_saml2int": True})),
        pytest.param("signed assertion", marks=pytest.mark.settings(saml={"always_sign_assertion": True})),
        pytest.param("GCM", marks=pytest.mark.settings(saml={"cipher": "aes256-gcm"})),
    ],
)
def test_pysaml2_accepts_the_sign_on(findings, variant):
    assert findings() == []
    assert sign_on.notes() == []


def test_the_instances_keys_are_never_written_to_a_file(runtime, findings, monkeypatch):
    from saml2.sigver import CryptoBackendXmlSec1

    given, decrypt = set(), CryptoBackendXmlSec1.decrypt

    def watched(backend, text, key_file):
        given.add(Path(key_file).read_bytes())
        return decrypt(backend, text, key_file)

    monkeypatch.setattr(CryptoBackendXmlSec1, "decrypt", watched)
    assert findings() == []
    with runtime.reading() as work:
        ours = {keys.current(work, use).private_pem() for use in keys.KeyUse}
    assert len(given) == 1
    assert not given & ours


def test_a_signing_key_that_our_metadata_does_not_list_fails(runtime, findings, monkeypatch, without_xmlsec1):
    describe, other = own_entities.describe_identity_provider, credential("other").certificate
    monkeypatch.setattr(
        own_entities, "describe_identity_provider", lambda *a, **given: describe(*a, **given | {"signing": [other]})
    )
    [(level, what)] = findings()
    assert level == "CRITICAL"
    assert "pysaml2 rejects the response: SignatureError" in what
    without_xmlsec1()
    assert findings() == []


def test_a_response_that_only_our_own_reader_accepts_fails(findings, monkeypatch, without_xmlsec1):
    build = responses._response

    def against_the_schema(*arguments):
        response = build(*arguments)
        response.set("Unheard", "of")
        return response

    monkeypatch.setattr(responses, "_response", against_the_schema)
    [(level, what)] = findings()
    assert level == "CRITICAL"
    assert "pysaml2 rejects the response" in what
    without_xmlsec1()
    assert findings() == []


def test_an_attribute_that_pysaml2_cannot_name_fails(findings, monkeypatch):
    attributes_of = web_sso.attributes_of
    monkeypatch.setattr(
        web_sso, "attributes_of", lambda *a: tuple(replace(one, name_format="urn:x:y") for one in attributes_of(*a))
    )
    [(_level, what)] = findings()
    assert "pysaml2 does not find the person's eduPersonPrincipalName" in what


def test_without_xmlsec1_the_check_passes_and_says_who_judged(vho, without_xmlsec1):
    without_xmlsec1()
    only = [word for name in checks.CHECKS if name != "sign-on" for word in ("--skip", name)]
    note = "Only VHO's own code judged the synthetic sign-on."
    assert f"Note: {note}" in vho("check", *only).stdout
    assert json.loads(vho("check", "--json", *only).stdout)["notes"][-1].startswith(note)


def test_schema_errors_in_our_metadata_are_reported(runtime, vho, monkeypatch):
    assert list(federation.own_metadata(runtime)) == []
    assert json.loads(vho("metadata", "show", "--json").stdout)["schema_errors"] == []
    publisher = own_entities._publisher
    monkeypatch.setattr(
        own_entities,
        "_publisher",
        lambda *a: replace(publisher(*a), logos=[own_entities.Logo("https://example.org/logo.png", 0, 80)]),
    )
    of_provider, of_admin = federation.own_metadata(runtime)
    assert "Element 'Logo', attribute 'width'" in of_provider.what
    assert "--admin" in of_admin.what
    assert "Schema error: Element 'Logo', attribute 'width'" in vho("metadata", "show", "--admin").stderr
