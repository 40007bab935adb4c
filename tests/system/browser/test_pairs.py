from tests.support.admin import appoint
from tests.support.chromium import check
from tests.support.scim_client import Client, group, replace, user
from tests.system.browser.guest import Guest


def test_a_manager_finds_a_pair_and_brings_the_earlier_account_back(new_page, site, username):
    scim = Client(site, "pairs")
    path = scim.add(user("returner"))
    scim.patch(path, replace("active", False))
    scim.patch(path, replace("active", True), replace("emails", [{"value": "returner@corp.local"}]))
    scim.add(group("Lab", "no-such-id"))
    manager = Guest(page := new_page())
    manager.open(f"{site.url}/admin/organisations/pairs/tokens")
    manager.sign_in(appoint(site, username, org="pairs").username)
    check(page, "pairs-list")
    page.locator("#pairs th a").click()
    check(page, "pairs-person")
    page.get_by_role("link", name="Are they the same person?").click()
    check(page, "pairs-question")
    manager.press("Bring the earlier account back")
    assert page.url.endswith("/admin/people/returner")
    assert "keeps this account again" in page.get_by_role("status").inner_text()
