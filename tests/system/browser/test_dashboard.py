from tests.support.admin import appoint
from tests.support.chromium import check
from tests.support.site import in_days
from tests.system.browser.guest import Guest
from vho.core import audit
from vho.support.statistics import counting


def test_a_manager_reads_the_charts_and_reaches_a_person(new_page, site, username):
    last_day = str(in_days(site, 9))
    for number in range(6):
        site.person(f"leaving{number}", "counted", expires=last_day)
    with site.runtime.writing() as work:
        facts = {"username": "counted", "organisation": "counted"}
        for number in range(12):
            audit.record(work, audit.Event.SIGN_ON, service=f"https://service{number}.example.org/shibboleth", **facts)
        audit.record(work, audit.Event.SIGN_IN_FAILED, cause="wrong_password", **facts)
    counting.roll_up(site.runtime)

    manager = Guest(page := new_page())
    manager.open(f"{site.url}/admin/dashboard")
    manager.sign_in(appoint(site, username, org="counted").username)
    manager.field("Period").select_option("12m")
    manager.press("Show the figures")
    page.get_by_text("Sign-ins as a table").click()
    check(page, "dashboard")
    assert page.locator("#sign-ins .chart rect").bounding_box()["height"] > 100
    page.get_by_role("link", name="Show all 6 accounts").click()
    check(page, "dashboard-ending", axe=False)
    page.locator("tbody a").first.click()
    page.wait_for_url("**/admin/people/leaving*")
