"""The whole move, between a real old identity provider and a real service."""

import re
from base64 import b64encode
from hashlib import sha1

import pytest
from cryptography.hazmat.primitives.serialization import BestAvailableEncryption, Encoding, NoEncryption, PrivateFormat
from requests.adapters import HTTPAdapter

from tests.support.command import INIT, run
from tests.support.feeds import publish
from tests.support.peers.names import PERSISTENT, SAML_NAMES
from tests.support.peers.simplesamlphp import SimpleSamlIdP, SimpleSamlSP
from tests.support.saml import credential
from tests.support.site import Site, go_through
from tests.support.visitor import Visitor
from vho.federation import keys
from vho.operations.instance import open_runtime

PRINCIPAL = "minta@home.example.org"
REQUESTED = ["eduPersonTargetedID", "eduPersonPrincipalName"]


class OldIdP(SimpleSamlIdP):
    """As many are set up: the NameID and eduPersonTargetedID come from different formulas."""

    def _hosted(self):
        hosted = super()._hosted()
        hosted["authproc"] |= {
            20: {"class": "core:TargetedID", "attributename": SAML_NAMES["eduPersonPrincipalName"], "nameId": True},
            25: {"class": "core:AttributeMap", "eduPersonTargetedID": SAML_NAMES["eduPersonTargetedID"]},
        }
        return hosted


def test_a_service_sees_the_same_person_after_the_switch(tmp_path, saved):
    home = tmp_path / "instance"

    def vho(*arguments, **options):
        return run("--home", home, *arguments, **options).output

    with OldIdP({("minta", "old secret"): {"eduPersonPrincipalName": [PRINCIPAL]}}) as old:
        with SimpleSamlSP(old.metadata()) as service:
            old.trust(registered := service.metadata(REQUESTED))
            page = Visitor().get(service.login_url(name_id_format=PERSISTENT))
            before = service.received(page.submit(username="minta", password="old secret").submit())
        salt = re.search(r"'secretsalt' => '(\w+)'", (old.folder / "config.php").read_text())[1]
        vho(
            *("init", "--base-url", "https://vho.example.org", "--scope", old.scope, "--entity-id", old.entity_id),
            *("--signing-key", old.folder / "key.pem", "--signing-cert", old.folder / "certificate.pem"),
            *("--encryption-key", old.folder / "key.pem", "--encryption-cert", old.folder / "certificate.pem"),
        )
    (targeted_id,) = before.attributes["eduPersonTargetedID"]
    assert targeted_id.value != before.name_id.value

    runtime = open_runtime(home)
    publish(runtime, registered)
    vho("org", "add", "uni", "--name", "Example University")
    old_hash = "{SSHA}" + b64encode(sha1(b"old secretsalt").digest() + b"salt").decode()
    people = saved("username,given_name,password_hash,legacy_value", f"minta,Minta,{old_hash},{PRINCIPAL}")
    vho("user", "import", people, "--org", "uni")
    sample = saved(
        "username,service,issuer,name_id,eduPersonTargetedID,eduPersonPrincipalName",
        f"minta,{service.entity_id},{before.issuer},{before.name_id.value},{targeted_id.value},{PRINCIPAL}",
    )
    assert "Differences: 2." in vho("legacy", "rehearse", sample, status=1)
    for formula in ("saml:PersistentNameID", "core:TargetedID"):
        vho("legacy", "add-formula", formula, "--salt-file", "-", input=salt)
    assert "Differences: 0." in vho("legacy", "rehearse", sample)
    assert re.search("old password hashes +1", vho("legacy", "status"))

    # The service learns the new address and nothing else, so it verifies with the old certificate.
    site = Site(runtime)
    service.idp_metadata = service.idp_metadata.replace(old.sign_on_url.encode(), f"{site.url}/saml/sso".encode())
    with service:
        browser = site.visitor()
        browser.http.mount(service.base_url, HTTPAdapter())
        page = go_through(browser.get(service.login_url(name_id_format=PERSISTENT)), "minta", "old secret")
        after = service.received(page.submit())
    runtime.engine.dispose()
    assert (after.issuer, after.name_id, after.attributes) == (before.issuer, before.name_id, before.attributes)
    assert re.search("old password hashes +0", vho("legacy", "status"))


@pytest.mark.parametrize(
    ("encoding", "form", "passphrase"),
    [
        (Encoding.PEM, PrivateFormat.TraditionalOpenSSL, None),
        (Encoding.PEM, PrivateFormat.TraditionalOpenSSL, "pass phrase"),
        (Encoding.DER, PrivateFormat.PKCS8, "pass phrase"),
    ],
)
def test_init_takes_the_old_keys_and_refuses_wrong_ones(tmp_path, encoding, form, passphrase):
    old, home, key, certificate = credential("old"), tmp_path / "instance", tmp_path / "idp.key", tmp_path / "idp.crt"
    protection = BestAvailableEncryption(passphrase.encode()) if passphrase else NoEncryption()
    key.write_bytes(old.private_key.private_bytes(encoding, form, protection))
    pairs = [word for use in keys.KeyUse for word in (f"--{use}-key", key, f"--{use}-cert", certificate)]
    command = [*INIT, "--home", home, *pairs, "--key-password-stdin"]
    certificate.write_bytes(credential("service").certificate.public_bytes(Encoding.PEM))
    assert "of another key" in run(*command, input=passphrase, status=1).output
    assert "not a private key" in run(*command, "--signing-key", certificate, status=1).output
    assert "together" in run(*INIT, "--home", home, *pairs[:2], status=2).output
    certificate.write_bytes(old.certificate.public_bytes(Encoding.PEM))
    if passphrase:
        assert "has a passphrase" in run(*command[:-1], status=1).output
        assert "does not open" in run(*command, input="wrong", status=1).output
    assert not home.exists()
    run(*command, input=f"{passphrase}\n")
    runtime = open_runtime(home)
    with runtime.reading() as work:
        assert {keys.current(work, use).certificate for use in keys.KeyUse} == {old.certificate}
    runtime.engine.dispose()
