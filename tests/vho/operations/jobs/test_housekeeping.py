import pytest

from tests.support.site import PASSWORD
from vho.core import audit
from vho.operations.jobs import housekeeping

PASSING = ["sessions", "session_services", "sign_ins", "links", "throttles", "audit", "submissions"]


@pytest.mark.postgres
def test_each_kind_of_row_goes_when_its_time_is_up_and_nothing_else_does(site, clock):
    site.person()
    wiki, start = site.service(), clock.now
    wiki.sign_on(site.visitor())
    wiki.ask(site.visitor()).submit(username="nobody", password=PASSWORD)
    site.link()
    before, gone = site.stored(), set()
    for hours, ended in [
        (0, []),
        (0.9, ["submissions"]),
        (15.9, []),  # A logout must still reach a service that was opened in the session's last minute.
        (16.1, ["sessions", "session_services"]),
        (4 * 24, ["sign_ins"]),
        (31 * 24, ["links"]),
        (179 * 24, []),
        (181 * 24, ["audit"]),
        (366 * 24, ["throttles"]),
    ]:
        clock.now = start
        clock.advance(hours=hours)
        housekeeping.sweep(site.runtime)
        gone.update(ended)
        assert {table for table in PASSING if not site.rows(table)} == gone, hours
    counted = {table: site.rows(table) for table in ("statistics_days", "statistics_figures")}
    assert all(counted.values()), "the audit rows were counted before they went"
    assert site.stored() == before | counted | {table: [] for table in PASSING}


def test_sweeping_does_not_lift_a_wait(site, clock):
    site.person()
    form = site.visitor().get(f"{site.url}/account")
    for _guess in range(5):
        form.submit(username="anna", password="a wrong guess")
    clock.advance(seconds=29)
    housekeeping.sweep(site.runtime)
    assert form.submit(username="anna", password=PASSWORD).status == 429


@pytest.mark.settings(accounts={"audit_days": 30})
def test_more_rows_than_one_batch_all_go(site, clock):
    with site.runtime.writing() as work:
        for _row in range(housekeeping.BATCH + 1):
            audit.record(work, audit.Event.SIGN_IN_FAILED)
    clock.advance(days=31)
    housekeeping.sweep(site.runtime)
    assert site.rows("audit") == []
