"""Sign-ins that a block refuses are counted, and a flood of them stores little."""

from collections import Counter
from dataclasses import replace

import pytest

from tests.support.audit import listed, searched
from tests.support.nodes import eventually
from tests.support.site import PASSWORD, go_through
from tests.support.visitor import words_of
from vho.people.authentication import blocks
from vho.support.statistics import counting

BLOCKED, WAITING = "This service is blocked", "Tried again before the wait was over"


def failures(site, reader):
    counting.roll_up(site.runtime)
    rows = reader.get(f"{site.url}/admin/dashboard").soup.select("#failures .figures tbody tr")
    return {words_of(row.th): int(words_of(row.td)) for row in rows}


@pytest.mark.postgres
def test_a_blocked_service_is_recorded_once_an_hour_and_counted_every_time(site, vho, manager, operator, clock):
    wiki, anna = site.service(), site.visitor()
    site.person()
    wiki.sign_on(anna)
    half_way = wiki.ask(site.visitor(address="192.0.2.7"))
    vho("service", "block", wiki.entity_id)
    assert [wiki.ask(anna).status for _again in range(3)] == [403] * 3
    assert half_way.submit(username="anna", password=PASSWORD).status == 403

    rows = listed(vho, "--event", "sign_on.refused")
    assert [(row["username"], row["address"], row["service"]) for row in rows] == [
        (None, "192.0.2.7", wiki.entity_id),
        ("anna", "192.0.2.1", wiki.entity_id),
    ]
    assert BLOCKED in searched(site, manager, person="anna")[0]
    assert (failures(site, manager), failures(site, operator)) == ({BLOCKED: 3}, {BLOCKED: 4})
    clock.advance(minutes=61)
    wiki.ask(site.visitor(address="192.0.2.7"))
    assert len(listed(vho, "--event", "sign_on.refused")) == 3


def test_a_flood_from_many_addresses_stops_adding_rows(site, vho, operator, monkeypatch):
    def flood(numbers):
        for number in numbers:
            assert wiki.ask(site.visitor(address=f"198.51.100.{number}")).status == 403
        return Counter({table: len(rows) for table, rows in site.stored().items()})

    monkeypatch.setattr(blocks, "ANONYMOUS_ROWS", replace(blocks.ANONYMOUS_ROWS, most=3))
    wiki, anna = site.service(), site.visitor()
    site.person()
    wiki.sign_on(anna)
    vho("service", "block", wiki.entity_id)
    assert flood(range(3)) == flood(range(3, 12))
    assert failures(site, operator) == {BLOCKED: 12}
    wiki.ask(anna)
    assert listed(vho)[0]["username"] == "anna"


@pytest.mark.postgres
def test_a_wait_is_recorded_when_it_begins_and_the_attempts_in_it_are_counted(site, manager, operator, monkeypatch):
    monkeypatch.setattr(blocks, "STORING_SECONDS", 0.05)
    wiki = site.service()
    site.person()
    for username in "anna", "nobody":
        statuses = [go_through(wiki.ask(site.visitor()), username, "wrong").status for _attempt in range(7)]
        assert statuses == [200] * 5 + [429] * 2
    fifth, *earlier = searched(site, manager, event="session.sign_in_failed")
    assert "Wrong password · Further attempts are refused until: " in fifth
    assert len(earlier) == 4 and "refused" not in str(earlier)

    eventually(lambda: failures(site, operator).get(WAITING) == 4, seconds=20)
    assert failures(site, manager) == {"Wrong password": 5, WAITING: 2}
    assert failures(site, operator) == {"Wrong password": 5, "Unknown username": 5, WAITING: 4}
