"""A feed that is empty, or has lost most of its entities, awaits the operator."""

import json

import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.feeds import service_names, signed_feed, stored_source, trust_in
from tests.support.jobs import run_jobs
from tests.support.metadata import entity, named_service, sp_role
from vho.core.actors import COMMAND
from vho.federation import sources
from vho.federation.shrink_guard import HeldBack
from vho.operations.monitoring import metrics


def services(numbers):
    return [named_service(entity_id=f"https://sp{number}.example.org/sp") for number in numbers]


@pytest.fixture
def offer(runtime, server, clock):
    """The first feed is stored."""

    def offer(entities):
        clock.advance(seconds=1)
        is_first, server.feed = not offered, signed_feed(entities, now=clock())
        offered.append(entities)
        if is_first:
            sources.add(runtime, "federation", server.url, trust_in())

    offered = []
    return offer


@pytest.fixture
def held(runtime, offer):
    offer(services(range(10)))
    offer(services(range(2)))
    with pytest.raises(HeldBack, match="lacks 8 of the 10"):
        sources.refresh(runtime, "federation")


def held_loss(runtime):
    with runtime.reading(COMMAND) as work:
        lines = metrics.of_instance(work, []).decode().splitlines()
    return next(float(line.split()[1]) for line in lines if line.startswith("vho_source_held_loss{"))


@pytest.mark.parametrize(
    ("before", "after", "is_taken"),
    [
        (10, services([]), False),
        (1, services([]), False),
        (10, services(range(4)), False),
        (10, services(range(10, 30)), False),
        (3, [entity(sp_role(""), entity_id=f"https://sp{number}.example.org/sp") for number in range(3)], False),
        (10, services(range(5)), True),
        (2, services([0]), True),
        (1, services([1]), True),
    ],
    ids=["empty", "last one", "most", "replaced", "faulty", "half", "one of two", "renamed"],
)
def test_what_is_held_back(runtime, offer, vho, before, after, is_taken):
    offer(services(range(before)))
    offer(after)
    vho("source", "refresh", status=0 if is_taken else 1)
    assert len(service_names(runtime)) == (len(after) if is_taken else before)
    assert bool(stored_source(runtime).held_loss) != is_taken


@pytest.mark.postgres
def test_the_operator_is_alerted_and_accepts_it_once(runtime, held, offer, vho):
    assert "vho source accept federation" in vho("check", status=2).stdout
    assert held_loss(runtime) == json.loads(vho("source", "show", "federation", "--json").stdout)["held_loss"] == 8
    assert "8 gone" in vho("source", "accept", "federation").stdout
    assert (len(service_names(runtime)), held_loss(runtime)) == (2, 0)
    assert "No feed of federation is held back" in vho("source", "accept", "federation", status=1).stderr
    offer([])
    vho("source", "refresh", status=1)


def test_accepting_covers_no_larger_loss(runtime, held, offer, vho):
    offer([])
    assert "lacks 10 of the 10" in vho("source", "accept", "federation", status=1).stderr
    assert len(service_names(runtime)) == 10


def test_a_mended_feed_ends_the_hold_and_an_outage_does_not(runtime, held, offer, server, vho):
    server.feed = b"Down for maintenance"
    vho("source", "refresh", status=1)
    assert held_loss(runtime) == 8
    offer(services(range(9)))
    vho("source", "refresh")
    assert (len(service_names(runtime)), held_loss(runtime)) == (9, 0)


def test_it_is_taken_as_soon_as_the_stored_copy_expires(runtime, clock, held, offer, vho):
    clock.now = stored_source(runtime).valid_until
    offer(services(range(2)))
    for _failure in range(8):
        vho("source", "refresh", status=1)
    assert (stored_source(runtime).due_at - clock()).total_seconds() == 30
    clock.now += runtime.settings.saml.clock_skew
    vho("source", "refresh")
    assert (len(service_names(runtime)), held_loss(runtime)) == (2, 0)


def test_the_page_accepts_what_it_has_shown(site, runtime, held, offer, vho):
    appoint(site, "olga", "operator")
    olga = sign_in_as(site, "olga")
    stale = olga.get(f"{site.url}/admin/sources")
    assert "lacks 8 of the 10" in stale.words
    offer(services([0]))
    vho("source", "refresh", status=1)
    assert "lost more entities meanwhile" in stale.submit("Accept the feed of federation").words
    page = olga.get(stale.url)
    for _twice in range(2):
        assert "It has been accepted" in page.submit("Accept the feed of federation").words
    assert len(service_names(runtime)) == 10
    run_jobs(runtime, "feeds")
    assert len(service_names(runtime)) == 1
    assert "held back" not in olga.get(stale.url).words
    assert [row.details["accepted_loss"] for row in site.rows("audit") if row.event == "source.changed"] == [9]
