"""What a service may ask for in its request, and the status that it gets when we cannot oblige."""

import pytest

from tests.support.saml import NS, instant
from tests.support.schemas import validate
from tests.support.site import PASSWORD, go_through
from vho.saml import constants

CLASSES = "urn:oasis:names:tc:SAML:2.0:ac:classes:"
MFA = "https://refeds.org/profile/mfa"
INVALID_POLICY = ["Requester", "InvalidNameIDPolicy"]
NO_PASSIVE = ["Responder", "NoPassive"]


def authn_instant(received):
    return received.assertion.find("saml:AuthnStatement", NS).get("AuthnInstant")


def subject(value, format=constants.PERSISTENT):
    return f'<saml:Subject><saml:NameID Format="{format}">{value}</saml:NameID></saml:Subject>'


@pytest.mark.parametrize("post", [False, True])
def test_force_authn_needs_the_password_again_and_changes_the_cookie(site, regular, wiki, clock, post):
    signed_in_at, thief = clock.now, site.visitor()
    thief.http.cookies.update(regular.http.cookies)
    clock.advance(minutes=5)
    assert authn_instant(wiki.receive(wiki.ask(regular))) == instant(signed_in_at)

    form = wiki.ask(regular, ForceAuthn=True, post=post)
    assert "asks for your password again" in form.words
    assert regular.get(form.url).heading == "Sign in"
    assert regular.post(form.url, {"csrf_token": form.form_fields["csrf_token"], "accept": "yes"}).heading == "Sign in"
    assert authn_instant(wiki.receive(form.submit(password=PASSWORD))) == instant(clock.now)
    assert wiki.ask(thief).heading == "Sign in"
    assert wiki.ask(regular, ForceAuthn=True).heading == "Sign in"


def test_one_persons_password_does_not_satisfy_force_authn_for_another(site, regular, wiki):
    site.person("bela")
    form = wiki.ask(site.visitor(), ForceAuthn=True)
    assert "Share your details" in form.submit(username="bela", password=PASSWORD).heading
    assert regular.get(form.url).heading == "Sign in"


def test_is_passive_never_shows_a_question(site, regular, wiki):
    failure = wiki.receive(wiki.ask(site.visitor(), IsPassive=True, id="_quiet"))
    validate(failure.xml)
    assert (failure.status, failure.assertion, failure.in_response_to) == (NO_PASSIVE, None, "_quiet")
    assert wiki.receive(wiki.ask(regular, IsPassive=True)).status == ["Success"]
    assert wiki.receive(wiki.ask(regular, IsPassive=True, ForceAuthn=True)).status == NO_PASSIVE
    without_consent = site.service("library")
    assert without_consent.receive(without_consent.ask(regular, IsPassive=True)).status == NO_PASSIVE


@pytest.mark.parametrize(
    ("listed", "policy", "expected"),
    [
        ([], 'AllowCreate="false"', constants.PERSISTENT),
        ([constants.TRANSIENT], 'AllowCreate="true"', constants.TRANSIENT),
        (["urn:example:format", constants.TRANSIENT], f'Format="{constants.UNSPECIFIED}"', constants.TRANSIENT),
        ([constants.TRANSIENT], f'Format="{constants.PERSISTENT}"', constants.PERSISTENT),
        ([constants.PERSISTENT], f'Format="{constants.TRANSIENT}"', constants.TRANSIENT),
    ],
)
def test_the_name_id_format_is_the_requests_else_the_metadatas(site, guest, listed, policy, expected):
    wiki = site.service(name_id_formats=listed)
    assert wiki.sign_on(guest, inner=f"<samlp:NameIDPolicy {policy}/>").name_id_format == expected


@pytest.mark.settings(saml={"name_id_format": "transient"})
def test_the_format_for_a_service_that_names_none_is_a_setting(guest, wiki):
    assert wiki.sign_on(guest).name_id_format == constants.TRANSIENT


def test_a_policy_that_we_cannot_meet_fails_before_any_password(guest, wiki):
    for policy in 'Format="urn:example:format"', 'SPNameQualifier="https://library.example.org/sp"':
        assert wiki.receive(wiki.ask(guest, inner=f"<samlp:NameIDPolicy {policy}/>")).status == INVALID_POLICY


def test_an_anonymous_service_never_gets_a_persistent_name_id(site, guest):
    poll = site.service("poll", requested={}, categories=["https://refeds.org/category/anonymous"])
    assert poll.sign_on(guest).name_id_format == constants.TRANSIENT
    assert poll.sign_on(guest, inner=f'<samlp:NameIDPolicy Format="{constants.PERSISTENT}"/>').status == INVALID_POLICY
    assert site.rows("identifiers") == []


def test_a_requested_context_is_met_or_refused(regular, wiki):
    plain, protected = f"{CLASSES}Password", f"{CLASSES}PasswordProtectedTransport"
    for comparison, wanted, given in [
        ("exact", [MFA, protected], protected),
        ("exact", [plain], plain),
        ("minimum", [plain], protected),
        ("better", [plain], protected),
        ("maximum", [protected], protected),
        ("exact", [f"{CLASSES}SmartcardPKI"], None),
        ("better", [MFA], None),
        ("better", [protected], "https://refeds.org/profile/sfa"),
    ]:
        listed = "".join(f"<saml:AuthnContextClassRef>{uri}</saml:AuthnContextClassRef>" for uri in wanted)
        wish = f'<samlp:RequestedAuthnContext Comparison="{comparison}">{listed}</samlp:RequestedAuthnContext>'
        received = wiki.receive(wiki.ask(regular, inner=wish))
        assert received.context_class == given, wish
        assert received.status == (["Success"] if given else ["Responder", "NoAuthnContext"])


@pytest.mark.parametrize("format", [constants.PERSISTENT, constants.TRANSIENT])
def test_a_named_subject_is_answered_only_for_that_person(site, guest, format):
    wiki = site.service(name_id_formats=[format])
    annas = subject(wiki.sign_on(guest).name_id, format)
    assert wiki.sign_on(guest, inner=annas).status == ["Success"]

    site.person("bela")
    before = site.rows("identifiers"), site.rows("session_services")
    other = wiki.sign_on(site.visitor(), "bela", inner=annas)
    assert (other.status, other.assertion) == (["Requester", "UnknownPrincipal"], None)
    assert (site.rows("identifiers"), site.rows("session_services")) == before


def test_a_subject_cannot_probe_for_a_name_that_is_not_released(site, guest):
    poll = site.service("poll", requested={})
    assert poll.sign_on(guest, inner=subject("anna@vho.example.org", constants.UNSPECIFIED)).assertion is None


def test_cancelling_and_another_saml_version_have_their_statuses(guest, wiki):
    cancelled = wiki.ask(guest, relay_state="/a?b=1&c=2").submit("cancel")
    assert wiki.receive(cancelled).status == ["Responder", "AuthnFailed"]
    assert cancelled.form_fields["RelayState"] == "/a?b=1&c=2"
    assert wiki.receive(go_through(wiki.ask(guest, Version="3.0"))).status[0] == "VersionMismatch"
