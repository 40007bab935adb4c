"""The operator connects a directory, and deals with a run that finds nobody."""

from playwright.sync_api import expect

from tests.support.admin import appoint
from tests.support.chromium import check
from tests.support.slapd import PEOPLE, READER, READER_PASSWORD, Slapd, person
from vho.core.actors import COMMAND
from vho.provisioning.directory import sync


def test_the_pages_of_a_directory(guest, site, usernames, tmp_path):
    site.organisation("academy", name="Example Academy")
    operator, logins = appoint(site, next(usernames), "operator", "academy"), ["dorka", "endre", "flora"]
    page = guest.page

    def follow(link):
        page.locator("main").get_by_role("link", name=link).first.click()

    guest.open(f"{site.url}/admin/organisations/academy/directories")
    guest.sign_in(operator.username)
    follow("Add a directory")
    with Slapd(tmp_path / "slapd", map(person, logins)) as slapd:
        typed = {"name": "Staff", "url": slapd.url, "ca_certificates": slapd.ca, "base_dn": PEOPLE}
        for name, text in (typed | {"bind_dn": READER, "password": READER_PASSWORD}).items():
            page.fill(f"#{name}", text)
        check(page, "directory-form")
        guest.press("Add the directory")
        url = page.url
        guest.press("Test the connection")
        expect(page.locator("table")).to_contain_text("dorka@example.org")
        check(page, "directory-tested", axe=False)
        sync.sync(site.runtime, COMMAND, directory_id := int(url.rpartition("/")[2]))
        slapd.delete(*logins)
        sync.sync(site.runtime, COMMAND, directory_id)
    guest.open(url)
    expect(page.locator("#runs")).to_contain_text("3 new")
    check(page, "directory")
    follow("accept the change")
    check(page, "directory-accept", axe=False)
    guest.press("See who they are in a dry run")
    expect(page.locator("h1")).to_have_text("The directory could not be read")
    check(page, "directory-unread", axe=False)
    follow("Staff")
    follow("Directories")
    check(page, "directories", axe=False)
    follow("Staff")
    follow("Remove")
    check(page, "directory-remove", axe=False)
    guest.press("Remove the directory")
    expect(page.locator(".empty")).to_contain_text("There is no directory yet")
