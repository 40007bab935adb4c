from tests.support.admin import appoint
from tests.support.chromium import check
from tests.system.browser.guest import Guest


def test_a_manager_makes_and_revokes_a_token(new_page, site, username):
    manager = Guest(page := new_page())
    manager.open(f"{site.url}/admin/organisations/uni/tokens")
    manager.sign_in(appoint(site, username).username)
    manager.field("Name").fill("Entra ID")
    manager.press("Make the token")
    check(page, "tokens-made")
    assert page.locator("#token").inner_text().startswith("vho_scim_")
    page.get_by_role("link", name="SCIM tokens").click()
    check(page, "tokens-list")
    page.get_by_role("link", name="Revoke the token: Entra ID").click()
    check(page, "tokens-revoke", axe=False)
    manager.press("Revoke the token")
    assert "is revoked" in page.get_by_role("status").inner_text()
