"""A manager sets up a group and a test account, and finds out why a guest cannot sign in."""

from playwright.sync_api import expect

from tests.support.admin import appoint
from tests.support.chromium import check
from tests.support.feeds import publish
from tests.support.saml import service_xml
from tests.support.site import Service, go_through
from vho.attributes.catalogue import CATALOGUE
from vho.core.actors import COMMAND
from vho.people.lifecycle import lifecycle

BRANCH = "urn:geant:example.org:college"
JOURNALS = "https://journals.example.org/sp"


def test_the_pages_of_groups_test_accounts_and_the_diagnosis(guest, site, usernames):
    site.organisation("college", name="Example Music School", entitlement_prefixes=[BRANCH])
    wishes = [(CATALOGUE[name].saml_name, True) for name in ("eduPersonEntitlement", "mail", "displayName")]
    journals, quiet = (
        service_xml(JOURNALS, name="Journals", requested=wishes),
        service_xml(f"{JOURNALS}/2", name="Maps"),
    )
    publish(site.runtime, journals, quiet, name="journals")
    manager = appoint(site, next(usernames), org="college", given_name="Mara")
    anna = site.person(next(usernames), "college", mail_verified=False)
    probe = site.person(next(usernames), "college", given_name="Teszt", password=None)
    page = guest.page

    def follow(link):
        page.locator("main").get_by_role("link", name=link).first.click()

    guest.open(f"{site.url}/admin/groups")
    guest.sign_in(manager.username)
    follow("Add a group")
    guest.field("Name of the group").fill("Library readers")
    check(page, "group-new", axe=False)
    guest.press("Add the group")
    follow("Add a value")
    guest.field("Value").fill(f"{BRANCH}:library:reader")
    guest.field("Name or entityID of the service").fill("journals.example")
    page.keyboard.press("Enter")
    page.wait_for_selector("#q[value]")
    for name in "Journals https", "Maps":
        page.get_by_role("checkbox", name=name).check()
    check(page, "group-value")
    guest.press("Add the value")
    follow("Add members")
    page.get_by_role("checkbox", name="Anna Példa").check()
    guest.field("Or paste a list").fill(probe.username)
    check(page, "group-add-members")
    guest.press("Add to the group")
    expect(page.locator("#values .warning")).to_have_count(1)
    check(page, "group")
    for link, name in {"Rename": "rename", "Delete": "delete", "Remove": "unbind"}.items():
        follow(link)
        check(page, f"group-{name}", axe=False)
        follow("Cancel")
    follow("Groups")
    check(page, "groups")
    for path, name in {f"{anna.username}/groups": "groups-of-person", f"{probe.username}/test": "test-account"}.items():
        guest.open(f"{site.url}/admin/people/{path}")
        check(page, name)

    service = Service(site, JOURNALS, None)
    go_through(service.ask(site.visitor()), anna.username, "not this one")
    service.sign_on(site.visitor(), anna.username)
    with site.runtime.writing(COMMAND) as work:
        lifecycle.suspend(work, anna)
    error = go_through(service.ask(site.visitor()), anna.username)
    guest.open(f"{site.url}/admin/diagnosis")
    guest.field("The reference at its foot").fill(error.soup.select_one("#reference").text)
    guest.press("Look it up")
    expect(page.locator("#trace")).to_contain_text(anna.username)
    check(page, "diagnosis-reference")
    follow("See what to do")
    expect(page.locator("#sent")).to_contain_text(f"{BRANCH}:library:reader")
    check(page, "diagnosis")
    page.get_by_role("link", name="Magyar").click()
    expect(page.locator("h1")).to_contain_text("Miért nem tud bejelentkezni")
    check(page, "diagnosis-hu", axe=False)
