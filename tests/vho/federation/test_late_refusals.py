"""A feed's process can still refuse it, or die, after it has sent some of the entities."""

import time

import psutil
import pytest
from sqlalchemy import func, select

from tests.support.feeds import publish, service_names, write_feed
from tests.support.metadata import entity, idp_role, named_service
from vho.core import batching
from vho.core.actors import COMMAND, Role
from vho.federation import feed_process, generations, sources
from vho.federation.shrink_guard import HeldBack
from vho.models.federation import EntityRow
from vho.models.roles import Administrator, RoleGrant
from vho.people.roles import validity
from vho.saml.errors import BadFeed, BadSignature, TooLarge

pytestmark = pytest.mark.postgres


def services(name, count=60):
    return [named_service(name, f"urn:example:{number}") for number in range(count)]


def twins():
    return [named_service(entity_id=f"urn:example:twin{number}", attributes='ID="twin"') for number in range(2)]


def offer(runtime, entities):
    path = runtime.home / "federation.xml"
    return str(path), write_feed(path, entities, now=runtime.clock())


def row_count(runtime):
    with runtime.reading() as work:
        return work.execute(select(func.count()).select_from(EntityRow)).scalar()


def children():
    return [child for child in psutil.Process().children() if feed_process.__name__ in child.cmdline()]


@pytest.fixture
def pauses(monkeypatch):
    """Each step runs in one pause between two transactions."""
    steps = []
    monkeypatch.setattr(generations, "BATCH", 20)
    monkeypatch.setattr(batching, "BATCH_SECONDS", 0)
    monkeypatch.setattr(batching, "_pause", lambda _runtime: steps and steps.pop(0)())
    return steps


def test_a_new_source_is_not_kept_and_the_corrected_file_can_be_added(runtime, pauses):
    written = []
    pauses.append(lambda: written.append(row_count(runtime)))
    with pytest.raises(BadSignature, match="same ID"):
        sources.add(runtime, "federation", *offer(runtime, [*services("New"), *twins()]))
    assert (written, row_count(runtime), children()) == ([20], 0, [])
    sources.add(runtime, "federation", *offer(runtime, services("New")))
    assert len(service_names(runtime)) == 60


def test_nothing_is_written_beside_a_stored_copy(runtime, pauses):
    publish(runtime, *services("Old"))
    offer(runtime, [*services("New"), *twins()])
    with pytest.raises(BadSignature, match="same ID"):
        sources.refresh(runtime, "federation")
    offer(runtime, services("New", 25))
    with pytest.raises(HeldBack):
        sources.refresh(runtime, "federation")
    assert (list(service_names(runtime).values()), row_count(runtime)) == (["Old"] * 60, 60)


def test_a_feed_that_is_cut_off_does_not_pass_for_a_whole_one(runtime, pauses):
    pauses.append(lambda: children()[0].kill())
    with pytest.raises(BadFeed, match="killed by signal 9"):
        sources.add(runtime, "federation", *offer(runtime, services("New" * 80, 5000)))  # More than the pipe holds.
    assert (service_names(runtime), row_count(runtime)) == ({}, 0)


@pytest.mark.settings(federation={"verify_timeout": "3 seconds"})
def test_a_slow_database_does_not_count_against_the_time_limit(runtime, pauses):
    waiting = []
    pauses += [lambda: time.sleep(3), lambda: waiting.extend(children())]
    sources.add(runtime, "federation", *offer(runtime, services("New" * 80, 3000)))
    assert (len(waiting), len(service_names(runtime))) == (1, 3000)


@pytest.mark.settings(federation={"verify_timeout": "3 seconds"})
def test_a_process_that_is_stuck_is_stopped(runtime, pauses):
    pauses.append(lambda: children()[0].suspend())
    with pytest.raises(TooLarge, match="stopped after 3 seconds"):
        sources.add(runtime, "federation", *offer(runtime, services("New" * 80, 3000)))
    assert (row_count(runtime), children()) == (0, [])


def test_an_identity_provider_in_an_unfinished_refresh_wakes_no_dormant_role(runtime, pauses):
    def in_force():
        with runtime.reading() as work:
            return len(work.execute(validity.of_roles(RoleGrant.id).where(validity.is_in_force(work.today))).all())

    publish(runtime, *services("Old", 10))
    with runtime.writing(COMMAND) as work:
        work.db.add(holder := Administrator(issuer="urn:example:idp", subject="olga"))
        work.db.flush()
        work.db.add(RoleGrant(administrator_id=holder.id, role=Role.OPERATOR, granted_at=work.now, last_day=work.today))
    provider = entity(idp_role(), entity_id="urn:example:idp")
    offer(runtime, [provider, *services("Old", 10)])
    pauses.append(lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        sources.refresh(runtime, "federation")
    assert (row_count(runtime), in_force()) == (11, 0)
    publish(runtime, provider, *services("Old", 10))
    assert in_force() == 1
