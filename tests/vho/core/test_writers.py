"""SQLite's one write lock: writers wait for it, and not for ever."""

import sqlite3
from contextlib import closing
from threading import Timer

import pytest
from sqlalchemy import text
from sqlalchemy.exc import OperationalError

from vho.core.db import storage

pytestmark = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


@pytest.fixture
def other_process(runtime):
    with closing(sqlite3.connect(runtime.home / "vho.db", isolation_level=None, check_same_thread=False)) as other:
        other.execute("BEGIN IMMEDIATE")
        yield other


def patience_of_a_reader(runtime):
    with runtime.reading() as work:
        return work.execute(text("PRAGMA busy_timeout")).scalar() / 1000


def test_a_writer_waits_for_another_process(runtime, other_process):
    Timer(0.1, other_process.commit).start()
    with runtime.writing():
        assert not other_process.in_transaction
    assert patience_of_a_reader(runtime) == storage.BUSY_SECONDS


def test_a_writer_gives_up_on_another_process_and_keeps_no_turn(runtime, other_process, monkeypatch):
    monkeypatch.setattr(storage, "BUSY_SECONDS", 0.5)
    with pytest.raises(OperationalError, match="database is locked"), runtime.writing():
        pass
    assert patience_of_a_reader(runtime) == 0.5
    other_process.commit()
    with runtime.writing(), pytest.raises(sqlite3.OperationalError, match="locked"):
        other_process.executescript("PRAGMA busy_timeout = 0; BEGIN IMMEDIATE")


def test_a_writer_gives_up_on_its_own_process_and_holds_no_connection_meanwhile(runtime, monkeypatch):
    monkeypatch.setattr(storage, "BUSY_SECONDS", 0.05)
    with runtime.writing():
        opened = runtime.engine.pool.checkedin()
        with pytest.raises(OperationalError, match="database is locked"), runtime.writing():
            pass
        assert (runtime.engine.pool.checkedout(), runtime.engine.pool.checkedin()) == (1, opened)
