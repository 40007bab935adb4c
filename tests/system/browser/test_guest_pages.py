"""Every page that a guest meets, in both languages: it fits a phone and meets WCAG 2.2 AA."""

from playwright.sync_api import expect

from tests.support.feeds import publish
from tests.support.saml import service_xml
from vho.attributes.catalogue import CATALOGUE
from vho.core.actors import COMMAND
from vho.core.i18n import ngettext
from vho.people.activation import links
from vho.people.throttling.throttles import FREE_FAILURES

CONSENT = "Share your details with {service}?"
WIKI = {"en": "Research Wiki", "hu": "Kutatói wiki"}


def link_for(site, account):
    with site.runtime.writing(COMMAND) as work:
        return links.issue(work, account).url


def test_the_public_pages(reader, site):
    for path, heading in {"": "Welcome", "help": "Help", "terms": "Terms of use", "privacy": "Privacy notice"}.items():
        reader.open(f"{site.url}/{path}")
        reader.sees(heading, checked_as=path or "start")


def test_the_pages_of_activation(reader, site, username):
    reader.open(link_for(site, site.person(username, password=None)))
    reader.sees("Activate your account", checked_as="activate")

    reader.choose_password("password1234")
    reader.press("Activate my account")
    expect(reader.page.locator(".error-summary[role=alert]")).to_be_focused()
    reader.sees("Activate your account", checked_as="activate-faults")

    reader.activate()
    reader.sees("Your account is ready", checked_as="ready")


def test_the_page_for_a_new_password(reader, site, username):
    reader.open(link_for(site, site.person(username)))
    reader.sees("Choose a new password", checked_as="reset")
    reader.choose_password("kilenc sárga gőzmozdony")
    reader.press("Save the password")
    reader.sees("Your account is ready")


def test_the_pages_from_sign_in_to_sign_out(reader, site, wiki, username):
    site.person(username, terms=False)
    service = WIKI[reader.language]
    reader.open(wiki.login_url())
    reader.sees("Sign in", checked_as="sign-in")

    reader.sign_in(username, "not the password")
    expect(reader.page.locator(".error-summary[role=alert]")).to_be_focused()
    reader.sees("Sign in", checked_as="sign-in-wrong")

    reader.sign_in(username)
    reader.sees("Accept the terms of use", checked_as="accept-terms")
    reader.press("Accept and continue")
    reader.sees(CONSENT, service=service, checked_as="consent")

    # Without our script, the page that posts to the service stands still.
    reader.page.route("**/pages.js*", lambda route: route.fulfill(content_type="text/javascript"), times=1)
    reader.press("Share and continue")
    reader.sees("Taking you to {service}", service=service, checked_as="deliver")

    reader.open(wiki.login_url(ForceAuthn=True))
    reader.sees("Sign in", checked_as="sign-in-again")
    reader.open(f"{site.url}/account")
    reader.sees("Your account", checked_as="account")
    reader.open(f"{site.url}/account/sign-out")
    reader.sees("Sign out", checked_as="sign-out")
    reader.press("Sign out")
    reader.sees("You are signed out", checked_as="signed-out")


def test_consent_with_long_names_and_a_missing_attribute(reader, site, wiki, username):
    entity_id, name = "https://archive.example.org/sp", "elektronikus-folyoirat-archivum.konyvtar.example.org"
    wishes = [(CATALOGUE[wish].saml_name, True) for wish in ("eduPersonPrincipalName", "displayName", "mail")]
    publish(site.runtime, service_xml(entity_id, name=name, requested=wishes), name="archive")
    site.person(username, surname="Példa" * 12, mail_verified=False)

    reader.open(wiki.login_url(entity_id))
    reader.sees("Sign in", checked_as="sign-in-long")
    reader.sign_in(username)
    reader.sees(CONSENT, service=name, checked_as="consent-lacking")
    expect(reader.page.locator(".notice.warning")).to_contain_text(CATALOGUE["mail"].label.into(reader.language))


def test_the_form_after_too_many_guesses(reader, site, username):
    reader.open(f"{site.url}/account")
    for _guess in range(FREE_FAILURES + 1):
        reader.sign_in(username)
        reader.page.wait_for_load_state()
    singular = "There have been too many attempts. Wait {count} minute, then try again."
    wait = ngettext(singular, singular.replace("minute", "minutes"), 1).into(reader.language)
    expect(reader.page.locator(".error-summary[role=alert]")).to_contain_text(wait)
    reader.sees("Sign in", checked_as="sign-in-throttled")
