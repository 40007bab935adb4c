import subprocess
import sys
import threading
from datetime import timedelta

import psutil
import pytest

from tests.support.feed_server import FeedServer
from tests.support.feeds import publish, service_names, signed_feed, stored_source, trust_in, write_feed
from tests.support.metadata import SERVICE, named_service
from vho.federation import refresh, sources
from vho.operations.jobs.schedule import run_due


@pytest.fixture
def server(runtime, clock):
    """Its source was added two hours ago, so it is due by the real clock of a child process as well."""
    with FeedServer() as running:
        clock.advance(hours=-2)
        running.feed = signed_feed([named_service("Old")], now=clock())
        sources.add(runtime, "federation", running.url, trust_in())
        clock.advance(hours=2)
        yield running


def refreshers(parent):
    return [child for child in parent.children() if "vho.operations.jobs.feed_process" in " ".join(child.cmdline())]


@pytest.mark.postgres
def test_a_due_source_is_refreshed_once_and_one_that_is_not_due_is_left_alone(runtime, server, clock, vho):
    publish(runtime, name="fresh")
    server.feed = signed_feed([named_service("New")], now=clock())
    vho("jobs", "run", "--once")
    clock.advance(minutes=5)
    vho("jobs", "run", "--once")
    assert (service_names(runtime), len(server.requests)) == ({SERVICE: "New"}, 2)
    assert stored_source(runtime, "fresh").generation == 1


def test_one_failing_source_does_not_hold_up_the_next(runtime, server, clock, vho):
    publish(runtime, name="second")
    write_feed(runtime.home / "second.xml", [named_service("Second", "urn:example:second")], now=clock())
    clock.advance(hours=1)
    server.answer = lambda request: request.reply(503)
    assert "feeds" in vho("jobs", "run", "--once", status=1).stderr
    assert service_names(runtime) == {SERVICE: "Old", "urn:example:second": "Second"}
    assert (stored_source(runtime).failures, "status 503" in stored_source(runtime).failure) == (1, True)


def test_a_refresh_that_overruns_is_stopped_and_reported(runtime, server, monkeypatch):
    monkeypatch.setattr(refresh, "time_limit", lambda settings: timedelta(seconds=1))
    server.answer = lambda request: request.hang()
    assert run_due(runtime) == ["feeds"]
    assert "stopped after 1 second" in stored_source(runtime).failure
    assert refreshers(psutil.Process()) == []


def test_a_refresh_that_is_killed_is_reported(runtime, server):
    server.answer = lambda request: refreshers(psutil.Process())[0].kill()
    assert run_due(runtime) == ["feeds"]
    assert "killed by signal 9" in stored_source(runtime).failure
    assert service_names(runtime) == {SERVICE: "Old"}


@pytest.mark.parametrize("stop", [lambda process: process.stdin.close(), subprocess.Popen.terminate])
def test_the_scheduler_ends_with_its_child_and_hands_back_the_lease(runtime, server, stop):
    downloading = threading.Event()
    server.answer = lambda request: (downloading.set(), request.hang())
    command = [sys.executable, "-P", "-m", "vho.operations.jobs", runtime.home]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as scheduler:
        assert downloading.wait(60)
        [child] = refreshers(psutil.Process(scheduler.pid))
        stop(scheduler)
        assert scheduler.wait(30) == 0
    assert not child.is_running()
    assert (stored_source(runtime).lease_holder, stored_source(runtime).failure) == (None, None)
