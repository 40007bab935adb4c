import json

import pytest
from click.testing import CliRunner
from cryptography.hazmat.primitives.serialization import Encoding
from sqlalchemy import func, select

from admin.cli import main
from tests.support.feed_server import FeedServer
from tests.support.feeds import service_names, signed_feed, write_feed
from tests.support.metadata import REAL_FEEDS, SERVICE, named_service
from tests.support.saml import credential, private_pem
from vho.core.audit import AuditRow
from vho.federation.presets import PRESETS, Preset
from vho.models.federation import EntityRow
from vho.saml.security.credentials import fingerprint


@pytest.fixture(autouse=True)
def files(tmp_path, clock, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_feed(tmp_path / "feed.xml", [named_service()], now=clock())
    write_feed(tmp_path / "timeless.xml", [named_service()], now=clock(), days=None)
    write_feed(tmp_path / "distant.xml", [named_service()], now=clock(), days=15)
    write_feed(tmp_path / "expired.xml", [named_service()], now=clock(), days=-1)
    (tmp_path / "local.xml").write_bytes(named_service("Local"))
    (tmp_path / "private.pem").write_bytes(private_pem(credential("federation")))
    for name in ("federation", "next"):
        (tmp_path / f"{name}.crt").write_bytes(credential(name).certificate.public_bytes(Encoding.PEM))


@pytest.fixture
def source(vho):
    return lambda line, **options: vho("source", *line.split(), **options)


def listed(source):
    return json.loads(source("list --json").stdout)


def events(runtime):
    with runtime.reading() as work:
        chosen = select(AuditRow.event).where(AuditRow.event.startswith("source.")).order_by(AuditRow.id)
        return list(work.execute(chosen).scalars())


def test_sources_are_added_ordered_and_removed_with_an_audit_row_for_each_change(source, runtime, tmp_path):
    assert "Entities: 1; services: 1" in source("add fed feed.xml --cert next.crt --cert federation.crt").stdout
    source("add local local.xml --unsigned --first --test-only")
    assert [(row["name"], row["state"], row["test_only"], row["location"]) for row in listed(source)] == [
        ("local", "ok", True, str(tmp_path / "local.xml")),
        ("fed", "ok", False, str(tmp_path / "feed.xml")),
    ]
    assert service_names(runtime) == {SERVICE: "Local"}
    source("move local 2")
    assert service_names(runtime) == {SERVICE: "Library"}
    source("remove fed")
    assert service_names(runtime) == {SERVICE: "Local"}
    assert events(runtime) == ["source.added", "source.added", "source.changed", "source.removed"]


def test_a_fingerprint_is_taken_as_federations_print_it(source, runtime):
    printed = bytes.fromhex(fingerprint(credential("federation").certificate, "sha1")).hex(":").upper()
    source(f"add fed feed.xml --fingerprint {printed}")
    assert service_names(runtime) == {SERVICE: "Library"}


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("fed feed.xml --cert next.crt", 1, "another key signed it"),
        (f"fed feed.xml --fingerprint {'0' * 40}", 1, "pinned fingerprint"),
        ("fed feed.xml --fingerprint 12:34", 1, "not a fingerprint"),
        ("fed local.xml --cert federation.crt", 1, "no signature"),
        ("fed timeless.xml --cert federation.crt", 1, "no validUntil"),
        ("fed distant.xml --cert federation.crt", 1, "longest_validity"),
        ("fed expired.xml --cert federation.crt", 1, "expired"),
        ("fed missing.xml --cert federation.crt", 1, "no file"),
        ("fed . --unsigned", 1, "no file"),
        ("fed feed.xml --cert missing.crt", 1, "Cannot read missing.crt"),
        ("fed feed.xml --cert private.pem", 1, "private key"),
        ("fed {url} --unsigned", 1, "Only a local file"),
        ("fed ftp://{host}/feed.xml --cert federation.crt", 1, "neither an http"),
        ("fed http://me:secret@{host}/ --cert federation.crt", 1, "password"),
        ("fed http:// --cert federation.crt", 1, "Cannot fetch"),
        ("f/ed feed.xml --cert federation.crt", 1, "cannot name a source"),
        ("fed feed.xml", 2, "--cert"),
        ("fed feed.xml --cert federation.crt --unsigned", 2, "--unsigned"),
        ("fed --cert federation.crt", 2, "href-test"),
    ],
)
def test_a_refused_source_names_the_cause_and_stores_nothing(source, runtime, line, status, cause):
    with FeedServer() as server:
        line = line.format(url=server.url, host=f"127.0.0.1:{server.server_port}")
        assert cause in source(f"add {line}", status=status).stderr
    with runtime.reading() as work:
        assert work.execute(select(func.count(EntityRow.id))).scalar() == 0
    assert (listed(source), events(runtime), server.requests) == ([], [], [])


def test_a_name_is_used_once_and_an_unknown_one_is_refused(source):
    source("add fed feed.xml --cert federation.crt")
    assert "already a source" in source("add fed local.xml --unsigned", status=1).stderr
    assert "from 1 to 1" in source("move fed 2", status=1).stderr
    for line in ("refresh other", "remove other", "show other", "move other 1", "pin other --cert next.crt"):
        assert "no source named 'other'" in source(line, status=1).stderr


def test_a_preset_brings_its_address_pin_and_test_mark(source, clock, monkeypatch):
    assert PRESETS["href"].location == "https://metadata.eduid.hu/2025/href.xml"
    assert (PRESETS["href"].test_only, PRESETS["href-test"].test_only) == (False, True)
    with FeedServer() as server:
        server.feed = signed_feed([named_service()], now=clock())
        pin = fingerprint(credential("federation").certificate, "sha1")
        monkeypatch.setitem(PRESETS, "href-test", Preset(server.url, pin, test_only=True))
        source("add href-test")
        source(f"add spelt-out {server.url} --cert federation.crt")
        source("add href feed.xml --cert federation.crt")
    assert [row["test_only"] for row in listed(source)] == [True, True, False]
    assert listed(source)[0]["pins"] == [pin]


def test_refreshing_all_goes_on_after_a_failure_and_the_list_shows_it(source, tmp_path, runtime):
    source("add fed feed.xml --cert federation.crt")
    source("add local local.xml --unsigned")
    (tmp_path / "feed.xml").unlink()
    (tmp_path / "local.xml").write_bytes(named_service("New", "urn:example:new"))
    result = source("refresh", status=1)
    assert "fed: There is no file" in result.stderr
    assert "local: 1 new, 0 changed, 1 gone" in result.stdout
    assert service_names(runtime) == {SERVICE: "Library", "urn:example:new": "New"}
    assert [row["state"] for row in listed(source)] == ["failing", "ok"]
    assert "There is no file" in source("list").stdout


def test_a_skipped_entity_is_reported(source, tmp_path, clock):
    broken = named_service(entity_id="urn:example:broken", attributes='validUntil="soon"')
    write_feed(tmp_path / "feed.xml", [broken, named_service()], now=clock())
    assert "Skipped 'urn:example:broken'" in source("add fed feed.xml --cert federation.crt").stderr
    assert list(json.loads(source("show fed --json").stdout)["skipped_entities"]) == ["urn:example:broken"]


def test_new_pins_hold_even_while_the_feed_still_bears_the_old_signature(source, runtime, tmp_path, clock):
    source("add fed feed.xml --cert federation.crt")
    assert "no longer trusted" in source("pin fed --cert next.crt", status=1).stderr
    assert service_names(runtime) == {}
    write_feed(tmp_path / "next.xml", [named_service("Next")], now=clock(), signer=credential("next"))
    source("pin fed next.xml --cert next.crt")
    assert service_names(runtime) == {SERVICE: "Next"}
    assert events(runtime) == ["source.added", "source.changed", "source.changed", "source.signer_changed"]


@pytest.mark.parametrize(("file", "warnings"), [("feed.xml", 0), ("timeless.xml", 1), ("distant.xml", 1)])
def test_verify_only_reports_a_missing_or_distant_expiry(source, file, warnings):
    report = json.loads(source(f"verify {file} --cert federation.crt --json").stdout)
    assert (report["entities"], report["services"], len(report["warnings"])) == (1, 1, warnings)
    assert listed(source) == []


def test_verify_judges_expiry_as_of_the_given_time(source):
    assert "expired" in source("verify expired.xml --cert federation.crt", status=1).stderr
    source("verify expired.xml --cert federation.crt --at 2020-01-01T00:00:00Z")
    source("verify expired.xml --cert federation.crt --at yesterday", status=2)


@pytest.mark.real_metadata
@pytest.mark.parametrize("real", REAL_FEEDS, ids=str)
def test_verify_counts_a_real_feed_without_an_instance_and_refuses_it_after_one_changed_byte(real, tmp_path):
    def verify(path):
        options = ["--cert", str(real.certificate), "--at", real.day, "--json", *["--allow-sha1"] * real.sha1]
        return CliRunner().invoke(main, ["--home", "nowhere", "source", "verify", str(path), *options])

    report = json.loads(verify(real.path).stdout)
    assert (report["entities"], report["services"]) == (real.entities, real.services)
    (tmp_path / "tampered.xml").write_bytes(real.tampered())
    refused = verify("tampered.xml")
    assert (refused.exit_code, refused.stdout, "content was changed" in refused.stderr) == (1, "", True)


@pytest.mark.real_metadata
@pytest.mark.parametrize("real", REAL_FEEDS[:-1], ids=str)
def test_every_service_of_a_real_feed_is_stored_and_listed(real, vho, clock):
    clock.now = real.valid_at
    vho("source", "add", "real", real.path, "--cert", real.certificate, "--allow-sha1")
    services = json.loads(vho("service", "list", "--json").stdout)
    assert len(services) == real.services
    for service in services:
        assert json.loads(vho("service", "show", service["entity_id"], "--json").stdout)["consumers"]
