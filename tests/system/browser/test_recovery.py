"""A guest who remembers only their address: from a service, through a reset, and back."""

from playwright.sync_api import expect

from tests.support.saml import redirect_query
from tests.system.browser.mailing_site import follow, site  # noqa: F401

NEW = "kilenc sárga gőzmozdony"


def test_from_a_wrong_password_back_to_the_service(site, reader, mail_server):  # noqa: F811
    site.person(mail="pelda.anna@example.net", language=reader.language)
    reader.open(f"{site.url}/saml/sso?{redirect_query(site.service().request())}")
    reader.sign_in("Pelda.Anna@example.net ", "not the password")
    expect(reader.page.locator(".error-summary")).to_be_visible()
    reader.sees("Sign in", checked_as="address-refused")
    follow(reader, "Forgotten your username or password?")
    reader.sees("Forgotten your username or password?", checked_as="forgot-on-the-way")
    for _again in range(2):
        reader.field("E-mail address").fill("anna")
        reader.press("Send the link")
        reader.sees("Check your mail")
        follow(reader, "Try another address")
    replaced, latest = mail_server.collect(site.runtime)

    reader.open(replaced.link)
    reader.sees("This link does not work", checked_as="reset-replaced")
    reader.open(latest.link)
    reader.choose_password(NEW)
    reader.press("Save the password")
    reader.sees("Your account is ready", checked_as="reset-finished")
    reader.page.get_by_role("link", name=reader.words("Continue to {service}", service="Wiki")).click()
    reader.sign_in("pelda.anna@example.net", NEW)
    reader.sees("Share your details with {service}?", service="Wiki")

    reader.open(f"{site.url}/account/address")
    reader.field("Address to verify").fill("anna.pelda@example.org")
    reader.press("Send the link")
    follow(reader, "Your details")
    expect(reader.page.get_by_role("status")).to_contain_text("anna.pelda@example.org")
    reader.sees("Your account", checked_as="account-awaiting")
