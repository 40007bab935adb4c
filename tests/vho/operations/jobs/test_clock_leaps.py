"""After a leap of the clock, nothing irreversible happens without the operator's word."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from zipfile import ZipFile

import pytest
from click.testing import CliRunner

from admin.cli import main
from tests.support.admin import appoint, sign_in_as
from tests.support.jobs import run_jobs, time_has_passed
from tests.support.scim_client import Client, user
from tests.support.site import at_once, go_through, in_days
from vho.core import clock_guard
from vho.core.actors import COMMAND, NOBODY
from vho.core.errors import NotAllowed
from vho.operations import instance
from vho.operations.backup import create, restore
from vho.operations.checks import checks
from vho.operations.jobs import resume, schedule
from vho.operations.jobs.schedule import JOBS, Job
from vho.operations.monitoring import metrics
from vho.people.accounts import accounts
from vho.people.lifecycle import lifecycle

FIRST_SCHEMA = Path(__file__).parents[3] / "migrations/first_schema"


def usernames(site):
    return {row.username for row in site.rows("people")}


def lasting_rows(site):
    return {table: rows for table, rows in site.stored().items() if table not in ("leases", "clock_guard")}


def status(vho):
    return json.loads(vho("jobs", "status", "--json").stdout)


def is_waiting(runtime):
    with runtime.reading() as work:
        return not clock_guard.is_trusted(work)


def findings(runtime):
    others = checks.CHECKS.keys() - {"clock"}
    return [f"{one.level.name}: {one.what}" for one in checks.run(runtime.home, lambda: runtime, others)["clock"]]


def leap_metric(runtime):
    with runtime.reading(COMMAND) as work:
        lines = metrics.of_instance(work, []).decode().splitlines()
    return next(float(line.split()[1]) for line in lines if line.startswith("vho_clock_leap_seconds "))


@pytest.fixture
def guests(site):
    """Anna's grace period is over in 92 days, and Béla's link lapses in 7."""
    site.person("anna", expires=str(in_days(site, 1)))
    site.person("bela", password=None)
    site.link("bela")


@pytest.mark.postgres
@pytest.mark.parametrize("days", [9, 340, 730, -730])
def test_no_job_changes_anything_on_a_clock_that_has_leapt(site, runtime, clock, mail_server, guests, days):
    appoint(site, "mara")
    sign_in_as(site, "mara")
    Client(site).send("POST", "/Users", user("cili"), status=201)
    run_jobs(runtime)
    before = lasting_rows(site)
    clock.advance(days=days)
    # Each comes first once, since each has a thread of its own.
    for job in JOBS:
        with runtime.writing() as work:
            work.db.get_one(clock_guard.ClockGuard, 1).leapt_to = None
        run_jobs(runtime, job.name)
    assert lasting_rows(site) == before


@pytest.mark.postgres
def test_only_the_operator_ends_the_wait(site, runtime, clock, guests, vho):
    vho("jobs", "run", "--once")
    assert (findings(runtime), leap_metric(runtime), status(vho)["waiting"]) == ([], 0, False)
    assert "No job waits" in vho("jobs", "resume", "--today", in_days(site, 0)).stdout
    real_date = in_days(site, 0)
    clock.advance(days=730)
    for _round in range(4):
        assert "vho jobs resume" in vho("jobs", "run", "--once").stderr
        clock.advance(days=2)
    assert usernames(site) == {"anna", "bela"}
    assert findings(runtime)[0].startswith("CRITICAL: The clock leapt 730 days ahead")
    assert leap_metric(runtime) == 730 * 86400
    told = status(vho)
    assert (told["waiting"], told["accounts_to_delete"], told["registrations_to_delete"]) == (True, 2, 1)
    assert told["audit_rows_to_delete"] == len(site.rows("audit"))

    assert "Correct the clock first" in vho("jobs", "resume", "--today", real_date, status=1).stderr
    with pytest.raises(NotAllowed):
        resume.resume(runtime, NOBODY, in_days(site, 0))
    run_jobs(runtime)
    assert usernames(site) == {"anna", "bela"}

    today = in_days(site, 0)
    assert sorted(at_once(lambda _: resume.resume(runtime, COMMAND, today), range(2))) == [False, True]
    assert vho("jobs", "run", "--once").stderr == ""
    assert (usernames(site), findings(runtime), leap_metric(runtime)) == (set(), [], 0)
    assert [row.event for row in site.rows("audit")].count("jobs.resumed") == 1


def test_rounds_three_days_apart_are_believed(site, runtime, clock, guests):
    run_jobs(runtime)
    for _round in range(5):
        clock.advance(days=3)
        run_jobs(runtime)
    assert usernames(site) == {"anna"}
    clock.advance(days=3, seconds=1)
    assert is_waiting(runtime)


def test_the_first_round_of_a_new_instance_is_guarded_too(site, runtime, clock, guests):
    clock.advance(days=730)
    run_jobs(runtime)
    assert usernames(site) == {"anna", "bela"}


@pytest.mark.postgres
def test_one_node_with_a_wrong_clock_makes_all_wait_until_it_is_corrected(site, runtime, clock, guests, vho):
    wrong_node = replace(runtime, clock=lambda: clock() + timedelta(days=730))
    for _twice in range(2):
        run_jobs(wrong_node)
        run_jobs(runtime)
        assert "730 days ahead" in findings(runtime)[0]
        assert status(vho)["accounts_to_delete"] == 0
        vho("jobs", "resume", "--today", in_days(site, 0))
        run_jobs(runtime)
        assert findings(runtime) == []
    assert usernames(site) == {"anna", "bela"}


def test_a_leap_in_the_middle_of_a_run_stops_it(site, runtime, clock, guests):
    def erase_both(runtime):
        for username in ("anna", "bela"):
            with runtime.writing(COMMAND) as work:
                lifecycle.erase(work, accounts.find(work, username))
            clock.advance(days=730)

    assert schedule.run_due(runtime, [Job("erase", timedelta(hours=1), erase_both)]) == []
    clock.advance(days=-730)
    assert (usernames(site), is_waiting(runtime)) == ({"bela"}, True)


def test_sign_ins_and_mail_go_on_and_operators_are_told(site, runtime, clock, mail_server, guests, vho):
    appoint(site, "olga", "operator")
    appoint(site, "mara")
    assert "vho jobs resume" not in sign_in_as(site, "olga").get(f"{site.url}/admin").words
    clock.advance(days=9)
    run_jobs(runtime)
    vho("user", "invite", "bela")
    clock.advance(seconds=2)
    run_jobs(runtime)
    assert [mail.to for mail in mail_server.received] == ["bela@example.org"]
    assert "vho jobs resume" in sign_in_as(site, "olga").get(f"{site.url}/admin").words
    assert "vho jobs resume" not in sign_in_as(site, "mara").get(f"{site.url}/admin").words


@pytest.mark.postgres
@pytest.mark.parametrize("is_corrected", [False, True])
def test_what_visitors_leave_behind_does_not_pile_up_during_the_wait(site, runtime, clock, is_corrected):
    def visit():
        go_through(site.visitor().get(f"{site.url}/account"))
        site.visitor().get(f"{site.url}/account")

    def counts():
        return [len(site.rows(table)) for table in ("sessions", "sign_ins")]

    site.person()
    visit()
    before = counts()
    assert all(before)
    clock.advance(days=9)
    run_jobs(runtime, "housekeeping")
    assert counts() == before, "the leap itself ends nothing"
    clock.advance(days=-9 if is_corrected else 0, seconds=1)
    visit()
    audited = site.rows("audit")
    clock.advance(days=4)
    run_jobs(runtime, "housekeeping")
    assert counts() == ([0, 0] if is_corrected else before)
    assert (site.rows("audit"), is_waiting(runtime)) == (audited, True)


def test_a_leap_drops_no_reminder_that_waits_in_the_outbox(site, runtime, clock, mail_server):
    site.person(expires=str(in_days(site, 20)))
    clock.advance(days=10)
    time_has_passed(runtime)
    run_jobs(runtime, "endings")
    clock.advance(days=730)
    run_jobs(runtime, "mail")
    clock.advance(days=-730)
    run_jobs(runtime, "clock", "mail")
    assert [mail.subject.startswith("Your account ends on") for mail in mail_server.received] == [True]


def test_whom_a_client_keeps_active_outlasts_a_long_wait(site, runtime, clock, vho):
    scim = Client(site)
    scim.send("POST", "/Users", user("cili"), status=201)
    clock.advance(days=500)
    scim.renew()
    scim.send("GET", "/Users")
    vho("jobs", "resume", "--today", in_days(site, 0))
    run_jobs(runtime, "endings")
    assert [row.expires_on > in_days(site, 0) for row in site.rows("people")] == [True]


@pytest.mark.parametrize(("days", "waits"), [(2, False), (4, True)])
def test_the_restore_of_an_old_backup_is_a_leap(runtime, clock, tmp_path, days, waits):
    clock.advance(days=100)
    time_has_passed(runtime)
    create.save(runtime.home, runtime.settings, runtime.engine, tmp_path / "backup.zip", now=clock())
    clock.advance(days=days)
    restore.restore(tmp_path / "new", restore.RestoreOptions(file=tmp_path / "backup.zip"), clock=clock)
    restored = instance.open_runtime(tmp_path / "new", clock=clock)
    assert is_waiting(restored) == waits
    restored.engine.dispose()


@pytest.mark.parametrize("days_of_rounds", [None, 50])
def test_an_upgrade_takes_the_last_round_from_what_is_stored(tmp_path, clock, days_of_rounds):
    clock.now = datetime.fromisoformat(json.loads((FIRST_SCHEMA / "facts.json").read_text())["made_at"])
    with ZipFile(FIRST_SCHEMA / "backup.zip") as archive:
        archive.extractall(tmp_path, ["vho.toml", "master.secret"])
    (tmp_path / "master.secret").chmod(0o600)
    with closing(sqlite3.connect(tmp_path / "vho.db")) as database, database:
        database.executescript((FIRST_SCHEMA / "vho.sql").read_text())
        if days_of_rounds:
            clock.advance(days=days_of_rounds)
            for job, left in ("mail", timedelta(seconds=2)), ("endings", timedelta(hours=1)):
                until = f"{clock() + left:%Y-%m-%d %H:%M:%S.%f}"
                database.execute("INSERT INTO leases VALUES (?, 'x', ?)", [f"job {job}", until])
    assert CliRunner().invoke(main, ["db", "upgrade", "--home", str(tmp_path)]).exit_code == 0
    upgraded = instance.open_runtime(tmp_path, clock=clock)
    assert findings(upgraded) == []
    clock.advance(days=2)
    assert not is_waiting(upgraded)
    clock.advance(days=1, minutes=30)
    assert is_waiting(upgraded)
    upgraded.engine.dispose()
