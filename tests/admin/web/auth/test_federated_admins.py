"""Administrators from other identity providers."""

from base64 import b64decode
from datetime import timedelta
from urllib.parse import parse_qs, urlsplit

import pytest
import xmlsec
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding
from cryptography.hazmat.primitives.serialization import Encoding
from lxml import etree

from tests.support.admin import appoint, heading
from tests.support.feeds import publish
from tests.support.home import Home, name_id
from tests.support.saml import NS, instant
from tests.support.schemas import validate
from vho.core.actors import COMMAND, Grant, Role
from vho.people.roles import roles
from vho.saml import constants

NO_ROLE, CHOOSE = "These pages are for administrators", "Choose your institution"
EPPN, TARGETED = "eduPersonPrincipalName", "eduPersonTargetedID"


@pytest.fixture
def uni(site):
    home = Home(site)
    publish(site.runtime, home.metadata(), Home(site, "other").metadata())
    return home


@pytest.fixture
def rita(site, uni):
    """A manager from `uni`, signed in."""
    visitor, organisation = site.visitor(), site.organisation()
    assert uni.sign_in(visitor).heading == NO_ROLE
    with site.runtime.writing(COMMAND) as work:
        roles.unchecked_grant(work, site.rows("administrators")[0].id, Grant(Role.MANAGER, organisation.id))
    assert heading(site, visitor) == "What needs doing"
    return visitor


def post(site, visitor, fields, **options):
    return visitor.post(f"{site.url}/admin/saml/acs", fields, **options)


def subject_of(site, page):
    assert page.heading == NO_ROLE, page.words
    sessions = site.rows("admin_sessions")
    return next(row.subject for row in site.rows("administrators") if row.id == sessions[-1].administrator_id)


def test_the_first_identifier_in_a_fixed_order_is_the_identity(site, uni):
    told = {
        "subject-id": "S1@Home.example.org",
        "pairwise-id": "P1@home.example.org",
        TARGETED: name_id("Tt1", NameQualifier=uni.entity_id, SPNameQualifier=f"{site.url}/admin/saml/metadata"),
        EPPN: " Rita@home.example.org ",
    }
    expected = ["subject-id:s1@home.example.org", "pairwise-id:p1@home.example.org", "persistent-id:Tt1"]
    for subject in [*expected, f"{EPPN}:rita@home.example.org"]:
        assert subject_of(site, uni.sign_in(site.visitor(), told)) == subject
        del told[next(iter(told))]
    assert subject_of(site, uni.sign_in(site.visitor(), subject=name_id("Tt1"))) == "persistent-id:Tt1"
    twice = dict.fromkeys([EPPN, f"urn:mace:dir:attribute-def:{EPPN}"], "rita@home.example.org")
    assert subject_of(site, uni.sign_in(site.visitor(), twice)) == f"{EPPN}:rita@home.example.org"
    assert len(site.rows("administrators")) == 4


def test_without_a_usable_identifier_the_page_says_why(site, uni):
    for told, subject, cause in [
        ({"mail": "rita@home.example.org"}, None, "Attributes that came: 'mail'"),
        ({}, name_id("rita@home.example.org", "urn:oasis:names:tc:SAML:1.1:nameid-format:emailAddress"), "came: none"),
        ({EPPN: "rita@other.example.org"}, None, "scope 'other.example.org', which its metadata does not list"),
        ({"subject-id": "r@sub.home.example.org"}, None, "scope 'sub.home.example.org'"),
        ({EPPN: "rita@other.example.org@home.example.org"}, None, "not one value"),
        ({EPPN: ["a@home.example.org", "b@home.example.org"]}, None, "not one value"),
        ({EPPN: "\N{KELVIN SIGN}ata@home.example.org"}, None, "not one value"),
        ({"pairwise-id": name_id("x")}, None, "not one value"),
        ({}, name_id("x", NameQualifier="https://other.example.org/idp"), "qualified with another"),
        ({TARGETED: name_id("x", SPNameQualifier="https://wiki.example.org")}, None, "qualified with another"),
        ({}, name_id("x" * 257), "1 to 256 characters"),
    ]:
        page = uni.sign_in(site.visitor(), told, subject=subject)
        assert (page.status, page.heading) == (403, "Your institution did not tell us who you are")
        assert cause in page.words
    assert page.follow("Choose another institution").heading == CHOOSE
    assert site.rows("administrators") == site.rows("admin_sessions") == []


def test_someone_with_no_role_sees_what_came(site, uni):
    told = {
        "pairwise-id": "p1@home.example.org",
        EPPN: "rector@other.example.org",
        "givenName": "Rita",
        "sn": "&lt;b>Példa",
        "eduPersonEntitlement": ["urn:example:library", "urn:example:lab"],
    }
    page = uni.sign_in(site.visitor(), told)
    for words in ("Home University", uni.entity_id, "Rita <b>Példa", "p1@home.example.org", "urn:example:lab"):
        assert words in page.words
    assert "rector" not in page.text
    assert page.submit("switch").heading == CHOOSE


def test_only_a_true_answer_from_the_provider_that_we_asked_counts_and_only_once(site, uni, clock):
    visitor, other, impostor = site.visitor(), Home(site, "other"), Home(site)
    impostor.key = other.key
    request = uni.ask(visitor)
    validate(request)

    def changed(old, new):
        return uni.answer(request, edit=lambda xml: xml.replace(old, new))

    for fields, status, cause in [
        (other.answer(request), 400, f"not from {uni.entity_id}"),
        (impostor.answer(request), 400, "signature"),
        (changed("/admin/saml/metadata<", "/another<"), 400, "audience"),
        (changed('Recipient="https://', 'Recipient="https://not-'), 400, "recipient"),
        (changed(instant(clock() + timedelta(minutes=5)), "2020-01-01T00:00:00Z"), 400, "expired"),
        (changed(f'InResponseTo="{request.get("ID")}"', ""), 410, "never begun here"),
        (changed(constants.SUCCESS, constants.RESPONDER), 403, "Responder"),
    ]:
        page = post(site, visitor, fields)
        assert (page.status, cause in page.words) == (status, True), page.words
    assert post(site, site.visitor(), uni.answer(uni.ask(visitor))).status == 403
    assert site.rows("administrators") == []
    true = uni.answer(request)
    assert post(site, visitor, true).heading == NO_ROLE
    assert post(site, visitor, true).status == post(site, visitor, uni.answer(request)).status == 410


def test_no_other_provider_can_assert_one_of_our_people(site, audited):
    olga = appoint(site, "olga", "operator")
    sharing, twin = Home(site, scope=olga.scope), Home(site, "other", scope=olga.scope)
    twin.entity_id = site.runtime.settings.idp_entity_id
    publish(site.runtime, sharing.metadata(), twin.metadata())
    assert sharing.sign_in(site.visitor(), {EPPN: olga.principal_name}).heading == NO_ROLE
    assert (audited()[-1].username, audited()[-1].details["issuer"]) == (None, sharing.entity_id)
    assert audited()[-1].details["administrator"] != olga.principal_name

    # A feed's entity under our own entityID brings neither its address nor its key.
    visitor = site.visitor()
    sent = visitor.get(f"{site.url}/admin/login", params={"entityID": twin.entity_id}, allow_redirects=False)
    assert sent.headers["Location"].startswith(f"{site.url}/saml/sso?")
    sent.headers["Location"] = sent.headers["Location"].replace(f"{site.url}/saml", twin.entity_id)
    answer = twin.answer(twin.request_in(sent), {EPPN: olga.principal_name}, statement='SessionIndex="_s"')
    assert post(site, visitor, answer).status == 400


@pytest.mark.postgres
@pytest.mark.parametrize("fate", ["removed", "test-only"])
def test_sessions_and_open_sign_ins_end_with_the_providers_standing(site, uni, rita, fate):
    late = site.visitor()
    unanswered = uni.answer(uni.ask(late))
    ticket = post(site, late, uni.answer(uni.ask(late)), allow_redirects=False).headers["Location"]
    publish(site.runtime, Home(site, "other").metadata())
    if fate == "test-only":
        publish(site.runtime, uni.metadata(), name="tests", test_only=True)
    assert heading(site, rita) == CHOOSE
    named = late.get(f"{site.url}/admin/login", params={"entityID": uni.entity_id})
    for page in (named, post(site, late, unanswered), late.get(site.url + ticket)):
        assert page.heading == "You cannot sign in with that institution"


@pytest.mark.postgres
def test_after_signing_out_the_next_sign_in_must_be_a_fresh_one(site, uni, rita, audited, clock):
    copy = site.visitor()
    copy.http.cookies.update(rita.http.cookies)
    assert rita.get(f"{site.url}/admin").submit("Sign out").heading == "You are signed out of the admin pages"
    assert (audited()[-1].event, heading(site, copy)) == ("admin.signed_out", CHOOSE)
    assert uni.ask(rita).get("ForceAuthn") == "true"
    assert uni.sign_in(rita, age=timedelta(minutes=10)).heading == "Your institution did not ask you to sign in again"
    assert uni.sign_in(rita).heading == "What needs doing"
    assert uni.ask(rita).get("ForceAuthn") is None
    clock.advance(minutes=30)
    assert (heading(site, rita), uni.ask(rita).get("ForceAuthn")) == (CHOOSE, "true")


def test_an_old_sign_in_at_home_is_asked_for_again_and_its_limit_is_kept(site, uni, rita, clock):
    visitor = site.visitor()
    old = uni.answer(uni.ask(visitor, next="/admin/people?q=x"), age=timedelta(hours=1))
    step = post(site, visitor, old, allow_redirects=False)
    for _ticket_then_login in range(2):
        step = visitor.get(site.url + step.headers["Location"], allow_redirects=False)
    request = uni.request_in(step)
    assert request.get("ForceAuthn") == "true"
    limit = f'SessionNotOnOrAfter="{instant(clock() + timedelta(minutes=10))}"'
    assert post(site, visitor, uni.answer(request, statement=limit)).url == f"{site.url}/admin/people?q=x"
    clock.advance(minutes=20)
    assert (heading(site, visitor), heading(site, rita)) == (CHOOSE, "What needs doing")


def test_requests_are_signed_for_those_who_want_it_in_either_binding(site):
    plain, wanting = Home(site), Home(site, "other", wants_signed=True)
    posting = Home(site, "third", binding=constants.HTTP_POST, wants_signed=True)
    publish(site.runtime, plain.metadata(), wanting.metadata(), posting.metadata())
    unsigned, signed, form = (
        site.visitor().get(f"{site.url}/admin/login?entityID={home.entity_id}", allow_redirects=False)
        for home in (plain, wanting, posting)
    )
    assert "Signature" not in unsigned.headers["Location"]
    query = urlsplit(signed.headers["Location"]).query
    value, octets = b64decode(parse_qs(query)["Signature"][0]), query.partition("&Signature")[0].encode()
    site.certificate.public_key().verify(value, octets, padding.PKCS1v15(), hashes.SHA256())

    assert form.soup.form["action"] == f"{posting.entity_id}/sso"
    assert "form-action" not in form.headers["Content-Security-Policy"]
    request = etree.fromstring(b64decode(form.form_fields["SAMLRequest"]))
    validate(request)
    context = xmlsec.SignatureContext()
    context.register_id(request, "ID")
    context.key = xmlsec.Key.from_memory(site.certificate.public_bytes(Encoding.PEM), xmlsec.KeyFormat.CERT_PEM)
    context.verify(request.find("ds:Signature", NS))
    assert post(site, form.visitor, posting.answer(request)).heading == NO_ROLE


def test_our_metadata_asks_for_what_is_needed(site):
    xml = etree.fromstring(site.visitor().get(f"{site.url}/admin/saml/metadata").response.content)
    validate(xml)
    assert xml.xpath("//*[local-name()='DiscoveryResponse']/@Location") == [f"{site.url}/admin/login"]
    assert xml.xpath("//saml:Attribute[contains(@Name, 'subject-id:req')]/*/text()", namespaces=NS) == ["any"]
    requested = set(xml.xpath("//md:RequestedAttribute/@FriendlyName", namespaces=NS))
    assert requested == {EPPN, TARGETED, "subject-id", "pairwise-id", "displayName", "mail", "eduPersonEntitlement"}
