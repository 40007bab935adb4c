from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from sqlalchemy import event

from vho.operations.jobs.schedule import Job, run_due

HOUR = timedelta(hours=1)


@pytest.mark.postgres
def test_a_job_runs_once_in_each_interval_however_many_schedulers_there_are(runtime, clock):
    runs = []
    jobs = [Job("count", HOUR, runs.append)]
    for minutes, expected in ((0, 1), (59, 1), (1, 2)):
        clock.advance(minutes=minutes)
        with ThreadPoolExecutor(6) as pool:
            assert list(pool.map(lambda _: run_due(runtime, jobs), range(6))) == [[]] * 6
        assert len(runs) == expected


def test_a_job_that_is_not_due_takes_no_write_lock(runtime, database):
    runs, statements = [], []
    jobs = [Job("count", HOUR, runs.append)]
    run_due(runtime, jobs)
    event.listen(runtime.engine, "before_cursor_execute", lambda _, __, statement, *rest: statements.append(statement))
    assert run_due(runtime, jobs) == []
    assert len(runs) == 1
    begin = ["BEGIN"] if database == "sqlite" else []  # PostgreSQL's driver sends its own.
    assert [statement.partition(" leases")[0] for statement in statements] == [*begin, "SELECT"]


def test_a_run_that_outlasts_its_interval_is_not_joined_by_another(runtime, clock):
    runs = []

    def slow(_runtime):
        runs.append(clock())
        if len(runs) == 1:
            clock.advance(minutes=5)
            run_due(runtime, jobs)

    jobs = [Job("slow", timedelta(minutes=1), slow)]
    run_due(runtime, jobs)
    assert len(runs) == 1


def test_a_failing_job_is_logged_and_does_not_stop_the_others(runtime, caplog):
    runs = []
    assert run_due(runtime, [Job("broken", HOUR, lambda _: 1 / 0), Job("sound", HOUR, runs.append)]) == ["broken"]
    assert runs == [runtime]
    assert "ZeroDivisionError" in caplog.text
