"""A manager records an identity check, and withdraws it."""

from tests.support.admin import appoint
from tests.system.browser.guest import Guest


def test_a_manager_records_and_withdraws_a_check(new_page, site, username):
    site.organisation("planetarium", name="Example Planetarium", highest_proofing="high", manual_freshness="month")
    site.person("checked.guest", "planetarium", affiliations=["student"])
    office = Guest(new_page())
    office.open(f"{site.url}/admin")
    office.sign_in(appoint(site, username, org="planetarium").username)
    office.sees("What needs doing")
    office.open(f"{site.url}/admin/people/checked.guest/identity")
    office.page.get_by_label("seen in person, and matched them").check()
    office.field("What was checked").fill("Austrian passport")
    office.page.get_by_label("These details are theirs").check()
    office.press("Record the check")
    office.page.get_by_text("The owner has shown an identity document").wait_for()
    office.sees("Identity check of Anna Példa", checked_as="proofing")
    office.page.get_by_role("link", name="Withdraw the check").click()
    office.sees("Withdraw the identity check of Anna Példa?", checked_as="proofing-withdraw")
    office.press("Withdraw the check")
    office.page.get_by_text("None is recorded.").wait_for()
