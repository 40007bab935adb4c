"""What a round on a fast clock leaves behind holds nothing up once the clock is corrected."""

from datetime import timedelta

import pytest

from tests.support.admin import appoint, heading, sign_in_as
from tests.support.feeds import stored_source
from tests.support.jobs import run_jobs, time_has_passed
from vho.core import audit
from vho.core.actors import COMMAND
from vho.federation import refresh, sources
from vho.operations.checks import checks
from vho.operations.jobs import due_times, syncs
from vho.operations.jobs.schedule import Job, run_due
from vho.operations.monitoring import counters
from vho.people.organisations import organisations
from vho.provisioning.directory import sync


@pytest.mark.postgres
@pytest.mark.parametrize("ahead", [timedelta(minutes=20), timedelta(hours=2), timedelta(days=2)], ids=str)
def test_the_jobs_go_on_at_once_and_the_check_warns_until_they_do(runtime, clock, ahead):
    def found():
        return [
            one.what for one in checks.run(runtime.home, lambda: runtime, checks.CHECKS.keys() - {"clock"})["clock"]
        ]

    runs = []
    jobs = [Job("count", timedelta(hours=1), runs.append, timeout=timedelta(hours=2))]
    clock.now += ahead
    run_due(runtime, jobs)
    clock.now -= ahead
    assert "ahead of this one" in found()[0]
    run_due(runtime, jobs)
    run_due(runtime, jobs)
    assert (len(runs), found()) == (2, [])


def test_a_node_whose_clock_is_a_little_behind_respects_a_lease(runtime, clock):
    runs = []
    jobs = [Job("count", timedelta(hours=1), runs.append)]
    run_due(runtime, jobs)
    clock.advance(minutes=-4)
    run_due(runtime, jobs)
    assert len(runs) == 1


@pytest.mark.postgres
def test_a_source_is_due_again(site, runtime, clock):
    site.service()
    due_at = stored_source(runtime).due_at
    due_times.reset_future_times(runtime)
    assert stored_source(runtime).due_at == due_at
    clock.advance(hours=2)
    sources.refresh(runtime, "federation")
    clock.advance(hours=-2)
    run_jobs(runtime, "clock")
    assert refresh.due_names(runtime) == ["federation"]


@pytest.mark.postgres
def test_the_event_counters_go_on_and_count_nothing_twice(runtime, clock):
    def fail_once(then_minutes):
        with runtime.writing() as work:
            audit.record(work, audit.Event.SIGN_IN_FAILED)
        clock.advance(minutes=then_minutes)
        run_jobs(runtime, "tallies")
        with runtime.reading() as work:
            return counters.events(work)[audit.Event.SIGN_IN_FAILED]

    assert (fail_once(120), fail_once(10)) == (1, 2)
    clock.advance(minutes=-125)
    run_jobs(runtime, "clock")
    assert (fail_once(10), fail_once(180), fail_once(10)) == (3, 4, 5)


def test_a_slow_clock_pulls_nothing_back(site, runtime, clock):
    site.service()
    appoint(site, "mara")
    sign_in_as(site, "mara")
    before = site.stored()
    clock.advance(days=-4)
    due_times.reset_future_times(runtime)
    assert site.stored() == before


@pytest.mark.postgres
def test_a_directory_is_synced_again_and_its_end_dates_come_back(site, runtime, clock, slapd):
    def sync_due():
        return len([thread.join() for thread in syncs.run_due(runtime)])

    directory = slapd.connect(site)
    sync.sync(runtime, COMMAND, directory.id)
    clock.advance(days=3650)
    assert sync_due() == 1
    clock.advance(days=-3650)
    run_jobs(runtime, "clock")
    assert (sync_due(), sync_due()) == (1, 0)
    with runtime.reading() as work:
        end = organisations.default_end(directory.organisation, work.today)
    assert {row.expires_on for row in site.rows("people")} == {end}
    assert len(site.rows("directory_runs")) == 3


def test_neither_a_session_nor_a_password_link_lasts_for_years(site, runtime, clock):
    site.person()
    appoint(site, "mara")
    clock.advance(days=200)
    link, mara = site.link(), sign_in_as(site, "mara")
    clock.advance(days=-200)
    run_jobs(runtime, "clock")
    assert "expired" in site.visitor().get(link).words
    clock.advance(days=200)
    time_has_passed(runtime)
    assert heading(site, mara) != "What needs doing"
