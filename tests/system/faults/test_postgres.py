from dataclasses import replace
from datetime import timedelta

import pytest

from tests.support.site import at_once
from vho.core import leases
from vho.core.db import storage
from vho.operations.jobs.schedule import Job, run_due

pytestmark = pytest.mark.parametrize("database", ["postgres"], indirect=True)
HOUR = timedelta(hours=1)


def test_of_several_nodes_one_runs_a_job(runtime):
    runs = []
    assert at_once(lambda _node: run_due(runtime, [Job("once", HOUR, runs.append)]), range(4)) == [[]] * 4
    assert len(runs) == 1


def test_a_frozen_node_loses_its_locks(runtime, monkeypatch):
    monkeypatch.setattr(storage, "STALLED_SECONDS", 0.3)
    frozen = replace(runtime, engine=storage.connect(runtime.engine.url))
    storage.limit_waits(frozen.engine)
    with pytest.raises(storage.OUTAGES), frozen.writing() as held:
        leases.claim(held, "contested", HOUR)
        with runtime.writing() as work:
            assert leases.claim(work, "contested", HOUR)
    with frozen.writing() as work:
        assert leases.claim(work, "contested", HOUR) is None
    frozen.engine.dispose()


def test_a_connection_that_can_no_longer_write_is_replaced(runtime):
    with runtime.writing() as work:
        work.connection.exec_driver_sql("SET default_transaction_read_only = on")
    with pytest.raises(storage.OUTAGES, match="read-only"), runtime.writing() as work:
        leases.claim(work, "any", HOUR)
    with runtime.writing() as work:
        assert leases.claim(work, "any", HOUR)
