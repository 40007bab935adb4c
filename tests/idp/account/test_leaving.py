"""What stays in the browser when someone gives a sign-in up, or follows a link while another is signed in."""

import pytest

from tests.support.authenticator import give_app
from tests.support.factor_steps import MFA, asking_for, give_password
from tests.support.site import PASSWORD, go_through

NEW = {"password": PASSWORD[::-1], "password_again": PASSWORD[::-1]}


def account(site, guest):
    return guest.get(f"{site.url}/account")


@pytest.mark.parametrize(
    ("button", "username", "asked"),
    [
        ("Do not share", "anna", {}),
        ("Not now, go back", "anna", {"inner": asking_for(MFA)}),
        ("Do not accept", "bela", {}),
    ],
)
@pytest.mark.parametrize("was_signed_in", [False, True])
def test_giving_up_ends_only_a_session_that_this_sign_in_opened(
    site, guest, wiki, button, username, asked, was_signed_in
):
    site.person("bela", terms=False)
    if was_signed_in:
        give_password(account(site, guest), username)
    page = give_password(wiki.ask(guest, ForceAuthn="true", **asked), username)
    assert wiki.receive(page.submit(button)).assertion is None
    assert len(site.rows("sessions")) == was_signed_in


def test_a_session_that_stays_takes_no_factor_without_the_password(mail_server, site, guest, wiki, clock):
    give_password(account(site, guest))
    clock.advance(minutes=20)
    give_password(wiki.ask(guest, inner=asking_for(MFA))).submit("Not now, go back")
    assert account(site, guest).heading == "Your account"
    assert wiki.ask(guest, inner=asking_for(MFA)).heading == "Sign in"
    assert guest.get(f"{site.url}/account/address").soup.select("[name=current_password]")
    asked = guest.get(f"{site.url}/account/factors/app")
    assert asked.heading == "Sign in"
    assert give_password(asked).soup.select("#key")


def test_nor_another_without_the_first(site, guest, wiki):
    app = give_app(site.runtime, "anna")
    give_password(account(site, guest)).submit(code=app.next_code())
    give_password(wiki.ask(guest, ForceAuthn="true")).submit(code=app.next_code()).submit("Do not share")
    assert account(site, guest).heading == "Your account"
    assert guest.get(f"{site.url}/account/factors/app").heading == "Sign in"


def test_giving_up_a_sign_in_that_has_timed_out_ends_its_session(site, guest, wiki, clock):
    form, half = wiki.ask(guest), site.runtime.settings.sessions.sign_in_lifetime / 2
    clock.now += half
    consent = give_password(form)
    clock.now += half
    assert consent.submit("Do not share").heading == "This sign-in has timed out"
    assert site.rows("sessions") == []


def test_a_session_that_another_sign_in_left_half_open_is_this_ones(site, guest, wiki):
    app = give_app(site.runtime, "anna")
    give_password(account(site, guest))
    wiki.ask(guest).submit(code=app.next_code()).submit("Do not share")
    assert site.rows("sessions") == []


def test_the_start_and_consent_pages_offer_to_sign_out(site, guest, wiki):
    assert "Sign out" not in guest.get(f"{site.url}/").text
    for shown in (lambda consent: consent), (lambda _consent: guest.get(f"{site.url}/")):
        assert shown(give_password(wiki.ask(guest))).submit("Sign out").heading == "You are signed out"
        assert site.rows("sessions") == []
    assert "Sign out" not in guest.get(f"{site.url}/").text


@pytest.mark.parametrize("old_password", [None, PASSWORD], ids=["activation", "reset"])
def test_a_link_leads_to_the_account_of_its_owner(site, regular, old_password):
    site.person("bela", password=old_password)
    ready = regular.get(site.link("bela")).submit(**NEW, **({} if old_password else {"approve": "yes"}))
    form = ready.follow("Go to your account")
    assert (form.heading, "anna" in form.text) == ("Sign in", False)
    assert "bela@" in go_through(form, "bela", NEW["password"]).words
    assert len(site.rows("sessions")) == 1


def test_so_does_the_link_that_confirms_an_address(site, regular, mail_server):
    site.person("bela")
    own = site.visitor()
    give_password(account(site, own), "bela")
    for browser, heading in (regular, "Sign in"), (own, "Your account"):
        own.get(f"{site.url}/account/address").submit(mail=f"bela{len(heading)}@example.net")
        link = next(mail.link for mail in mail_server.collect(site.runtime) if "/verify/" in mail.text)
        assert browser.get(link).submit().follow("Go to your account").heading == heading
