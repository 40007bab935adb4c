from types import SimpleNamespace

import pytest

from vho.core import batching


@pytest.fixture
def timer(monkeypatch):
    timer = SimpleNamespace(now=0.0, pauses=[], monotonic=lambda: timer.now)
    timer.sleep = lambda _seconds: timer.pauses.append(timer.now)
    monkeypatch.setattr(batching, "time", timer)
    monkeypatch.setattr(batching, "BATCH_SECONDS", 10)
    return timer


def test_batches_keep_the_order_and_lose_nothing(runtime):
    assert list(batching.of(runtime, iter("edcba"), 2)) == [["e", "d"], ["c", "b"], ["a"]]
    assert list(batching.of(runtime, [])) == []


@pytest.mark.postgres
@pytest.mark.parametrize(("cost", "pauses"), [(1, []), (4, [12, 24]), (10, [10, 20, 30, 40, 50, 60])])
def test_other_writers_get_a_gap_once_the_batches_have_used_their_time(runtime, database, timer, cost, pauses):
    for _batch in batching.of(runtime, range(6), 1):
        timer.now += cost
    assert timer.pauses == (pauses if database == "sqlite" else []), "PostgreSQL queues its writers"


@pytest.mark.parametrize(("cost", "taken"), [(1, 5), (4, 3), (99, 1)])
def test_a_timeboxed_batch_takes_at_least_one_item_and_leaves_the_rest(timer, cost, taken):
    items = iter(range(5))
    for _item in batching.timeboxed(items):
        timer.now += cost
    assert list(items) == list(range(taken, 5))
