"""Every error page, reached by its real cause, in both languages."""

from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect
from sqlalchemy import text, update

from tests.support.feeds import publish
from tests.support.saml import credential, service_xml
from vho.core.actors import COMMAND
from vho.federation import blocking
from vho.models.signon import SignInRow
from vho.people.activation import links
from vho.people.lifecycle import lifecycle
from vho.saml import constants

ONLY_3DES = f'<md:EncryptionMethod Algorithm="{constants.XENC}tripledes-cbc"/></md:KeyDescriptor>'
# axe is slow, and all these pages share one template: it sees them with and without a way back, and with and without
# details.
SHAPES = {"unregistered-request", "finished", "unknown-service", "unavailable"}


def entity(name):
    return f"https://{name}.example.org/sp"


@pytest.fixture(scope="module")
def faulty_services(site):
    outdated = service_xml(entity("outdated"), key=credential("service")).replace("</md:KeyDescriptor>", ONLY_3DES)
    weak = service_xml(entity("weak"), key=credential("weak", 1024))
    publish(site.runtime, service_xml(entity("blocked")), weak, outdated, name="faulty")
    publish(site.runtime, service_xml(entity("test")), name="test", test_only=True)
    with site.runtime.writing(COMMAND) as work:
        blocking.block(work, entity("blocked"))


def sees_problem(reader, heading, name):
    reader.sees(heading, checked_as=f"error-{name}", axe=name in SHAPES)
    expect(reader.page.locator("#reference")).to_be_visible()


@pytest.mark.usefixtures("faulty_services")
def test_the_pages_for_a_service_that_we_cannot_answer(reader, wiki, earlier):
    publish(earlier(timedelta(days=4)).runtime, service_xml(entity("expired")), name="expired")
    for name, heading in {
        "unknown": "We do not know this service",
        "expired": "Our information about this service is out of date",
        "blocked": "This service is blocked",
        "weak": "The service’s key is too weak",
        "outdated": "The service offers no safe way to send your details",
    }.items():
        reader.open(wiki.login_url(entity(name)))
        sees_problem(reader, heading, f"{name}-service")


@pytest.mark.usefixtures("faulty_services")
def test_the_page_for_an_account_that_is_barred(reader, site, wiki, username):
    site.person(username)
    reader.open(wiki.login_url(entity("test")))
    reader.sign_in(username)
    sees_problem(reader, "This is a test service", "test-service")


def test_the_pages_for_a_faulty_request(reader, wiki):
    for name, heading, options in [
        ("old", "This sign-in request is out of date", {"now": datetime(2020, 1, 1, tzinfo=UTC)}),
        ("forged", "The request’s signature is not right", {"key": credential("stranger")}),
        ("astray", "The request is meant for someone else", {"destination": "https://other.example.org/sso"}),
        ("large", "The request is too large", {"inner": " " * 300_000}),
        ("unreadable", "We could not read the sign-in request", {"inner": "<"}),
        (
            "unregistered",
            "The service gave an address that it has not registered",
            {"AssertionConsumerServiceURL": f"{wiki.url}/unregistered"},
        ),
    ]:
        reader.open(wiki.login_url(**options))
        sees_problem(reader, heading, f"{name}-request")


def test_the_pages_for_a_sign_in_that_has_ended(reader, site, wiki):
    reader.open(f"{site.url}/sign-in/bookmarked")
    sees_problem(reader, "This sign-in has timed out", "timed-out")

    form = reader.open(wiki.login_url()).url
    reader.press("Cancel and go back")
    expect(reader.page.locator("h1")).to_have_text("AuthnFailed")
    reader.open(form)
    sees_problem(reader, "This sign-in is already finished", "finished")


def test_the_pages_for_an_account_that_is_closed(reader, site, wiki, usernames, earlier):
    suspended = site.person(next(usernames))
    with site.runtime.writing(COMMAND) as work:
        lifecycle.suspend(work, suspended)
        start = work.today + timedelta(days=10)
    for name, heading, account in [
        ("suspended", "Your account is suspended", suspended),
        ("expired", "Your account has expired", earlier(timedelta(days=400)).person(next(usernames))),
        ("scheduled", "Your account starts later", site.person(next(usernames), starts=start.isoformat())),
    ]:
        reader.open(wiki.login_url())
        reader.sign_in(account.username)
        sees_problem(reader, heading, f"{name}-account")


def test_the_pages_for_a_link_that_does_not_work(reader, site, username, earlier):
    reader.open(f"{site.url}/activate/cut-short")
    sees_problem(reader, "This link does not work", "unknown-link")

    account = site.person(username)
    with earlier(timedelta(days=1)).runtime.writing(COMMAND) as work:
        link = links.issue(work, account)
    reader.open(link.url)
    sees_problem(reader, "This link has expired", "expired-link")


def test_the_pages_for_a_wrong_address_or_form(reader, site):
    reader.open(f"{site.url}/nowhere")
    sees_problem(reader, "Page not found", "not-found")

    reader.open(f"{site.url}/account")
    reader.page.context.clear_cookies()
    reader.sign_in("anna")
    sees_problem(reader, "The form could not be accepted", "no-cookies")

    reader.open(f"{site.url}/account")
    reader.page.locator("[name=csrf_token]").first.evaluate("field => field.value = 'x'.repeat(1_100_000)")
    reader.sign_in("anna")
    sees_problem(reader, "That is too much data", "too-much")

    reader.open(f"{site.url}/account")
    reader.page.locator("main form").first.evaluate("form => form.action = '/help'")
    reader.sign_in("anna")
    sees_problem(reader, "This page cannot be opened that way", "wrong-method")


def test_the_pages_for_a_fault_of_ours(reader, site, wiki):
    reader.open(wiki.login_url())
    with site.runtime.writing(COMMAND) as work:
        work.execute(update(SignInRow).values(request="damaged"))
    assert reader.page.reload().status == 500
    sees_problem(reader, "Something went wrong on our side", "our-error")

    rename_table(site, SignInRow.__tablename__, "hidden")
    try:
        assert reader.page.reload().status == 503
    finally:
        rename_table(site, "hidden", SignInRow.__tablename__)
    sees_problem(reader, "The service is unavailable for the moment", "unavailable")


def rename_table(site, old, new):
    with site.runtime.writing(COMMAND) as work:
        work.execute(text(f"ALTER TABLE {old} RENAME TO {new}"))
