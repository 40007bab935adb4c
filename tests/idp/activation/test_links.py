"""Activation, and choosing a new password."""

import pytest

from tests.support.site import PASSWORD, at_once

NEW = "walnut ferry over lantern"
READY, DEAD = "Your account is ready", "This link does not work"


def choose(form, password=NEW, **typed):
    approval = {"approve": "yes"} if form.soup.select("[name=approve]") else {}
    return form.submit(**{"password": password, "password_again": password, **approval, **typed})


def sign_in(site, password):
    return site.visitor().get(f"{site.url}/account").submit(username="anna", password=password)


@pytest.fixture(params=[None, PASSWORD], ids=["activation", "reset"])
def link(request, site):
    site.person(password=request.param)
    return site.link()


@pytest.fixture
def invitation(site):
    site.person(password=None)
    return site.visitor().get(site.link())


def test_a_link_is_spent_only_by_submitting_its_form(site, link):
    before, scanner = site.stored(), site.visitor()
    assert scanner.http.head(link, stream=True).status_code == scanner.get(link).status == 200
    assert site.stored() == before
    assert link.rpartition("/")[2] not in repr(before)
    form = site.visitor().get(link)
    assert choose(form).heading == READY
    assert scanner.get(link).heading == choose(form, PASSWORD).heading == DEAD
    assert sign_in(site, PASSWORD).errors
    assert sign_in(site, NEW).heading == "Your account"


def test_a_new_link_voids_the_old_and_serves_one_purpose(site, link):
    newer, guest = site.link(), site.visitor()
    other_purpose = (
        newer.replace("/reset/", "/activate/") if "/reset/" in newer else newer.replace("/activate/", "/reset/")
    )
    assert [guest.get(url).status for url in (link, other_purpose, newer)] == [404, 404, 200]


def test_an_invitation_lasts_a_week_and_a_reset_link_an_hour(site, link, clock):
    clock.advance(hours=1 if "/reset/" in link else 7 * 24, seconds=-1)
    form = site.visitor().get(link)
    clock.advance(seconds=1)
    late = choose(form)
    assert late.heading == "This link has expired"
    assert "Example uni" in late.words


def test_every_fault_of_the_form_is_named_and_nothing_is_stored(site, invitation):
    before = site.stored()
    assert set(choose(invitation, "short", approve=None).errors) == {"approve", "password"}
    mistyped = choose(invitation, password_again=PASSWORD)
    assert set(mistyped.errors) == {"password_again"}
    assert NEW not in mistyped.text
    assert site.stored() == before
    assert choose(mistyped).heading == READY
    assert site.rows("people")[0].terms_version == 1


def test_details_that_changed_while_the_page_was_open_are_shown_again(site, invitation, vho):
    vho("user", "set", "anna", "--surname", "Minta")
    again = choose(invitation)
    assert "Minta" in again.words
    assert "changed" in again.errors["approve"]
    assert site.rows("people")[0].activated_at is None
    assert choose(again).heading == READY


def test_a_new_password_ends_every_session(site, regular, wiki):
    choose(site.visitor().get(site.link()))
    assert wiki.ask(regular).heading == "Sign in"


def test_a_suspended_person_who_sets_a_password_is_still_suspended(site, link, vho):
    vho("user", "suspend", "anna")
    assert "suspended" in choose(site.visitor().get(link)).words
    assert sign_in(site, NEW).heading == "Your account is suspended"


def test_a_link_opens_in_the_persons_language_until_they_choose(site):
    site.person(password=None, language="hu")
    form = site.visitor(language="en").get(site.link())
    assert form.soup.html["lang"] == "hu"
    assert choose(form.follow("English")).heading == READY


@pytest.mark.postgres
def test_of_simultaneous_uses_of_one_link_one_wins(site, link):
    tries = [(site.visitor().get(link), f"{NEW} {number}") for number in range(4)]
    headings = [page.heading for page in at_once(lambda one: choose(*one), tries)]
    assert sorted(headings) == [DEAD] * 3 + [READY]
    assert sign_in(site, tries[headings.index(READY)][1]).heading == "Your account"
