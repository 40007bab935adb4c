import gc
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest
from sqlalchemy import select

from tests.support.feeds import publish, service_names, signed_feed, stored_source, trust_in, write_feed
from tests.support.metadata import named_service
from tests.support.saml import credential, service_xml
from vho.core import audit, batching
from vho.core.actors import COMMAND
from vho.federation import generations, sources
from vho.federation import refresh as federation_refresh
from vho.federation.generations import Changes, Superseded
from vho.models.federation import EntityRow

OLD = {f"urn:example:{number}": "Old" for number in range(6)}
NEW = {f"urn:example:{number}": "New" if number > 2 else "Old" for number in range(2, 9)}


def entities(names):
    return [named_service(name, entity_id) for entity_id, name in names.items()]


def rows(runtime):
    with runtime.reading() as work:
        return work.execute(select(EntityRow.entity_id, EntityRow.added_in).order_by(EntityRow.entity_id)).all()


def offer(runtime, names):
    write_feed(runtime.home / "federation.xml", entities(names), now=runtime.clock())


@pytest.fixture
def between_batches(runtime, monkeypatch):
    """Stores OLD, offers NEW, and runs each given step in one of the pauses between the refresh's transactions."""
    publish(runtime, *entities(OLD))
    offer(runtime, NEW)
    steps = []
    monkeypatch.setattr(generations, "BATCH", 2)
    monkeypatch.setattr(batching, "BATCH_SECONDS", 0)
    monkeypatch.setattr(batching, "_pause", lambda _runtime: steps and steps.pop(0)())
    return steps


def wait():
    pass


@pytest.mark.postgres
def test_only_changed_entities_are_written_and_nothing_is_left_over(runtime):
    publish(runtime, *entities(OLD))
    offer(runtime, NEW)
    assert sources.refresh(runtime, "federation") == Changes(added=3, changed=3, removed=2)
    assert rows(runtime) == [(entity_id, 1 if name == "Old" else 2) for entity_id, name in NEW.items()]
    sources.remove(runtime, "federation")
    assert rows(runtime) == []


@pytest.mark.postgres
def test_a_look_up_sees_the_old_feed_whole_and_then_the_new_one_whole(runtime, between_batches):
    seen = []
    between_batches += [lambda: seen.append(service_names(runtime))] * 99
    sources.refresh(runtime, "federation")
    assert seen == [OLD] * 6 + [NEW] * 3


@pytest.mark.postgres
@pytest.mark.parametrize("batches", [1, 5, 7])
def test_a_refresh_that_dies_midway_harms_neither_look_ups_nor_the_next_refresh(runtime, between_batches, batches):
    between_batches += [*[wait] * (batches - 1), lambda: 1 / 0]
    with pytest.raises(ZeroDivisionError):
        sources.refresh(runtime, "federation")
    assert service_names(runtime) == (NEW if batches > 6 else OLD)
    publish(runtime, *entities(OLD))
    assert (service_names(runtime), len(rows(runtime))) == (OLD, len(OLD))


@pytest.mark.postgres
def test_a_refresh_that_is_taken_over_writes_no_more(runtime, between_batches):
    between_batches += [wait, lambda: publish(runtime, named_service("Third", "urn:example:3"))]
    with pytest.raises(Superseded):
        sources.refresh(runtime, "federation")
    assert (service_names(runtime), len(rows(runtime))) == ({"urn:example:3": "Third"}, 1)
    assert stored_source(runtime).failure is None


@pytest.mark.postgres
def test_a_feed_verified_with_a_pin_that_is_withdrawn_meanwhile_never_goes_live(runtime, between_batches):
    def withdraw():
        with runtime.writing(COMMAND) as work:
            sources.pin(work, "federation", trust_in(credential("next")))

    between_batches += [*[wait] * 5, withdraw]
    with pytest.raises(Superseded):
        sources.refresh(runtime, "federation")
    assert service_names(runtime) == {}


@pytest.mark.postgres
def test_removing_a_source_ends_its_refresh(runtime, between_batches):
    between_batches.append(lambda: sources.remove(runtime, "federation"))
    with pytest.raises(Superseded):
        sources.refresh(runtime, "federation")
    assert rows(runtime) == []


@pytest.mark.postgres
def test_of_many_schedulers_one_gets_the_lease_until_it_runs_out(runtime, clock):
    publish(runtime, *entities(OLD))
    assert federation_refresh.claim_if_due(runtime, "federation") is None
    for _ in range(2):
        clock.advance(hours=1)
        with ThreadPoolExecutor(8) as pool:
            claims = list(pool.map(lambda _: federation_refresh.claim_if_due(runtime, "federation"), range(8)))
        assert sum(claim is not None for claim in claims) == 1


@pytest.mark.postgres
def test_simultaneous_refreshes_leave_one_whole_feed_while_other_writers_go_on(runtime, between_batches):
    def refresh():
        with suppress(Superseded):
            return sources.refresh(runtime, "federation")

    with ThreadPoolExecutor(4) as pool:
        refreshes = [pool.submit(refresh) for _ in range(4)]
        while not all(each.done() for each in refreshes):
            with runtime.writing() as work:
                audit.record(work, audit.Event.SIGN_ON)
            assert service_names(runtime) in (OLD, NEW)
    assert {each.result() for each in refreshes} - {None}
    assert (service_names(runtime), len(rows(runtime))) == (NEW, len(NEW))


def test_no_write_transaction_is_open_during_a_download(runtime, server):
    def answer(request):
        with runtime.writing() as work:
            audit.record(work, audit.Event.SIGN_ON)
        request.reply(200, signed_feed(entities(OLD), now=runtime.clock()))

    server.answer = answer
    sources.add(runtime, "federation", server.url, trust_in())
    assert sources.refresh(runtime, "federation") == Changes()


def test_memory_levels_off_over_twenty_reloads(runtime):
    publish(runtime, *(service_xml(f"https://sp{n}.example.org", key=credential("service")) for n in range(500)))
    sizes = []
    for _ in range(20):
        sources.refresh(runtime, "federation")
        gc.collect()
        sizes.append(psutil.Process().memory_info().rss)
    # Keeping each reload's tree would add over 40 MiB.
    assert sizes[-1] - sizes[4] < 8 * 2**20
