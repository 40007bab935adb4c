from collections import Counter
from datetime import date, timedelta

import pytest

from admin.web.dashboard import charts
from tests.support.admin import appoint, sign_in_as
from tests.support.site import PASSWORD, go_through, in_days
from tests.support.visitor import words_of
from vho.core import audit
from vho.support.statistics import counting


def table(page, section):
    """The first figure of each row."""
    return {words_of(row.th): words_of(row.td) for row in page.soup.select(f"#{section} .figures tbody tr")}


def totals(page):
    return [words_of(figure) for figure in page.soup.select(".totals dd")]


@pytest.mark.postgres
def test_each_reader_sees_the_figures_of_their_own_organisations(site, runtime, clock):
    today, url = in_days(site, 0), f"{site.url}/admin/dashboard"
    wiki = site.service(name="Wiki <b>")
    site.person(expires=str(today + timedelta(days=17)))
    site.person("bela", "museum", expires=str(today + timedelta(days=10)))
    wiki.sign_on(site.visitor())
    clock.advance(days=10)
    library = site.service("library")
    wiki.sign_on(site.visitor())
    library.sign_on(site.visitor(), "bela")
    for username in ("anna", "nobody"):
        go_through(wiki.ask(site.visitor()), username, "wrong")
    library.ask(site.visitor()).submit(username="anna", password=PASSWORD).submit("decline")
    counting.roll_up(runtime)
    for username, role in (("mara", "manager"), ("olga", "operator"), ("hedi", "helpdesk")):
        appoint(site, username, role)
    manager, operator = sign_in_as(site, "mara"), sign_in_as(site, "olga")

    page = manager.get(url)
    assert totals(page) == ["2", "1", "2", "1"]
    assert table(page, "services") == {"Wiki <b>": "2"}
    assert table(page, "failures") == {
        "Wrong password": "1",
        "Declined to share their details, or to accept the terms": "1",
    }
    assert list(table(page, "sign-ins").values()) == ["1", *"0" * 9, "1", *"0" * 19]
    assert list(table(page, "endings").values()) == list("01000000")
    assert page.soup.select_one("#endings a")["href"] == "/admin/people/anna"
    assert "museum" not in page.text + manager.get(f"{url}/ending").text
    assert [totals(manager.get(f"{url}?period={one}"))[0] for one in ("7d", "12m", "%00")] == ["1", "2", "2"]
    assert len(table(manager.get(f"{url}?period=12m"), "sign-ins")) == 12
    for address in (f"{url}?org=museum", f"{url}/ending?org=museum", f"{url}?org=%00"):
        assert manager.get(address).status == 404
    assert sign_in_as(site, "hedi").get(url).status == 403

    page = operator.get(url)
    assert totals(page) == ["3", "2", "3", "2"]
    assert table(page, "failures")["Unknown username"] == "1"
    assert table(page.submit(org="museum"), "services") == {"Library": "1"}


def test_the_statements_are_the_same_however_much_there_is_to_show(site, runtime, operator):
    def statements():
        counting.roll_up(runtime)
        with site.statements() as seen:
            assert operator.get(f"{site.url}/admin/dashboard").status == 200
        assert not [statement for statement in seen if "audit" in statement]
        return len(seen)

    few = statements()
    for number in range(7):
        site.person(f"guest{number}", f"org{number}", expires=str(in_days(site, 9)))
    with runtime.writing() as work:
        for number in range(40):
            audit.record(work, audit.Event.SIGN_ON, username="a", organisation="uni", service=f"urn:example:{number}")
    assert statements() == few
    page = operator.get(f"{site.url}/admin/dashboard")
    assert len(table(page, "services")) == 41
    assert len(page.follow("Show all 7 accounts").soup.select("tbody a")) == 7


@pytest.mark.parametrize(("highest", "lines"), [(1, [0, 1]), (7, [0, 2, 4, 6, 8]), (1200, [0, 500, 1000, 1500])])
def test_charts_are_drawn_to_a_round_scale(highest, lines):
    chart = charts.columns({date(2025, 1, 1): highest, date(2025, 1, 2): 0})
    assert list(chart.lines) == lines
    assert [(one.middle, one.height) for one in chart.columns] == [(25, 100 * highest / lines[-1]), (75, 0)]
    bars = charts.bars(Counter(a=highest, b=4 * highest), {"a": "A", "b": "B"})
    assert [(bar.label, bar.share, bar.length) for bar in bars] == [("B", 0.8, 100), ("A", 0.2, 25)]


@pytest.mark.postgres
def test_someone_who_moved_is_one_of_the_most_people_in_one_day(site, vho, runtime):
    wiki, url = site.service(), f"{site.url}/admin/dashboard"
    site.person()
    site.person("bela", "museum")
    site.organisation("archive")
    for org in "museum", "archive":
        wiki.sign_on(site.visitor())
        counting.roll_up(runtime)
        vho("org", "move", "anna", "--to", org)
    for username in "anna", "bela":
        wiki.sign_on(site.visitor(), username)
    counting.roll_up(runtime)

    appoint(site, "olga", "operator")
    appoint(site, "mara")
    operator, manager = sign_in_as(site, "olga"), sign_in_as(site, "mara")
    assert totals(operator.get(url))[:2] == ["4", "2"]
    assert [totals(operator.get(f"{url}?org={org}"))[1] for org in ("uni", "museum", "archive")] == ["1", "2", "1"]
    for org, people in ("archive", "1"), ("museum", "2"):
        vho("admin", "grant", "mara", "--role", "manager", "--org", org)
        assert totals(manager.get(url))[1] == people
