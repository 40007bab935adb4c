import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import psutil
import pytest

from tests.support.feed_server import FeedServer
from tests.support.feeds import (
    canonicalisation_bomb,
    publish,
    service_names,
    signed_feed,
    stored_source,
    trust_in,
    write_feed,
)
from tests.support.metadata import SERVICE, named_service
from vho.core.settings.federation import FederationSettings
from vho.federation import feed_process, generations, sources
from vho.operations.jobs.schedule import run_due
from vho.saml.security.credentials import fingerprint


@pytest.fixture
def server(runtime, clock):
    """Its source was added two hours ago, so it is due by the real clock of a scheduler process as well."""
    with FeedServer() as running:
        clock.advance(hours=-2)
        running.feed = signed_feed([named_service("Old")], now=clock())
        sources.add(runtime, "federation", running.url, trust_in())
        clock.advance(hours=2)
        yield running


def verifiers(parent):
    return [child for child in parent.children() if feed_process.__name__ in child.cmdline()]


def verifier_at_work(parent):
    for _ in range(1200):
        if found := verifiers(parent):
            return found[0]
        time.sleep(0.05)
    raise AssertionError("No process began to verify the feed.")


def failure(runtime):
    """Also checks that the last good copy serves, and that no lease or process is left."""
    source = stored_source(runtime)
    assert (service_names(runtime), source.lease_holder, verifiers(psutil.Process())) == ({SERVICE: "Old"}, None, [])
    return source.failure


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


@pytest.mark.settings(federation={"download_timeout": "2 seconds"})
def test_a_download_that_hangs_is_stopped_and_reported(runtime, server):
    server.answer = lambda request: request.hang()
    assert run_due(runtime) == ["feeds"]
    assert "2 seconds" in failure(runtime)


def test_a_verification_that_overruns_is_stopped_and_reported(runtime, server):
    server.feed = canonicalisation_bomb(server.feed)
    hasty = runtime.settings.model_copy(update={"federation": FederationSettings(verify_timeout="1 second")})
    assert run_due(replace(runtime, settings=hasty)) == ["feeds"]
    assert "stopped after 1 second (federation.verify_timeout)" in failure(runtime)


@pytest.mark.settings(federation={"verify_memory": "256 MiB"})
def test_a_feed_that_exhausts_the_memory_is_refused_by_the_job_and_by_every_command(runtime, server, vho, tmp_path):
    server.feed = server.feed.replace(b"</md:EntitiesDescriptor>", b"<a/>" * 3_000_000 + b"</md:EntitiesDescriptor>")
    cause = "needs more memory than 256 MiB (federation.verify_memory)"
    assert run_due(runtime) == ["feeds"]
    assert cause in failure(runtime)
    pin = ["--fingerprint", fingerprint(trust_in().certificates[0])]
    for command in (
        ["refresh"],
        ["pin", "federation", *pin],
        ["add", "b", server.url, *pin],
        ["verify", server.url, *pin],
    ):
        assert cause in vho("source", *command, status=1).stderr
        assert cause in failure(runtime)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSEGV])
def test_a_verification_that_is_killed_is_reported(runtime, server, number):
    server.feed = canonicalisation_bomb(server.feed)
    with ThreadPoolExecutor(1) as background:
        background.submit(lambda: verifier_at_work(psutil.Process()).send_signal(number))
        assert run_due(runtime) == ["feeds"]
    assert f"killed by signal {number:d}" in failure(runtime)


def test_an_unforeseen_error_is_recorded_and_releases_the_lease(runtime, server, clock, monkeypatch):
    server.feed = signed_feed([named_service("New")], now=clock())
    monkeypatch.setattr(generations, "unchecked_write_next", lambda *_: 1 / 0)
    assert run_due(runtime) == ["feeds"]
    assert "ended with an error" in failure(runtime)


@pytest.mark.parametrize("stage", ["downloading", "verifying"])
@pytest.mark.parametrize("stop", [lambda process: process.stdin.close(), subprocess.Popen.terminate])
def test_the_scheduler_ends_with_its_child_and_hands_back_the_lease(runtime, server, stop, stage):
    asked, bomb = threading.Event(), canonicalisation_bomb(server.feed)
    server.answer = lambda request: (
        asked.set(),
        request.hang() if stage == "downloading" else request.reply(200, bomb),
    )
    command = [sys.executable, "-P", "-m", "vho.operations.jobs", runtime.home]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as scheduler:
        assert asked.wait(60)
        child = verifier_at_work(psutil.Process(scheduler.pid)) if stage == "verifying" else None
        stop(scheduler)
        assert scheduler.wait(30) == 0
    assert not (child and child.is_running())
    assert failure(runtime) is None
