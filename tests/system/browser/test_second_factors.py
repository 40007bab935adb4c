"""Second factors in Chromium, with its virtual authenticator: at /account, and in the steps of a sign-in."""

import pyotp
import pytest
from playwright.sync_api import expect

from tests.support.chromium import plug_in_authenticator
from tests.system.browser.guest import Guest
from tests.system.browser.mailing_site import follow, site  # noqa: F401

NO_AUTOFILL = "PublicKeyCredential.isConditionalMediationAvailable = async () => false"
"""The virtual authenticator would answer the autofill's request before anything else could be done."""


def new_guest(new_page, language):
    guest = Guest(new_page(language=language), language)
    guest.page.add_init_script(f"if (!sessionStorage.autofills && window.PublicKeyCredential) {NO_AUTOFILL}")
    return guest


def come_back(guest, url):
    guest.page.context.clear_cookies()
    guest.open(url)


def is_told(guest, words):
    expect(guest.page.get_by_text(guest.words(words)).first).to_be_visible()


def app_of(guest):
    return pyotp.parse_uri(guest.page.locator("a[href^='otpauth:']").get_attribute("href"))


@pytest.mark.parametrize("language", ["en", pytest.param("hu", marks=pytest.mark.long)])
def test_a_passkey_signs_in_second_alone_and_by_autofill(site, new_page, clock, language):  # noqa: F811
    site.person()
    guest, factors = new_guest(new_page, language), f"{site.url}/account/factors"
    device = plug_in_authenticator(guest.page)
    guest.open(factors)
    guest.sign_in("anna")
    guest.sees("Your second factors", checked_as="no-factors", axe=False)
    follow(guest, "Add a passkey or security key")
    guest.field("Name of the passkey (optional)").fill("Work laptop")
    guest.press("Add the passkey")
    guest.sees("Save your recovery codes", checked_as="codes")
    guest.page.emulate_media(media="print")
    expect(guest.page.locator("#codes code:visible")).to_have_count(10)
    expect(guest.page.locator("nav:visible, button:visible")).to_have_count(0)
    guest.page.emulate_media(media="screen")
    follow(guest, "I have saved them")
    follow(guest, "Add a passkey or security key")
    guest.press("Add the passkey")
    is_told(guest, "This device or key is on your account already. Use another one.")
    guest.sees("Add a passkey or security key", checked_as="add-passkey")
    follow(guest, "Cancel")
    follow(guest, "Add an authenticator app")
    guest.sees("Add an authenticator app", checked_as="add-app")
    guest.field("Code from the app").fill(app_of(guest).at(clock.now))
    guest.press("Add the app")
    guest.sees("Your second factors")

    come_back(guest, factors)
    guest.sign_in("anna")
    guest.sees("Confirm that it is you", checked_as="challenge")
    guest.press("Use your passkey or security key")
    guest.sees("Your second factors", checked_as="factors")

    come_back(guest, factors)
    device("setUserVerified", isUserVerified=False)
    guest.press("Sign in with a passkey")
    expect(guest.page.locator("[data-says=cancelled]")).to_be_visible()
    guest.sees("Sign in", checked_as="passkey-cancelled")
    device("setUserVerified", isUserVerified=True)
    guest.press("Sign in with a passkey")
    guest.sees("Your second factors")

    guest.page.evaluate("sessionStorage.autofills = 'yes'")
    come_back(guest, factors)
    guest.sees("Your second factors")
    assert [row.password_at is None for row in site.rows("sessions")] == [False, False, True, True]


@pytest.mark.parametrize("language", ["hu", pytest.param("en", marks=pytest.mark.long)])
def test_a_required_security_key_is_added_in_the_sign_in(site, new_page, vho, clock, language):  # noqa: F811
    site.person()
    vho("factor", "require", "--org", "uni")
    guest, factors = new_guest(new_page, language), f"{site.url}/account/factors"
    plug_in_authenticator(guest.page, is_passkey=False)
    guest.open(factors)
    guest.sign_in("anna")
    guest.sees("Set up a second factor", checked_as="enrol")
    guest.press("Add the passkey")
    guest.sees("Save your recovery codes", checked_as="codes")
    code = guest.page.locator("#codes code").first.inner_text()
    follow(guest, "Continue")
    guest.sees("Your second factors", checked_as="factors")

    clock.advance(minutes=16)
    follow(guest, "Make new recovery codes")
    guest.sign_in("anna")
    guest.press("Use your passkey or security key")
    guest.sees("Make new recovery codes", checked_as="new-codes")

    guest.page.add_init_script("delete window.PublicKeyCredential")
    come_back(guest, factors)
    guest.sign_in("anna")
    is_told(guest, "This browser cannot use your passkey, or its JavaScript is off. Use another browser, or a code.")
    guest.sees("Confirm that it is you", checked_as="challenge")
    guest.field("Recovery code").fill(code)
    guest.press("Confirm the code")
    follow(guest, "Add an authenticator app")
    guest.field("Code from the app").fill(app_of(guest).at(clock.now))
    guest.field("Name of the app (optional)").fill("Telefon")
    guest.press("Add the app")
    guest.sees("Your second factors")
    for link, heading in {"Rename": "Rename “{name}”", "Remove": "Remove “{name}”?"}.items():
        guest.open(factors)
        guest.page.get_by_role("link", name=f"{guest.words(link)} Telefon").click()
        guest.sees(heading, name="Telefon", checked_as=link.lower())
