"""What only a real browser shows: cookies between sites, the content policy, history, and life without scripts."""

import pytest
from playwright.sync_api import expect

from tests.support.site import PASSWORD
from tests.system.browser.guest import Guest
from vho.core.actors import COMMAND
from vho.people.activation import links


@pytest.fixture
def account(site, username):
    return site.person(username)


def sign_in_and_agree(guest, account):
    guest.sign_in(account.username)
    guest.press("Share and continue")


def arrives_as(guest, account):
    expect(guest.page.locator("#eduPersonPrincipalName")).to_have_text(f"{account.username}@vho.example.org")


def test_a_request_posted_from_another_site_works_without_and_with_a_session(guest, wiki, account):
    guest.open(f"{wiki.url}/by-post")
    guest.press("Sign in")
    sign_in_and_agree(guest, account)
    arrives_as(guest, account)

    guest.open(f"{wiki.url}/by-post")
    guest.press("Sign in")
    arrives_as(guest, account)


def test_a_consumer_may_redirect_to_a_third_host(guest, wiki, account):
    guest.open(wiki.login_url(AssertionConsumerServiceIndex=1))
    sign_in_and_agree(guest, account)
    guest.sees("The third host")
    assert guest.page.url == f"{wiki.third_host}/landed"


def test_the_journey_needs_no_javascript(new_page, site, wiki, username):
    guest, account = Guest(new_page(javascript=False)), site.person(username, password=None)
    with site.runtime.writing(COMMAND) as work:
        link = links.issue(work, account)
    guest.open(link.url)
    expect(guest.page.get_by_role("button", name="Show")).to_have_count(0)
    guest.activate()
    guest.sees("Your account is ready")

    guest.open(wiki.login_url())
    sign_in_and_agree(guest, account)
    guest.press("Continue")
    arrives_as(guest, account)


def test_back_and_reload_after_signing_in_lead_to_the_service(guest, wiki, account):
    guest.open(wiki.login_url())
    guest.sign_in(account.username)
    guest.sees("Share your details with Research Wiki?")
    assert guest.page.reload().request.method == "GET"
    guest.press("Share and continue")
    arrives_as(guest, account)

    for move in (guest.page.go_back, guest.page.reload):
        move()
        guest.sees("This sign-in is already finished")
        way_back = guest.page.get_by_role("link", name="Go back to Research Wiki")
        expect(way_back).to_have_attribute("href", f"{wiki.url}/")


def test_back_after_signing_out_shows_nothing_of_the_account(guest, site, account):
    guest.open(f"{site.url}/account")
    guest.sign_in(account.username)
    guest.press("Sign out")
    guest.sees("You are signed out")
    guest.page.go_back()
    guest.sees("Sign in")


def test_what_is_unticked_stays_at_home(guest, wiki, account):
    guest.open(wiki.login_url())
    guest.sign_in(account.username)
    guest.page.get_by_role("checkbox", name=account.mail).uncheck()
    guest.press("Share and continue")
    expect(guest.page.locator("#displayName")).to_have_text("Anna Példa")
    expect(guest.page.locator("#mail")).to_have_count(0)


def test_the_keyboard_is_enough_to_sign_in_and_to_see_the_password(guest, site, account):
    guest.open(f"{site.url}/account")
    expect(guest.field("Username")).to_be_focused()
    guest.page.keyboard.type(account.username)
    guest.page.keyboard.press("Tab")
    guest.page.keyboard.type(PASSWORD)
    for key in ("Tab", "Space", "Shift+Tab"):
        guest.page.keyboard.press(key)
    expect(guest.field("Password")).to_have_attribute("type", "text")
    guest.page.keyboard.press("Enter")
    guest.sees("Your account")


def test_changing_the_language_keeps_the_sign_in(guest, wiki, account):
    guest.open(wiki.login_url())
    guest.page.get_by_role("link", name="Magyar").click()
    sign_in_and_agree(Guest(guest.page, "hu"), account)
    arrives_as(guest, account)
