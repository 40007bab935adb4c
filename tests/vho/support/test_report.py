from dataclasses import replace
from datetime import UTC, datetime

import pytest
from sqlalchemy import delete

from tests.support.jobs import time_has_passed
from tests.support.site import at_once, in_days
from vho.core import audit
from vho.core.audit import AuditRow, Event
from vho.core.errors import Refusal
from vho.core.settings import loading
from vho.operations.jobs import schedule
from vho.support.statistics import counting

WIKI = "https://wiki.example.org/sp"
REPORT = """\
ENTITYID https://vho.example.org/saml/metadata
APIKEY 0123abcd
DATE {}

STAT AUTH
4 logins

STAT USER_COUNT
2 unique userids

STAT SSO_TO_SERVICE
1 | https://library.example.org/sp
3 | https://wiki.example.org/sp
"""


def utc(written):
    return datetime.fromisoformat(written).replace(tzinfo=UTC)


def record(work, username="anna", organisation="uni", service=WIKI):
    audit.record(work, Event.SIGN_ON, username=username, organisation=organisation, service=service)


@pytest.fixture
def sign_on(runtime):
    def at(moment, **facts):
        with replace(runtime, clock=lambda: utc(moment)).writing() as work:
            record(work, **facts)

    return at


@pytest.fixture
def counted(vho):
    """Logins and people."""

    def on(day):
        lines = vho("stats", "--date", day).stdout.splitlines()
        return int(lines[5].split()[0]), int(lines[8].split()[0])

    return on


def remove_audit_rows(runtime):
    with runtime.writing() as work:
        work.execute(delete(AuditRow))


@pytest.mark.postgres
@pytest.mark.settings(statistics={"api_key": "0123abcd"})
def test_the_report_is_exact_and_outlives_the_audit_rows(site, runtime, clock, vho):
    wiki, library, anna = site.service(), site.service("library"), site.visitor()
    site.person()
    site.person("bela", "museum")
    for service in (wiki, wiki, library):
        service.sign_on(anna)
    wiki.sign_on(site.visitor(), "bela")
    wiki.ask(site.visitor()).submit(username="anna", password="wrong")
    day = in_days(site, 0)
    assert vho("stats", "--date", day).stdout == REPORT.format(day)

    # The first run after an outage that was longer than audit rows are kept.
    clock.advance(days=400)
    time_has_passed(runtime)
    assert schedule.run_due(runtime, [job for job in schedule.JOBS if job.name == "housekeeping"]) == []
    assert not [row for row in site.rows("audit") if row.event == Event.SIGN_ON]
    assert vho("stats", "--date", day).output == REPORT.format(day)
    kept = str(site.rows("statistics_figures") + site.rows("statistics_days"))
    assert "wrong_password" in kept
    assert not [personal for personal in ("anna", "bela", "192.0.2") if personal in kept]


@pytest.mark.parametrize(
    ("days", "moments"),
    [
        (
            ("2025-03-29", "2025-03-30", "2025-03-31"),
            ("03-29 22:59:59", "03-29 23:00", "03-30 21:59:59", "03-30 22:00"),
        ),
        (
            ("2025-10-25", "2025-10-26", "2025-10-27"),
            ("10-25 21:59:59", "10-25 22:00", "10-26 22:59:59", "10-26 23:00"),
        ),
    ],
)
def test_days_follow_summer_time(runtime, clock, sign_on, counted, days, moments):
    clock.now = utc("2025-12-01")
    for moment in moments:
        sign_on(f"2025-{moment}")
    assert [counted(day) for day in days] == [(1, 1), (2, 1), (1, 1)]
    counting.roll_up(runtime)
    remove_audit_rows(runtime)
    assert [counted(day) for day in days] == [(1, 1), (2, 1), (1, 1)]


@pytest.mark.postgres
def test_runs_at_once_count_each_row_once_and_a_final_day_is_not_read_again(site, runtime, clock, sign_on, counted):
    clock.now = utc("2025-06-09 12:00")
    for day in (1, 1, 4):
        sign_on(f"2025-06-0{day} 10:00")
    sign_on("2025-06-04 11:00", organisation="museum")
    at_once(counting.roll_up, [runtime] * 3)
    with site.statements() as statements:
        counting.roll_up(runtime)
    assert sum("GROUP BY" in statement for statement in statements) == 1
    remove_audit_rows(runtime)
    assert [counted(f"2025-06-0{day}") for day in (1, 2, 4)] == [(2, 1), (0, 0), (2, 1)]


@pytest.mark.parametrize("database", ["postgres"], indirect=True)
def test_a_row_that_commits_after_midnight_and_after_a_count_is_not_lost(runtime, clock, sign_on, counted):
    clock.now = utc("2025-06-01 21:59:58")
    with runtime.writing() as slow:
        record(slow, "bela")
        sign_on("2025-06-01 21:59:59")
        clock.advance(minutes=5)
        counting.roll_up(runtime)
    clock.advance(days=1)
    counting.roll_up(runtime)
    remove_audit_rows(runtime)
    assert counted("2025-06-01") == (2, 2)


def test_odd_dates_and_names_never_break_the_format(vho, clock, sign_on, counted):
    clock.now = utc("2025-06-01 22:30")
    sign_on("2025-06-01 10:00", service="urn:example:a\nSTAT AUTH")
    yesterday = vho("stats")
    assert "APIKEY none\nDATE 2025-06-01\n" in yesterday.stdout
    assert yesterday.stdout.endswith("STAT SSO_TO_SERVICE\n1 | urn:example:a%0ASTAT AUTH\n")
    assert "statistics.api_key" in yesterday.stderr
    assert "not over" in vho("stats", "--date", "2025-06-02").stderr
    assert counted("0001-01-01") == counted("9999-12-31") == (0, 0)
    assert "does not match" in vho("stats", "--date", "2025-02-30", status=2).stderr
    with pytest.raises(Refusal, match=r"statistics\.api_key"):
        loading.checked({"base_url": "https://example.org", "scope": "example.org", "statistics": {"api_key": "a\nb"}})
