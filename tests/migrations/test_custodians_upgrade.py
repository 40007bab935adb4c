"""An upgrade finds the promotions that a weaker administrator's link has come before."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import create_engine, text

from vho.operations.instance import revisions

FIRST = Path(__file__).parent / "first_schema" / "vho.sql"
AT = "2026-01-01 00:00:00"
MARA, HEDI, OLGA = (("link.issued", f"{name}@example.org #{n}") for n, name in enumerate(("mara", "hedi", "olga"), 1))
BY_COMMAND, MAILED, USED = ("link.issued", "(command)"), ("link.sent", "(job)"), ("password.set", "(visitor)")


@pytest.mark.parametrize(
    ("events", "role", "rests"),
    [
        ([], "operator", False),
        ([BY_COMMAND, USED], "operator", False),
        ([MARA, USED], "operator", True),
        ([MARA, USED, USED], "operator", True),
        ([MARA, USED, BY_COMMAND], "operator", True),
        ([MARA, USED, BY_COMMAND, USED], "operator", False),
        ([MARA, USED, ("password.set", "(command)")], "operator", False),
        ([MARA], "operator", False),
        ([MARA, MAILED, USED], "operator", False),
        ([MARA, USED], "manager", False),
        ([HEDI, USED], "manager", True),
        ([OLGA, USED], "operator", False),
    ],
)
def test_a_role_rests_only_if_someone_weaker_saw_the_link_that_set_the_password(tmp_path, events, role, rests):
    with closing(sqlite3.connect(tmp_path / "vho.db")) as old, old:
        old.executescript(FIRST.read_text() + "DELETE FROM roles; DELETE FROM administrators;")
        anna, place = old.execute("SELECT id, organisation_id FROM people WHERE username = 'anna'").fetchone()
        outsider = "INSERT INTO administrators (id, issuer, subject, label) VALUES (?, 'https://idp.example.org', ?, ?)"
        old.executemany(outsider, [(1, "a", "mara@example.org"), (2, "b", "hedi@example.org")])
        old.execute("INSERT INTO administrators (id, person_id) VALUES (9, ?)", [anna])
        old.executemany(
            "INSERT INTO roles (administrator_id, role, organisation_id, granted_at, last_day) VALUES (?, ?, ?, ?, ?)",
            [
                (number, name, None if name == "operator" else place, AT, "2099-01-01")
                for number, name in ((1, "manager"), (2, "helpdesk"), (9, role))
            ],
        )
        left = json.dumps({"role": "operator", "administrator": "olga@example.org #3"})
        old.executemany(
            "INSERT INTO audit (at, event, actor, username, details) VALUES (?, ?, ?, ?, ?)",
            [(AT, event, actor, "anna", "{}") for event, actor in events]
            + [(AT, "role.revoked", "(command)", None, left)],
        )
    with create_engine(f"sqlite:///{tmp_path / 'vho.db'}").begin() as connection:
        revisions.upgrade(connection)
        resting = connection.scalars(text("SELECT administrator_id FROM roles WHERE awaits_credentials")).all()
    assert resting == [9] * rests
