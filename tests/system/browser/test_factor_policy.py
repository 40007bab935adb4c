from tests.support.admin import appoint
from tests.support.authenticator import give_app
from tests.support.chromium import check
from tests.system.browser.guest import Guest
from vho.core.actors import COMMAND
from vho.people.groups import groups


def test_a_manager_requires_a_factor_and_clears_a_lost_one(new_page, site, username):
    manager, organisation = Guest(page := new_page()), site.organisation("institute")
    guest = site.person(f"{username}-guest", "institute")
    give_app(site.runtime, guest.username, "Old phone")
    with site.runtime.writing(COMMAND) as work:
        groups.add(work, organisation, "Physics")
    manager.open(f"{site.url}/admin/factors")
    manager.sign_in(appoint(site, username, org="institute").username)
    page.get_by_role("link", name="Require a second factor").click()
    page.get_by_label("Physics").check()
    check(page, "factors-require")
    manager.press("Require a second factor")
    check(page, "factors-list")
    page.get_by_role("link", name="Lift").click()
    check(page, "factors-lift", axe=False)
    manager.press("Lift the requirement")
    assert "is lifted" in page.get_by_role("status").inner_text()

    manager.open(f"{site.url}/admin/people/{guest.username}")
    check(page, "factors-person", axe=False)
    page.get_by_role("link", name="Clear lost second factors").click()
    manager.field("How did you check that it is them?").fill("Met at the desk, with a passport")
    check(page, "factors-clear")
    manager.press("Clear the second factors")
    assert "Not set up" in page.locator("#factors").inner_text()
