"""A prepared statement does just what SQLAlchemy would do with it."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from sqlalchemy import bindparam, insert, select
from sqlalchemy.exc import IntegrityError

from vho.core import audit
from vho.core.audit import AuditRow
from vho.core.db.prepared import Prepared
from vho.models.people import Person
from vho.people.accounts import accounts

pytestmark = pytest.mark.postgres

TEXTS = st.text(st.characters(codec="utf-8", exclude_characters="\0")) | st.sampled_from(["%(at)s", "?", ":at", "'--"])
ROWS = st.fixed_dictionaries(
    {
        "at": st.datetimes(
            datetime(1990, 1, 1),
            timezones=st.sampled_from([UTC, ZoneInfo("Etc/GMT+5")]),
            max_value=datetime(2100, 1, 1),
        ),
        "event": TEXTS,
        "actor": TEXTS,
        "address": st.none() | TEXTS,
        "details": st.dictionaries(TEXTS, st.none() | st.booleans() | st.lists(TEXTS, max_size=2), max_size=3),
    }
)
NEWEST = select(AuditRow.__table__).order_by(AuditRow.id.desc()).limit(2)


@settings(derandomize=True, max_examples=50, deadline=None, suppress_health_check=list(HealthCheck))
@given(row=ROWS)
def test_any_values_are_written_and_read_alike(runtime, row):
    with runtime.writing() as work:
        work.execute(insert(AuditRow), row)
        assert work.run(audit.INSERT, row) == []
        ours, theirs = work.run(Prepared(NEWEST), {})
        assert [ours, theirs] == work.execute(NEWEST).all()
    assert ours[1:] == theirs[1:]
    assert {name: getattr(ours, name) for name in row} == row


def test_an_account_has_the_same_values_of_the_same_types(site):
    expected = site.person()
    with site.runtime.reading() as work:
        found = accounts.Account(*work.first(Prepared(accounts.BY_ID), {"id": expected.id}))
        assert work.first(Prepared(accounts.BY_ID), {"id": expected.id + 1}) is None
    assert repr(found) == repr(expected)


def test_a_failure_is_sqlalchemys_and_shows_no_parameter(runtime):
    row = {"id": 1, "at": datetime.now(UTC), "event": "twice", "actor": "a private name", "details": {}}
    with pytest.raises(IntegrityError, match="parameters hidden") as raised, runtime.writing() as work:
        work.run(audit.INSERT, row)
    assert "private" not in str(raised.value)


def test_a_missing_parameter_is_never_taken_for_null(runtime):
    with pytest.raises(Exception, match="value is required for bind parameter 'id'"), runtime.reading() as work:
        work.run(Prepared(accounts.BY_ID), {})


@pytest.mark.parametrize("statement", [select(Person.id).where(Person.id.in_(bindparam("id"))), insert(Person)])
def test_a_statement_that_changes_at_each_execution_is_refused(runtime, statement):
    with pytest.raises(TypeError, match="needs SQLAlchemy at each execution"), runtime.reading() as work:
        work.run(Prepared(statement), {"id": [1]})
