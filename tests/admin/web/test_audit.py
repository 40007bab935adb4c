import csv
import json
import time
from datetime import UTC, datetime
from io import StringIO

import pytest
from sqlalchemy import text

from tests.support.admin import appoint, sign_in_as
from tests.support.audit import events, listed
from vho.core import audit
from vho.core.actors import COMMAND, Actor, Grant, Role
from vho.core.audit import Event
from vho.provisioning.export import audit_export
from vho.support.audit_log import search
from vho.support.audit_log.labels import LABELS
from vho.support.audit_log.search import AuditQuery
from vho.support.incidents import tracing


def test_every_event_has_words():
    assert set(LABELS) == set(Event)


def test_a_manager_searches_and_exports_their_organisation_alone(site, manager, audited):
    wiki, url = site.service(), f"{site.url}/admin/audit"
    for username, org in ("anna", "uni"), ("stranger", "museum"):
        site.person(username, org)
        wiki.sign_on(site.visitor(), username)
    manager.get(f"{site.url}/admin/people/anna/suspend").submit("Suspend the account")
    with site.runtime.writing(Actor(name='=HYPERLINK("x");@SUM(1)<b>')) as work:
        audit.record(work, Event.GROUP_ADDED, organisation="uni", group="a;=1+1")

    page = manager.get(url)
    assert "stranger" not in page.text
    assert not page.soup.select("main b")
    assert events(page.submit("Search", person="stranger")) == []
    assert manager.get(f"{url}?org=museum").status == 404
    (only,) = events(page.submit("Search", administrator="Mara", person="anna@vho.example.org"))
    assert "Account suspended" in only
    (only,) = events(page.follow("Wiki").submit("Search", event="sign_on.answered"))
    assert "Opened a service Wiki" in only
    for name, typed in [("since", "yesterday"), ("until", "2027-02-31"), ("until", "9999-12-31"), ("person", "a\0")]:
        assert manager.get(url, params={name: typed}).errors
    assert [manager.get(url, params={"before": one}).status for one in ("9" * 30, "-" + "9" * 30, "x")] == [200] * 3

    table = list(csv.DictReader(StringIO(page.submit("Export as CSV").text.removeprefix("\ufeff"))))
    assert {row["organisation"] for row in table} == {"uni"}
    assert [table[1]["actor"], table[1]["details"]] == ["'=HYPERLINK(\"x\");'@SUM(1)<b>", '{"group": "a;\'=1+1"}']
    rows = json.loads(page.submit("Search", person="anna").submit("Export as JSON").text)
    assert [row["id"] for row in rows] == [row.id for row in reversed(audited()) if row.username == "anna"]
    last = audited()[-1]
    assert (last.event, last.actor) == ("audit.exported", "mara@vho.example.org")
    assert last.details == {"format": "json", "search": {"person": "anna"}}
    appoint(site, "hanna", "helpdesk")
    assert sign_in_as(site, "hanna").get(url).status == 403


def test_pages_miss_and_repeat_nothing_while_rows_arrive(site, operator):
    def record(numbers):
        with site.runtime.writing(COMMAND) as work:
            for number in numbers:
                audit.record(work, Event.PERSON_ERASED, username=f"n{number}")

    record(range(120))
    page, seen = operator.get(f"{site.url}/admin/audit?event=person.erased"), []
    for _page in range(3):
        seen += [link.text for link in page.soup.select("tbody th a")]
        record([999])
        page = page.follow("Older" if len(seen) < 120 else "Newest")
    assert seen == [f"n{number}" for number in reversed(range(120))]


@pytest.mark.postgres
def test_the_command_searches_by_time_and_exports_in_batches(site, vho, clock, tmp_path, monkeypatch):
    clock.now = datetime(2027, 6, 29, 21, 59, 30, tzinfo=UTC)
    for username in "aa", "bb", "cc":  # At 23:59:30, 00:00:00 and 00:00:30 in Budapest.
        with site.runtime.writing(COMMAND) as work:
            audit.record(work, Event.PERSON_ERASED, username=username)
        clock.advance(seconds=30)
    for options, expected in [
        (["--until", "2027-06-29"], ["aa"]),
        (["--since", "2027-06-30"], ["cc", "bb"]),
        (["--until", "2027-06-30 00:00"], ["cc", "bb", "aa"]),
        (["--since", "2027-06-29T22:00Z", "--until", "2027-06-29T22:00:00Z"], ["bb"]),
        (["--admin", "(command)", "--user", "BB"], ["bb"]),
        (["--user", "?"], []),
        (["--before", listed(vho)[0]["id"], "--limit", 1], ["bb"]),
    ]:
        assert [row["username"] for row in listed(vho, "--event", "person", *options)] == expected, options
    assert "Name an event" in vho("audit", "list", "--event", "nothing", status=1).stderr

    monkeypatch.setattr(audit_export, "BATCH", 2)
    file = tmp_path / "rows.json"
    vho("audit", "export", file, "--since", "soon", status=1)
    vho("audit", "export", file, "--event", "person")
    assert "File exists" in vho("audit", "export", file, status=1).stderr
    assert json.loads(file.read_text()) == listed(vho, "--event", "person")
    assert file.stat().st_mode & 0o777 == 0o600
    assert len(listed(vho, "--event", "audit.exported")) == 1


MILLION = """
WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 1000000)
INSERT INTO audit (at, event, actor, username, organisation, service, details)
SELECT datetime('2027-01-01', (n * 10) || ' seconds') || '.000000', 'sign_on.answered', '(visitor)', 'u' || (n / 100),
    'uni', 'https://sp' || (n % 20),
    '{"assertion_id": "_a' || n || '", "identifiers": ["' || hex(randomblob(16)) || '"]}'
FROM numbers
"""


@pytest.mark.long
@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_a_million_rows_are_searched_by_index(site, database):
    manager = Actor(name="mara", grants=frozenset({Grant(Role.MANAGER, site.organisation().id)}))
    with site.runtime.writing(COMMAND) as work:
        work.execute(text(MILLION))
        audit.record(work, Event.ROLE_REVOKED, administrator="x7k2@library.example #1")
    for typed, before, count in [
        ({}, None, 50),
        ({}, 100, 50),
        ({"person": "u7", "event": "sign_on.answered"}, None, 50),
        ({"service": "https://sp3", "until": "2027-01-02"}, None, 50),
        ({"person": "u7@vho.example.org"}, None, 50),
        ({"person": "Rita Minta"}, None, 0),
        ({"administrator": "Rita Minta"}, None, 0),
        ({"administrator": "nobody@example.org"}, None, 0),
        ({"administrator": "x7k2@library.example", "person": "x7k2@library.example"}, None, 0),
        ({"administrator": "x7k2@library.example"}, None, 0),
        ({"event": "person.erased"}, None, 0),
    ]:
        with site.runtime.reading(manager) as work:
            steps, began = [], time.process_time()
            work.connection.connection.set_progress_handler(lambda steps=steps: steps.append(1), 1000)
            rows = search.prepare(work, AuditQuery(**typed)).rows(work, limit=50, before=before)
            work.connection.connection.set_progress_handler(None, 0)
        print(typed, before, f"{time.process_time() - began:.4f} s")
        assert (len(rows), len(steps) < 20) == (count, True), typed
    began = time.process_time()
    assert [match.username for match, _ in tracing.look_up(site.runtime, COMMAND, "_a700")] == ["u7"]
    print(f"look-up {time.process_time() - began:.2f} s")
