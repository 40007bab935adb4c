import json
import signal
import subprocess
import sys
from datetime import UTC, datetime

import psutil
import pytest
import urllib3
from cryptography.hazmat.primitives.serialization import Encoding

from admin.serving import server
from tests.support.feeds import write_feed
from tests.support.nodes import eventually, has_ended
from tests.support.programs import free_port
from tests.support.saml import credential, private_pem, service_xml
from tests.support.served import VHO, Served, wait_for
from tests.support.visitor import Visitor
from vho.core.errors import Refusal
from vho.saml.security.credentials import fingerprint


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with Served(
        tmp_path_factory.mktemp("served"), workers=2, settings={"VHO_FEDERATION__REFRESH_INTERVAL": "1 second"}
    ) as running:
        yield running


def scheduler_of(served):
    children = psutil.Process(served.pid).children()
    return next((c for c in children if not has_ended(c) and "vho.operations.jobs" in c.cmdline()), None)


def test_the_scheduler_comes_back_if_it_dies_and_refreshes_a_feed(served):
    feed, signer = served.home / "feed.xml", served.home / "signer.pem"
    signer.write_bytes(credential("federation").certificate.public_bytes(Encoding.PEM))
    write_feed(feed, [service_xml("https://old.example.org/sp")], now=datetime.now(UTC))
    served.run("source", "add", "federation", feed, "--cert", signer)
    first = scheduler_of(served)
    first.terminate()
    eventually(lambda: scheduler_of(served) not in (None, first))
    write_feed(feed, [service_xml("https://new.example.org/sp")], now=datetime.now(UTC))
    eventually(lambda: json.loads(served.run("service", "list", "--json"))[0]["entity_id"].startswith("https://new"))


def test_a_scheduler_that_cannot_be_run_is_explained(tmp_path, monkeypatch):
    (interpreter := tmp_path / "python").touch()
    monkeypatch.setattr(sys, "executable", str(interpreter))
    with pytest.raises(Refusal, match=r"Cannot start the scheduler.*Permission denied"), server.Scheduler(tmp_path):
        pass


def test_a_restart_that_fails_is_logged_and_tried_again(tmp_path, monkeypatch, caplog):
    (interpreter := tmp_path / "python").write_text("#!/bin/sh\n")
    interpreter.chmod(0o700)
    monkeypatch.setattr(sys, "executable", str(interpreter))
    monkeypatch.setattr(server, "SECONDS_BETWEEN_RESTARTS", 0.01)
    scheduler = server.Scheduler(tmp_path)
    with scheduler:
        interpreter.chmod(0o600)
        eventually(lambda: "Cannot start the scheduler" in caplog.text)
        last = scheduler.process
        interpreter.chmod(0o700)
        eventually(lambda: scheduler.process is not last)


def test_a_change_by_the_command_applies_at_once(served):
    served.run("org", "add", "museum", "--name", "Example Museum", "--scope", "museum.vho.example.org")
    assert ">museum.vho.example.org<" in Visitor().get(served.entity_id).text


def test_a_port_that_is_taken_is_refused_not_shared(served):
    second = subprocess.run([*VHO, "serve"], env=served.environment, capture_output=True, text=True, timeout=60)
    assert (second.returncode, "Address already in use" in second.stderr) == (1, True)


def test_the_application_also_runs_under_gunicorn(served):
    bind = f"127.0.0.1:{free_port()}"
    command = [sys.executable, "-m", "gunicorn", "--bind", bind, "--no-control-socket", "wsgi:application"]
    with subprocess.Popen(command, env=served.environment, cwd=served.home, stderr=subprocess.DEVNULL) as gunicorn:
        try:
            assert (
                f'entityID="{served.entity_id}"' in wait_for(f"http://{bind}/saml/metadata", gunicorn, served.log).text
            )
        finally:
            gunicorn.terminate()


def test_it_speaks_tls_by_itself(served):
    pair, port = credential("localhost"), free_port()
    (served.home / "tls.pem").write_bytes(pair.certificate.public_bytes(Encoding.PEM))
    (served.home / "tls.key").write_bytes(private_pem(pair))
    tls = {
        "VHO_BASE_URL": f"https://localhost:{port}",
        "VHO_SERVER__TLS_CERTIFICATE": "tls.pem",
        "VHO_SERVER__TLS_KEY": "tls.key",
    }
    with subprocess.Popen([*VHO, "serve"], env=served.environment | tls, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline().startswith("Serving https://")
            pinned = urllib3.HTTPSConnectionPool(
                "localhost", port, cert_reqs="NONE", assert_fingerprint=fingerprint(pair.certificate)
            )
            assert "max-age" in pinned.request("GET", "/").headers["Strict-Transport-Security"]
            pinned.close()
        finally:
            process.terminate()


@pytest.mark.parametrize(("sent", "status"), [(signal.SIGTERM, 0), (signal.SIGKILL, -signal.SIGKILL)])
def test_no_process_outlives_the_server(served, sent, status):
    children = psutil.Process(served.pid).children(recursive=True)
    served.process.send_signal(sent)
    assert served.process.wait(60) == status
    eventually(lambda: all(map(has_ended, children)))
    served.start()
