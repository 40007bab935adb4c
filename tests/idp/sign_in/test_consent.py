import pytest

from tests.support.site import PASSWORD, REQUESTED, go_through
from vho.saml import constants

QUESTION = "Share your details with Wiki?"


@pytest.fixture
def consent(guest, wiki):
    return wiki.ask(guest).submit(username="anna", password=PASSWORD)


def test_the_page_shows_real_values_and_lets_only_unrequired_ones_be_unticked(consent, wiki):
    assert all(value in consent.words for value in ("anna@vho.example.org", "Anna Példa", "anna@example.org"))
    assert "identifier for this service only" in consent.words
    assert {box["value"] for box in consent.soup.select("[name=share]")} == {"displayName", "mail"}
    assert wiki.receive(consent.submit("accept")).name_id not in consent.text


def test_consent_is_remembered_for_that_person_and_service_only(site, regular, wiki):
    site.person("bela")
    assert wiki.receive(wiki.ask(site.visitor()).submit(username="anna", password=PASSWORD)).status == ["Success"]
    assert wiki.ask(site.visitor()).submit(username="bela", password=PASSWORD).heading == QUESTION
    assert site.service("library").ask(regular).heading == "Share your details with Library?"


def test_it_is_asked_again_only_when_the_release_changes(site, regular, wiki, vho):
    vho("user", "set", "anna", "--language", "en")
    assert wiki.receive(wiki.ask(regular)).status == ["Success"]
    vho("user", "set", "anna", "--surname", "Minta")
    assert "has changed" in wiki.ask(regular).words
    assert wiki.sign_on(regular).attributes["displayName"] == ["Anna Minta"]
    site.service(requested=REQUESTED | {"sn": False})
    assert wiki.ask(regular).heading == QUESTION


def test_what_is_unticked_stays_back_until_the_service_requires_it(site, guest, consent, wiki):
    assert "mail" not in wiki.receive(consent.submit("accept", share="displayName")).attributes
    assert set(wiki.receive(wiki.ask(guest)).attributes) == set(REQUESTED) - {"mail"}
    site.service(requested=REQUESTED | {"sn": False})
    assert {box["value"] for box in wiki.ask(guest).soup.select("[name=share][checked]")} == {"displayName", "sn"}
    site.service(requested=REQUESTED | {"mail": True})
    assert wiki.ask(guest).heading == QUESTION


def test_ticking_what_was_not_offered_adds_nothing(consent, wiki):
    received = wiki.receive(consent.submit("accept", share=["sn", "givenName"]))
    assert set(received.attributes) == {"eduPersonTargetedID", "eduPersonPrincipalName"}


@pytest.mark.parametrize("change", [{"sn": True}, {"mail": True}], ids=["more is asked", "unticked is now required"])
def test_a_stale_page_agrees_to_nothing(site, consent, change):
    site.service(requested=REQUESTED | change)
    assert consent.submit("accept", share="displayName").heading == QUESTION
    assert site.rows("consents") == []


def test_a_page_shown_to_one_person_does_not_agree_for_the_next(site, guest, consent, wiki):
    site.person("bela")
    wiki.ask(guest).submit("switch").submit(username="bela", password=PASSWORD)
    assert "bela@vho.example.org" in consent.submit("accept").words
    assert site.rows("consents") == []


def test_declining_sends_a_status_and_keeps_no_identifier(site, guest, consent, wiki):
    received = wiki.receive(consent.submit("decline"))
    assert (received.status, received.assertion) == (["Responder", "RequestDenied"], None)
    assert site.rows("identifiers") == site.rows("consents") == []
    assert wiki.ask(guest).submit(username="anna", password=PASSWORD).heading == QUESTION


def test_a_persistent_name_id_needs_consent_and_a_transient_one_does_not(site, guest):
    wiki = site.service(requested={}, name_id_formats=[constants.TRANSIENT])
    assert wiki.receive(wiki.ask(guest).submit(username="anna", password=PASSWORD)).status == ["Success"]
    assert wiki.ask(guest, inner=f'<samlp:NameIDPolicy Format="{constants.PERSISTENT}"/>').heading == QUESTION


def test_markup_in_names_stays_text(site):
    site.person(surname="O'Brien & <b>Co</b>")
    consent = site.service(name="<i>Wiki</i>").ask(site.visitor()).submit(username="anna", password=PASSWORD)
    assert consent.heading == "Share your details with <i>Wiki</i>?"
    assert "O'Brien & <b>Co</b>" in consent.words
    assert "SAMLResponse" in go_through(consent).form_fields


def test_an_unticked_attribute_stays_unticked_through_a_release_that_lacks_it(site, guest):
    browser, both = site.visitor(), {"displayName": True, "mail": False}
    site.service(requested=both).ask(browser).submit(username="anna", password=PASSWORD).submit("accept", share=None)
    site.service(requested={"sn": True}).sign_on(browser)
    assert list(site.service(requested=both).sign_on(browser).attributes) == ["displayName"]


def test_a_service_that_alternates_between_releases_is_asked_about_each_once(site, guest):
    persistent = {"inner": f'<samlp:NameIDPolicy Format="{constants.PERSISTENT}"/>'}
    turns = [({"mail": False, "sn": True}, {}), ({"mail": True, "givenName": True}, persistent)]
    for requested, options in turns:
        wiki = site.service(requested=requested, name_id_formats=[constants.TRANSIENT])
        page = wiki.ask(guest, **options)
        if page.heading == "Sign in":
            page.submit(username="anna", password=PASSWORD).submit("accept", share=None)
        else:
            assert page.heading == QUESTION
            page.submit("accept")
    for (requested, options), sent in zip(turns, [{"sn"}, {"mail", "givenName"}], strict=True):
        wiki = site.service(requested=requested, name_id_formats=[constants.TRANSIENT])
        assert set(wiki.receive(wiki.ask(guest, IsPassive=True, **options)).attributes) == sent
