"""How a request arrives, and where its answer goes."""

import re
import zlib
from base64 import b64encode
from urllib.parse import quote, urlencode

import pytest
from cryptography.hazmat.primitives.asymmetric.padding import PKCS1v15
from cryptography.hazmat.primitives.hashes import SHA256

from tests.support.saml import NS, credential, redirect_query
from tests.support.schemas import validate
from tests.support.site import PASSWORD, go_through
from vho.saml import constants
from vho.saml.security import signatures
from vho.saml.xml import parse, serialise

ACS = "https://wiki.example.org/sp/acs"
either_binding = pytest.mark.parametrize("post", [False, True], ids=["redirect", "post"])


def signed_form(service, key):
    request = parse(service.request().encode(), max_bytes=2**16, max_depth=20)
    signatures.sign(request, key)
    return {"SAMLRequest": b64encode(serialise(request))}


@pytest.mark.parametrize("options", [{}, {"signed": True}, {"post": True}], ids=str)
def test_a_request_is_answered_for_its_sender_alone(site, guest, wiki, options):
    received = wiki.sign_on(guest, id="_asked", **options)
    validate(received.xml)
    validate(received.assertion)
    confirmation = received.assertion.find(".//saml:SubjectConfirmationData", NS)
    assert (received.status, received.in_response_to) == (["Success"], "_asked")
    assert (confirmation.get("InResponseTo"), confirmation.get("Recipient")) == ("_asked", ACS)
    assert received.response.get("Destination") == ACS
    assert received.assertion.findtext(".//saml:Audience", namespaces=NS) == wiki.entity_id
    assert received.assertion.findtext("saml:Issuer", namespaces=NS) == f"{site.url}/saml/metadata"


def test_a_posted_request_counts_only_with_the_services_own_signature(site, regular):
    wiki, endpoint = site.service(signs_requests=True), f"{site.url}/saml/sso"
    assert wiki.receive(regular.post(endpoint, signed_form(wiki, wiki.key))).status == ["Success"]
    for page in regular.post(endpoint, signed_form(wiki, credential("stranger"))), wiki.ask(regular, post=True):
        assert page.heading == "The request’s signature is not right"


def test_a_redirect_is_verified_over_the_bytes_as_received(site, regular, wiki):
    def encoded(value):
        return re.sub("%..", lambda escape: escape[0].lower(), quote(value, safe=""))

    message = b64encode(zlib.compress(wiki.request().encode(), wbits=-15))
    parts = [f"SAMLRequest={encoded(message)}", "RelayState=%2fa%2f", f"SigAlg={encoded(constants.RSA_SHA256)}"]
    signature = wiki.key.private_key.sign("&".join(parts).encode(), PKCS1v15(), SHA256())
    query = "&".join([f"Signature={encoded(b64encode(signature))}", *reversed(parts)])

    def as_written(request):
        request.url = f"{site.url}/saml/sso?{query}"
        return request

    page = regular.get(site.url, auth=as_written)
    assert (wiki.receive(page).status, page.form_fields["RelayState"]) == (["Success"], "/a/")


def test_any_legal_spelling_of_a_request_is_accepted(site, regular, wiki):
    xml = wiki.request().replace("samlp:", "").replace("xmlns:samlp", "xmlns").replace("saml:I", "x:I")
    xml = xml.replace("xmlns:saml=", "xmlns:x=")
    for encoding in "UTF-8", "ISO-8859-2", "UTF-16":
        message = f'<?xml version="1.0" encoding="{encoding}"?>\n<!-- ő -->{xml}'.encode(encoding)
        broken = re.sub(rb".{64}", rb"\g<0>\r\n", b64encode(message))
        for page in (
            regular.post(f"{site.url}/saml/sso", {"SAMLRequest": broken}),
            regular.get(f"{site.url}/saml/sso?{redirect_query(message)}"),
        ):
            assert wiki.receive(page).status == ["Success"]


def test_a_post_from_another_site_comes_without_cookies_and_still_finds_the_session(site, regular, wiki):
    form = {"SAMLRequest": b64encode(wiki.request(IsPassive=True).encode())}
    stored = site.visitor().post(f"{site.url}/saml/sso", form, allow_redirects=False)
    assert stored.status == 303
    assert "Set-Cookie" not in stored.headers
    assert wiki.receive(regular.get(site.url + stored.headers["Location"])).status == ["Success"]


@either_binding
def test_relay_state_comes_back_byte_for_byte_also_with_an_error(site, regular, wiki, post):
    for state in "/a?b=1&c=2", "x" * 4096, " ő+%2F\t&amp;\"'><b> ", "a\r\nb", "", None:
        success = wiki.ask(regular, relay_state=state, post=post)
        failure = wiki.ask(site.visitor(), relay_state=state, post=post, IsPassive=True)
        assert [page.form_fields.get("RelayState") for page in (success, failure)] == [state or None] * 2
        assert [wiki.receive(page).status[-1] for page in (success, failure)] == ["Success", "NoPassive"]


@either_binding
@pytest.mark.parametrize("state", [b"x" * 4097, b"caf\xe9", b"a\0b"], ids=["long", "latin-1", "nul"])
def test_relay_state_that_could_not_come_back_unchanged_is_refused(guest, wiki, post, state):
    page = wiki.ask(guest, relay_state=state, post=post)
    assert page.status in (400, 413)
    assert "RelayState" in page.words


def test_the_consumer_is_chosen_by_address_by_index_or_by_default(site, regular):
    artifact = ("urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Artifact", f"{ACS}/artifact")
    wiki = site.service(consumers=[artifact, f"{ACS}/1", f"{ACS}/2?a=b&c"])
    for options, address, status in [
        ({}, "1", "Success"),
        ({"AssertionConsumerServiceURL": f"{ACS}/2?a=b&c"}, "2?a=b&c", "Success"),
        ({"AssertionConsumerServiceIndex": 2}, "2?a=b&c", "Success"),
        ({"ProtocolBinding": "urn:oasis:names:tc:SAML:2.0:bindings:PAOS"}, "1", "UnsupportedBinding"),
    ]:
        page = wiki.ask(regular, **options)
        assert (page.soup.form["action"], wiki.receive(page).status[-1]) == (f"{ACS}/{address}", status)


@either_binding
def test_an_unregistered_consumer_gets_nothing_not_even_an_error(regular, wiki, post):
    wishes = [{"AssertionConsumerServiceURL": url} for url in ("https://other.example.net/", f"{ACS}/", ACS.upper())]
    for wish in *wishes, {"AssertionConsumerServiceIndex": 7}:
        page = wiki.ask(regular, post=post, IsPassive=True, **wish)
        assert page.heading == "The service gave an address that it has not registered"
        assert not page.soup.select("form, a[href*='example.net']")


@pytest.mark.parametrize("button", ["accept", "decline"])
def test_a_consumer_that_leaves_the_metadata_in_mid_sign_in_gets_nothing(site, guest, wiki, button):
    consent = wiki.ask(guest).submit(username="anna", password=PASSWORD)
    site.service(consumers=[f"{ACS}/new"])
    page = consent.submit(button)
    assert "no longer lists" in page.words
    assert not page.soup.form


def test_two_open_sign_ins_each_answer_their_own_service(site, guest, wiki):
    library = site.service("library")
    first, second = wiki.ask(guest, id="_a", relay_state="A"), library.ask(guest, id="_b", relay_state="B")
    first, second = go_through(first), go_through(second)
    assert (wiki.receive(first).in_response_to, first.form_fields["RelayState"]) == ("_a", "A")
    assert (library.receive(second).in_response_to, second.form_fields["RelayState"]) == ("_b", "B")


def test_back_and_reload_lead_to_the_service_without_a_second_assertion(guest, wiki):
    form = wiki.ask(guest)
    wiki.receive(go_through(form))
    for page in guest.get(form.url), form.submit(username="anna", password=PASSWORD):
        assert page.heading == "This sign-in is already finished"
        assert page.soup.select_one("main a.button")["href"] == "https://wiki.example.org/"


def test_a_form_left_open_overnight_works_or_leads_back(site, guest, wiki, clock):
    for_service, for_account = wiki.ask(guest), guest.get(f"{site.url}/account")
    clock.advance(hours=14)
    late = for_service.submit(username="anna", password=PASSWORD)
    assert late.heading == "This sign-in has timed out"
    assert "Go back to Wiki" in late.words
    assert for_account.submit(username="anna", password=PASSWORD).heading == "Your account"


def test_only_the_page_whose_form_leaves_the_site_has_no_form_action(guest, wiki):
    form = wiki.ask(guest)
    assert "form-action 'self'" in form.headers["Content-Security-Policy"]
    assert "form-action" not in go_through(form).headers["Content-Security-Policy"]


def test_a_message_is_limited_after_inflating(site, regular, wiki):
    room = 256 * 1024 - len(wiki.request())
    for post in False, True:
        assert wiki.receive(wiki.ask(regular, inner=" " * room, post=post)).status == ["Success"]
        assert wiki.ask(regular, inner=" " * (room + 1), post=post).heading == "The request is too large"
    assert regular.get(f"{site.url}/saml/sso?{urlencode({'SAMLRequest': 'A' * 2**21})}").status == 413


def test_a_head_request_does_not_spend_a_sign_in(site, regular, wiki):
    fields = {"SAMLRequest": b64encode(wiki.request().encode())}
    waiting = site.url + regular.post(f"{site.url}/saml/sso", fields, allow_redirects=False).headers["Location"]
    assert regular.http.head(waiting).status_code == 200
    assert wiki.receive(regular.get(waiting)).status == ["Success"]
