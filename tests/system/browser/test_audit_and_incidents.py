from tests.support.admin import appoint
from tests.support.chromium import check
from tests.system.browser.guest import Guest
from vho.core import audit


def test_an_operator_traces_a_report_holds_the_account_and_exports_its_rows(new_page, site, username):
    suspect = site.person(f"{username}.guest").username
    with site.runtime.writing() as work:
        told = {"assertion_id": f"_{username}", "identifiers": []}
        audit.record(
            work,
            audit.Event.SIGN_ON,
            username=suspect,
            organisation="uni",
            service="https://wiki.example.org/sp",
            **told,
        )
    operator = Guest(page := new_page())
    operator.open(f"{site.url}/admin/incidents")
    operator.sign_in(appoint(site, username, "operator").username)
    check(page, "incidents-search")
    operator.field("What the service reported").fill(told["assertion_id"])
    operator.press("Find the person")
    page.get_by_role("link", name="Hold the account").click()
    check(page, "incidents-hold", axe=False)
    operator.press("Hold the account")
    check(page, "incidents-case")
    page.get_by_role("link", name="Their audit rows").click()
    check(page, "audit")
    with page.expect_download() as download:
        page.get_by_role("button", name="Export as CSV").click()
    assert "incident.held" in download.value.path().read_text()
