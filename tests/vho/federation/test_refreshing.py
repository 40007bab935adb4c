from datetime import timedelta

import pytest
from sqlalchemy import select

from tests.support.feeds import service_names, signed_feed, stored_source, trust_in
from tests.support.metadata import SERVICE, named_service
from tests.support.saml import credential
from vho.core.actors import COMMAND
from vho.core.audit import AuditRow
from vho.core.errors import Refusal
from vho.federation import sources
from vho.federation.download import Unavailable
from vho.federation.generations import Changes
from vho.operations import instance
from vho.saml.metadata.feeds import Trust
from vho.saml.security.credentials import fingerprint


@pytest.fixture
def offer(server, clock):
    def offer(name, **options):
        server.feed = signed_feed([named_service(name)], **{"now": clock(), **options})

    return offer


@pytest.fixture(autouse=True)
def source(runtime, server, offer):
    offer("Old")
    sources.add(runtime, "federation", server.url, trust_in())


def refresh(runtime, **options):
    return sources.refresh(runtime, "federation", **options)


def state(runtime):
    with runtime.reading() as work:
        return sources.state(work, sources.find(work, "federation"))


def pin(runtime, trust):
    with runtime.writing(COMMAND) as work:
        sources.pin(work, "federation", trust)


def test_an_unchanged_feed_is_not_fetched_again_and_its_life_is_not_extended(runtime, clock, server):
    clock.advance(days=2)
    assert refresh(runtime) is None
    assert stored_source(runtime).refreshed_at == clock()
    clock.advance(days=2)
    with pytest.raises(Refusal, match="expired"):
        refresh(runtime)
    assert service_names(runtime) == {}


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda request: request.reply(200, b"<!DOCTYPE html><html><p>Maintenance"), "web page"),
        (lambda request: request.reply(200, b"<html><p>Maintenance</p></html>"), "not SAML metadata"),
        (lambda request: request.reply(200), "empty"),
        (lambda request: request.reply(503), "status 503"),
        (lambda request: request.reply(200, request.server.feed[:-99], {"Content-Length": 10**6}), "cut off"),
        (lambda request: request.reply(200, request.server.feed[:-99], {"Content-Length": None}), "well-formed"),
        (lambda request: request.reply(200, request.server.feed.replace(b">New<", b">Bad<")), "signature"),
    ],
)
def test_after_a_bad_download_the_stored_copy_serves_and_the_failure_shows(runtime, server, offer, spoil, cause):
    offer("New")
    server.answer = spoil
    with pytest.raises(Refusal, match=cause):
        refresh(runtime)
    assert (service_names(runtime), state(runtime)) == ({SERVICE: "Old"}, "failing")
    assert cause in stored_source(runtime).failure
    server.answer = None
    assert refresh(runtime) == Changes(changed=1)
    assert (service_names(runtime), state(runtime), stored_source(runtime).failure) == ({SERVICE: "New"}, "ok", None)


@pytest.mark.parametrize(("days", "cause"), [(None, "no validUntil"), (15, "more than 14 days")])
def test_a_refresh_needs_a_near_expiry_too(runtime, offer, days, cause):
    offer("New", days=days)
    with pytest.raises(Refusal, match=cause):
        refresh(runtime)
    assert service_names(runtime) == {SERVICE: "Old"}


def test_an_older_feed_is_refused_unless_the_operator_insists(runtime, clock, offer):
    offer("Older", now=clock() - timedelta(hours=1), days=5)
    with pytest.raises(Refusal, match=r"older than the stored copy.*creationInstant"):
        refresh(runtime)
    assert service_names(runtime) == {SERVICE: "Old"}
    refresh(runtime, accept_older=True)
    assert service_names(runtime) == {SERVICE: "Older"}


def test_valid_until_tells_the_age_only_when_creation_does_not(runtime, clock, offer):
    offer("Older", days=2, created=None)
    with pytest.raises(Refusal, match=r"older than the stored copy.*validUntil"):
        refresh(runtime)
    clock.advance(hours=1)
    offer("Newer", days=1)
    refresh(runtime)
    assert service_names(runtime) == {SERVICE: "Newer"}


def test_in_an_outage_the_copy_serves_across_a_restart_until_it_expires(runtime, server, clock, offer):
    server.answer = lambda request: request.reply(503)
    clock.advance(days=2, hours=23)
    restarted = instance.open_runtime(runtime.home, clock=clock)
    with pytest.raises(Refusal):
        refresh(restarted)
    assert service_names(restarted) == {SERVICE: "Old"}
    clock.advance(hours=2)
    assert (service_names(restarted), state(restarted)) == ({}, "expired")
    server.answer = None
    offer("Old")
    assert refresh(restarted) == Changes()
    assert service_names(restarted) == {SERVICE: "Old"}
    restarted.engine.dispose()


@pytest.mark.parametrize(
    ("options", "wait"),
    [
        ({}, timedelta(hours=1)),
        ({"cache_duration": timedelta(hours=6)}, timedelta(hours=1)),
        ({"cache_duration": timedelta(minutes=5)}, timedelta(minutes=5)),
        ({"cache_duration": timedelta(0)}, timedelta(seconds=30)),
        ({"days": 1 / 48}, timedelta(minutes=15)),
    ],
)
def test_the_next_refresh_honours_the_setting_cache_duration_and_expiry(runtime, clock, offer, options, wait):
    clock.advance(minutes=1)
    offer("New", **options)
    refresh(runtime)
    assert stored_source(runtime).due_at == clock() + wait


def test_retries_back_off_as_far_as_the_usual_interval(runtime, server, clock):
    server.answer = lambda request: request.reply(500)
    waits = []
    for _ in range(8):
        with pytest.raises(Refusal):
            refresh(runtime)
        waits.append((stored_source(runtime).due_at - clock()) / timedelta(minutes=1))
    assert waits == [1, 2, 4, 8, 16, 32, 60, 60]


def test_a_planned_change_of_signer_interrupts_nothing_and_is_recorded(runtime, offer):
    old, new = credential("federation"), credential("next")
    pin(runtime, Trust((new.certificate,), (fingerprint(old.certificate, "sha1"),)))
    assert service_names(runtime) == {SERVICE: "Old"}
    offer("New", signer=new)
    refresh(runtime)
    pin(runtime, trust_in(new))
    assert service_names(runtime) == {SERVICE: "New"}
    with runtime.reading() as work:
        changes = (
            work.execute(select(AuditRow.details).where(AuditRow.event == "source.signer_changed")).scalars().all()
        )
    assert changes == [
        {"source": "federation", "old": fingerprint(old.certificate), "new": fingerprint(new.certificate)}
    ]


def test_a_compromised_signers_entities_go_at_once_and_its_dates_bind_nobody(runtime, clock, offer):
    offer("Forged", created=clock() + timedelta(days=999))
    refresh(runtime)
    pin(runtime, trust_in(credential("next")))
    assert (service_names(runtime), state(runtime)) == ({}, "distrusted")
    with pytest.raises(Refusal, match="signature"):
        refresh(runtime)
    assert service_names(runtime) == {}
    offer("Clean", signer=credential("next"))
    refresh(runtime)
    assert (service_names(runtime), state(runtime)) == ({SERVICE: "Clean"}, "ok")


def test_a_feed_source_that_fetched_nothing_is_not_added(runtime, server, monkeypatch):
    monkeypatch.setattr("vho.federation.fetch.download", lambda *_, **__: None)
    with pytest.raises(Unavailable, match="sent no feed"):
        sources.add(runtime, "second", server.url, trust_in())
    with runtime.reading(COMMAND) as work:
        assert [source.name for source in sources.list_sources(work)] == ["federation"]
