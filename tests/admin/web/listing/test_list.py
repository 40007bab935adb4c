"""The list's filters, order, ticks and export."""

import csv
import random
from io import BytesIO, StringIO
from urllib.parse import urlsplit

import openpyxl
import pytest
from sqlalchemy import text

from admin.web.listing import export, ticks
from tests.support.admin import appoint, sign_in_as
from tests.support.cohorts import add_cohort, enrol
from tests.support.people_list import crowd, listed, ticked
from tests.support.site import in_days
from vho.core.actors import COMMAND
from vho.people.accounts import accounts
from vho.people.activation import letters
from vho.people.groups import groups
from vho.people.lifecycle import lifecycle


@pytest.fixture
def term(site):
    """Returns a cohort and a group. The manager Mara Admin is listed too."""
    cohort, organisation = add_cohort(site, "Spring", days=100), site.organisation()
    enrol(site, cohort, "anna", surname="Alfa", mail="z@example.org")
    bela = enrol(site, cohort, "bela", surname="Beta", password=None, expires=str(in_days(site, 10)))
    enrol(site, add_cohort(site, "autumn", days=200), "cili", surname="Gamma", password=None)
    dora = site.person("dora", surname="Delta", mail="", mail_verified=None, expires=str(in_days(site, 50)))
    with site.runtime.writing(COMMAND) as work:
        group = groups.add(work, organisation, "Library")
        groups.join(work, group, bela)
        groups.join(work, group, dora, str(work.today))
        letters.issue(work, bela)
        lifecycle.suspend(work, dora)
    return cohort, group


@pytest.mark.postgres
def test_filters_narrow_each_other_and_every_column_sorts_both_ways(site, manager, term):
    cohort, group = term
    page = manager.get(f"{site.url}/admin/people")
    assert listed(page.submit(cohort=cohort.id)) == ["anna", "bela"]
    assert listed(page.submit(cohort=cohort.id, status="active")) == ["anna"]
    assert listed(page.submit(group=group.id)) == ["bela", "dora"]
    assert listed(page.submit(invitation="printed")) == listed(page.submit(q="beta", group=group.id)) == ["bela"]
    assert listed(page.submit(ends_from=in_days(site, 50), ends_to=in_days(site, 100))) == ["anna", "dora"]
    assert all(words in page.words for words in ("bela@example.org", "Spring", "Letter printed"))
    for heading, rising, falling in [
        ("E-mail address", "bela cili mara anna dora", "anna mara cili bela dora"),
        ("Cohort", "cili anna bela mara dora", "anna bela cili mara dora"),
        ("Status", "mara anna bela cili dora", "dora bela cili mara anna"),
        ("Invitation", "cili bela mara anna dora", "bela cili mara anna dora"),
        ("Last day", "bela dora anna", "anna dora bela"),
        ("Name", "mara anna bela dora cili", "cili dora bela anna mara"),
    ]:
        for order, expected in {"ascending": rising.split(), "descending": falling.split()}.items():
            page = page.submit(heading)
            assert [name for name in listed(page) if name in expected] == expected, heading
            assert [(cell.text, cell["aria-sort"]) for cell in page.soup.select("[aria-sort]")] == [(heading, order)]
    site.runtime.clock.advance(days=1, hours=1)
    assert listed(sign_in_as(site, "mara").get(f"{site.url}/admin/people?group={group.id}")) == ["bela"]


@pytest.mark.postgres
def test_an_operator_sorts_by_organisation(site, operator):
    site.person("zoli", "museum", surname="Zeta")
    page = operator.get(f"{site.url}/admin/people")
    assert (listed(page), listed(page.submit("Organisation"))) == (["olga", "zoli"], ["zoli", "olga"])


@pytest.mark.parametrize("database", ["postgres"], indirect=True)
def test_postgresql_does_not_compile_the_statements_of_a_large_list(runtime):
    with runtime.reading() as work:
        assert work.execute(text("SHOW jit")).scalar() == "off"


def test_a_faulty_filter_lists_nobody_and_widens_no_action_or_export(site, manager):
    foreign = add_cohort(site, "Titkos", "museum"), site.organisation("museum")
    with site.runtime.writing(COMMAND) as work:
        group = groups.add(work, foreign[1], "Titkos")
    token = manager.get(f"{site.url}/admin/people").soup.select_one("[name=csrf_token]")["value"]
    for query, field in {
        "status=x": "status",
        "invitation=x": "invitation",
        "ends_from=1/2/27": "ends_from",
        "ends_from=2030-01-02&ends_to=2030-01-01": "ends_to",
        f"cohort={foreign[0].id}": "cohort",
        f"cohort={10**30}": "cohort",
        f"group={group.id}": "group",
        "group=x": "group",
        "org=museum": "org",
    }.items():
        for page in (
            manager.get(f"{site.url}/admin/people?{query}"),
            manager.get(f"{site.url}/admin/bulk?action=end&whom=all&{query}"),
            manager.post(f"{site.url}/admin/export?{query}", {"csrf_token": token}),
        ):
            assert (list(page.errors), listed(page)) == ([field], []), page.url
            assert "Titkos" not in page.text and "Example museum" not in page.text
    assert listed(page.submit("Search")) == ["mara"]


def test_ticks_survive_paging_sorting_searching_and_cancelling(site, manager):
    crowd(site, range(60))
    with site.runtime.reading(COMMAND) as work:
        first, second, late, last = (accounts.find(work, f"guest{number:03}").id for number in (0, 1, 55, 59))
    page = manager.get(f"{site.url}/admin/people").submit("Next", person=[first, second])
    page = page.submit("Name", person=[late])
    assert (ticked(page), "Ticked: 3" in page.words) == (["guest055"], True)
    page = page.submit("Search", q="guest059").submit("Search", q="guest00", person=[last])
    assert ticked(page) == ["guest001", "guest000"]
    preview = page.submit("Continue", action="suspend", person=[first])
    page = preview.follow("Cancel")
    assert (ticked(page), "Ticked: 3" in page.words) == (["guest000"], True)
    assert page.submit("Continue").heading == preview.heading
    assert page.follow("Untick all").soup.select_one(".ticked[hidden]")
    page = preview.submit("Suspend 3 accounts").submit("Search", q="", status="suspended")
    assert (listed(page), ticked(page)) == (["guest059", "guest055", "guest000"], [])


def test_whoever_ticked_nobody_is_offered_everyone_in_the_list(site, manager):
    crowd(site, range(3))
    nobody = manager.get(f"{site.url}/admin/people?q=guest").submit("Continue", action="suspend")
    assert "Nobody is ticked" in nobody.words
    assert "Suspend 3 accounts" in nobody.follow("Take everyone in the list").words


def test_the_most_ticks_among_a_million_people_fit_an_address(site, manager):
    crowd(site, range(55))
    chosen = set(random.Random(1).sample(range(100, 10**6), ticks.MOST - 1))
    assert ticks.unpack(ticks.pack(chosen)) == chosen
    page = manager.get(f"{site.url}/admin/people?ticks={ticks.pack(chosen)}")
    page = page.submit("Next", person=[box["value"] for box in page.soup.select("[name=person]")])
    assert len(urlsplit(page.url).query) < 3000
    assert "Ticked: 549" in page.words and "No more people can be ticked" in page.words
    assert not page.soup.select("[name=person]:not([disabled])")
    assert len(ticked(page.submit("Previous"))) == 50
    for damaged in ("1..2", "1.x", "-1", "f" * 20, "1." * 2000 + "1"):
        assert ticked(manager.get(f"{site.url}/admin/people?ticks={damaged}")) == []


def test_the_export_is_what_is_listed_in_its_order_and_the_readers_language(site, term, vho, monkeypatch):
    appoint(site, "mara")
    site.person("zoli", "museum")
    vho("admin", "grant", "mara", "--role", "helpdesk", "--org", "museum")
    page = sign_in_as(site, "mara", language="hu").get(f"{site.url}/admin/people?cohort={term[0].id}&sort=-name")
    as_csv = page.submit("Exportálás CSV-be")
    rows = list(csv.reader(StringIO(as_csv.response.content.decode("utf-8-sig")), delimiter=";"))
    assert [row[0] for row in rows] == ["Felhasználónév", "bela", "anna"]
    assert as_csv.headers["Content-Disposition"].startswith("attachment")

    page = page.visitor.get(f"{site.url}/admin/people")
    assert "zoli" in listed(page) and "ügyfélszolgálati" in page.words
    sheet = openpyxl.load_workbook(BytesIO(page.submit("Exportálás XLSX-be").response.content)).active
    assert [row[0].value for row in sheet.iter_rows(min_row=2)] == ["mara", "anna", "bela", "dora", "cili"]
    assert not page.visitor.get(f"{site.url}/admin/people?org=museum").soup.select(".export")
    monkeypatch.setattr(export, "MOST_ROWS", 3)
    assert page.submit("Exportálás CSV-be").status == 409
