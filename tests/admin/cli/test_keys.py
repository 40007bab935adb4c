import json

import pytest
from lxml import etree

from tests.support.admin import answer_for, appoint, sign_in_as
from tests.support.feeds import publish, trust_in
from tests.support.mdq import Responder
from tests.support.published import add, ours
from tests.support.saml import credential
from tests.support.site import at_once
from vho.core.actors import NOBODY
from vho.core.errors import NotAllowed, Refusal
from vho.federation import sources
from vho.protocols.saml.registration import key_rollover

BOTH = ("--use", "signing", "--use", "encryption")


def stages(vho):
    return [f"{key['use']} {key['stage']}" for key in json.loads(vho("key", "list", "--json").stdout)]


def published_uses(vho):
    return etree.fromstring(ours(vho)[0]).xpath("*[local-name()='IDPSSODescriptor']/*/@use")


@pytest.mark.postgres
def test_both_keys_change_and_an_admin_sign_in_survives_each_step(site, runtime, vho):
    appoint(site, "olga", "operator")
    first = site.certificate

    def step(*arguments):
        under_way = answer_for(site, site.visitor(), "olga")
        vho("key", *arguments)
        assert under_way.submit().url == f"{site.url}/admin"
        sign_in_as(site, "olga")

    step("add", *BOTH)
    assert (site.certificate, published_uses(vho)) == (first, ["signing"] * 2 + ["encryption"] * 2)
    publish(runtime, *ours(vho))
    step("promote")
    assert site.certificate != first
    assert published_uses(vho) == ["signing", "signing", "encryption"]
    assert "still listed for us in federation" in vho("key", "retire", status=1).stderr
    assert stages(vho) == ["signing previous", "signing current", "encryption previous", "encryption current"]
    publish(runtime, *ours(vho))
    step("retire")
    assert (stages(vho), published_uses(vho)) == (["signing current", "encryption current"], ["signing", "encryption"])
    events = [row.event for row in site.rows("audit") if row.event.startswith("key.")]
    assert events == ["key.added"] * 2 + ["key.promoted"] * 2 + ["key.retired"] * 2


def test_promote_waits_for_every_role_in_every_real_source(runtime, vho, clock):
    def refusal():
        return vho("key", "promote", status=1).stderr

    assert "vho key add" in refusal()
    old = ours(vho)
    add(runtime, "signing")
    new = ours(vho)
    assert "No source lists our entity" in refusal()
    publish(runtime, *old)
    assert "vho metadata show" in refusal()
    publish(runtime, new[0], old[1])
    assert "/admin/saml/metadata" in refusal()
    authority = b"<md:AttributeAuthorityDescriptor"
    publish(runtime, new[0].partition(authority)[0] + b"".join(old[0].partition(authority)[1:]))
    assert "every role" in refusal()
    publish(runtime, *new)
    clock.advance(days=4)
    assert "has expired" in refusal()
    publish(runtime, *new)
    publish(runtime, *old, name="second")
    assert "The source second" in refusal()
    vho("source", "remove", "second")
    publish(runtime, *old, name="playground", test_only=True)
    vho("key", "promote")
    assert "Others trust it as long as it is listed in federation" in vho("key", "retire").stdout


def test_a_leaked_key_goes_at_once_and_leaves_no_trace(site, runtime, vho, database):
    publish(runtime, *ours(vho))
    leaked = [row.sealed_private_key for row in site.rows("saml_keys")]
    add(runtime, "signing")
    add(runtime, "encryption")
    assert "`vho key retire --force` now" in vho("key", "promote", "--force").stdout
    vho("key", "retire", "--force")
    assert site.certificate == credential("next signing").certificate
    assert [row.details["forced"] for row in site.rows("audit") if row.event == "key.promoted"] == [True, True]
    assert not set(leaked) & {row.sealed_private_key for row in site.rows("saml_keys")}
    if database == "sqlite":
        stored = b"".join(path.read_bytes() for path in runtime.home.iterdir() if path.is_file())
        assert not any(sealed[100:164] in stored for sealed in leaked)


@pytest.mark.postgres
def test_one_change_at_a_time_which_can_be_called_off(runtime, vho):
    credential("next signing")
    assert "cannot be retired" in vho("key", "retire", "--force", status=1).stderr
    results = at_once(lambda use: add(runtime, use), ["signing"] * 3)
    assert sum(isinstance(result, Refusal) for result in results) == 2
    assert "no next encryption key" in vho("key", "promote", "--force", *BOTH, status=1).stderr
    vho("key", "retire", "--next")
    assert stages(vho) == ["signing current", "encryption current"]
    add(runtime, "signing")
    with pytest.raises(NotAllowed), runtime.writing(NOBODY) as work:
        key_rollover.promote(work, force=True)
    vho("key", "promote", "--force")
    with pytest.raises(Refusal, match="not finished"):
        add(runtime, "signing")


def test_promote_asks_an_mdq_source_afresh(runtime, vho, clock):
    with Responder(clock) as responder:
        sources.add(runtime, "mdx", responder.url, trust_in(), mdq=True)
        old, _admin = ours(vho)
        add(runtime, "signing")
        assert "No source lists" in vho("key", "promote", status=1).stderr
        responder.hold(old)
        assert "The source mdx" in vho("key", "promote", status=1).stderr
        responder.hold(ours(vho)[0])
        vho("key", "promote")
