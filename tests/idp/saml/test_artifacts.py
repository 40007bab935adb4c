import hashlib
from base64 import b64decode
from urllib.parse import parse_qsl, urlsplit

import pytest
from werkzeug import Response

from tests.support.saml import credential
from tests.support.site import PASSWORD, Site, at_once, go_through
from tests.support.soap import enveloped, fault_of, message, resolved, send
from tests.support.visitor import InProcess
from vho.core.actors import COMMAND
from vho.people.accounts import accounts
from vho.people.lifecycle import lifecycle
from vho.saml import constants

POST, ARTIFACT = "https://wiki.example.org/sp/post", "https://wiki.example.org/sp/artifact?x=1"
CONSUMERS = [(constants.HTTP_ARTIFACT, ARTIFACT), POST]


@pytest.fixture
def wiki(site, guest):
    guest.http.mount("https://wiki.example.org/", InProcess(Response("The wiki"), "192.0.2.1"))
    return site.service(consumers=CONSUMERS)


def arrival(wiki, guest, **options):
    page = go_through(wiki.ask(guest, **{"ProtocolBinding": constants.HTTP_ARTIFACT} | options))
    assert page.url.startswith(f"{ARTIFACT}&SAMLart=")
    return dict(parse_qsl(urlsplit(page.url).query))


def asking_for(service, fields, **options):
    return message(service, "ArtifactResolve", f"<samlp:Artifact>{fields['SAMLart']}</samlp:Artifact>", **options)


def resolve(service, fields):
    return resolved(service, send(service.site, asking_for(service, fields)))


@pytest.mark.postgres
def test_an_artifact_is_resolved_once_on_any_node(site, wiki, guest):
    fields = arrival(wiki, guest, relay_state="/a?b=1&c=ő", id="_asked")
    artifact = b64decode(fields["SAMLart"])
    source = hashlib.sha1(f"{site.url}/saml/metadata".encode(), usedforsecurity=False).digest()
    assert (artifact[:24], len(artifact), fields["RelayState"]) == (b"\0\4\0\0" + source, 44, "/a?b=1&c=ő")
    (row,) = site.rows("artifacts")
    assert b"Response" not in row.sealed_response and artifact[24:] not in row.hash

    node = Site(site.runtime)
    answers = at_once(lambda envelope: send(node, envelope), [asking_for(wiki, fields) for _ in range(4)])
    (response,) = filter(None, (resolved(wiki, answer) for answer in answers))
    assert (response.in_response_to, response.attributes["mail"]) == ("_asked", ["anna@example.org"])
    assert site.rows("artifacts") == []


def test_the_request_or_the_metadata_chooses_the_binding(site, wiki, guest):
    refused = arrival(wiki, guest, IsPassive=True)
    assert resolve(wiki, refused).status == ["Responder", "NoPassive"]
    assert go_through(wiki.ask(guest)).soup.form["action"] == POST
    arrival(wiki, guest, ProtocolBinding=None, AssertionConsumerServiceIndex=0)
    arrival(wiki, guest, ProtocolBinding=None, AssertionConsumerServiceURL=ARTIFACT)
    site.service(consumers=CONSUMERS, edit=lambda xml: xml.replace('index="0"/>', 'index="0" isDefault="true"/>'))
    assert wiki.ask(guest).soup.form["action"] == POST
    site.service(consumers=CONSUMERS[:1])
    arrival(wiki, guest, ProtocolBinding=None)
    keyless = site.service(consumers=CONSUMERS, key=None)
    page = keyless.ask(guest, ProtocolBinding=constants.HTTP_ARTIFACT)
    assert keyless.receive(page).status == ["Requester", "UnsupportedBinding"]


def test_our_forms_may_lead_on_to_an_artifact_consumer(wiki, guest):
    form = wiki.ask(guest, ProtocolBinding=constants.HTTP_ARTIFACT)
    again = form.submit(username="anna", password="wrong")
    for page in (form, again, again.submit(username="anna", password=PASSWORD)):
        assert "form-action" not in page.headers["Content-Security-Policy"]


def test_nobody_else_can_fetch_or_spend_it(site, wiki, guest):
    other, fields = site.service("other", key=credential("other")), arrival(wiki, guest)
    assert resolve(other, fields) is None
    before = site.stored()
    for options, cause in [
        ({"signed": False}, "not signed"),
        ({"key": other.key}, "another key"),
        ({"destination": "https://other.example.org/soap"}, "addressed to"),
        ({"IssueInstant": "2020-01-01T00:00:00Z"}, "clock"),
    ]:
        assert cause in fault_of(site, asking_for(wiki, fields, **options))
    assert site.stored() == before
    envelope = asking_for(wiki, fields)
    assert resolved(wiki, send(site, envelope)).status == ["Success"]
    assert "received before" in fault_of(site, envelope)


def test_it_ends_after_a_minute_or_with_a_suspension(site, wiki, guest, clock):
    early, late = arrival(wiki, guest), arrival(wiki, guest)
    clock.advance(seconds=59)
    assert resolve(wiki, early).status == ["Success"]
    clock.advance(seconds=1)
    assert resolve(wiki, late) is None
    fields = arrival(wiki, guest)
    with site.runtime.writing(COMMAND) as work:
        lifecycle.suspend(work, accounts.find(work, "anna"))
    assert resolve(wiki, fields) is None


def test_bad_envelopes_get_faults(site, wiki):
    for envelope, cause in [
        (b"", "Client The document is empty"),
        (b"\0\xff", "well-formed"),
        (b"<!DOCTYPE a><a/>", "DOCTYPE"),
        (b'<Envelope xmlns="http://www.w3.org/2003/05/soap-envelope"/>', "VersionMismatch"),
        (enveloped("<a/>", '<h s:mustUnderstand="1"/>'), "MustUnderstand"),
        (enveloped("<a/><b/>"), "exactly one"),
        (enveloped("x" * 2**22), "Client"),
        (message(wiki, "AuthnQuery", ""), "must be one of"),
        (message(wiki, "ArtifactResolve", ""), "no Artifact"),
        (asking_for(wiki, {"SAMLart": "ő"}), "base64"),
    ]:
        assert cause in fault_of(site, envelope)
