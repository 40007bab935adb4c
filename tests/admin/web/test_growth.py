"""The shortcuts that keep the search and the dashboard quick in a large instance."""

from types import SimpleNamespace

import pytest
from sqlalchemy import select, text

from admin.web.diagnosis import search_hints
from bench import scale_rows
from tests.support.people_list import crowd, listed
from tests.support.site import in_days
from vho.core.actors import COMMAND
from vho.models.people import Person
from vho.people.accounts import search, sign_in_names
from vho.people.activation import recovery
from vho.people.lifecycle import closure, duplicates, lifecycle
from vho.people.lifecycle.details import Details
from vho.people.listing import listing
from vho.people.organisations import organisations
from vho.provisioning.plans import changes
from vho.support.incidents import tracing
from vho.support.statistics import usage


def test_a_search_that_fits_on_a_page_reads_the_names_once(site, operator, monkeypatch):
    monkeypatch.setattr(search_hints, "FEW", 9)  # With fewer matches, near ones are looked for too.
    crowd(site, range(51))
    with site.statements() as seen:
        page = operator.get(f"{site.url}/admin/people?q=guest00&page=2")
    assert "10 people" in page.words
    assert len(listed(page)) == 10
    assert sum("LIKE" in statement for statement in seen) == 1
    page = operator.get(f"{site.url}/admin/people?q=guest0")
    assert "51 people" in page.words
    assert listed(page.submit("Next")) == ["guest050"]


def signing_in(work, typed):
    return [sign_in_names.owner(work, sign_in_names.parse(typed)).account]


def effort(work, read, *arguments, **options):
    """The result, and what it took: rows on PostgreSQL, and steps of its machine on SQLite."""
    if work.connection.dialect.name == "sqlite":
        steps, driver = [], work.connection.connection.driver_connection
        driver.set_progress_handler(lambda: steps.append(1), 1)
        result = read(work, *arguments, **options)
        driver.set_progress_handler(None, 1)
        return result, len(steps)
    rows = text("SELECT sum(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class WHERE relname ~ '^(people|search)'")
    before = work.execute(rows).scalar_one()
    return read(work, *arguments, **options), work.execute(rows).scalar_one() - before


@pytest.mark.postgres
def test_a_search_with_one_rare_word_reads_few_people(runtime, clock, monkeypatch):
    monkeypatch.setattr(scale_rows, "ORGANISATIONS", 1)
    monkeypatch.setattr(scale_rows, "ROWS_EACH", 1)
    monkeypatch.setattr(search, "RARE", 20)
    scale_rows.fill(runtime.engine, 5000, clock().date())
    with runtime.reading(COMMAND) as work:
        everyone, reading_all = effort(work, listing.count, listing.PeopleQuery(words="example.org"))
        assert everyone == 5000
        for words in ("Anna Alafalvi", "anna.alafalvi0@example.org", "guest0"):
            for place in (None, organisations.find(work, "org0")):
                query = listing.PeopleQuery(words=words, organisation=place)
                found, listing_them = effort(work, listing.people, query, limit=50)
                counted, counting_them = effort(work, listing.count, query)
                assert ([account.username for account in found], counted) == (["guest0"], 1)
                assert max(listing_them, counting_them) < reading_all / 20, query


@pytest.mark.postgres
def test_an_address_or_a_namesake_is_found_without_reading_everyone(runtime, clock, monkeypatch):
    monkeypatch.setattr(scale_rows, "ORGANISATIONS", 1)
    monkeypatch.setattr(scale_rows, "ROWS_EACH", 1)
    monkeypatch.setattr(search, "RARE", 20)
    scale_rows.fill(runtime.engine, 5000, clock().date())
    address = "Anna.Alafalvi0@example.org"
    with runtime.reading(COMMAND) as work:
        place = organisations.find(work, "org0")
        _everyone, reading_all = effort(work, listing.count, listing.PeopleQuery(words="example.org"))
        for read, *arguments in [
            (recovery.accounts_at, address),
            (duplicates.likely, place, Details(mail=address)),
            (duplicates.likely, place, Details(given_name="Anna", surname="Alafalvi")),
            (signing_in, address),
            (signing_in, "guest0"),
            (traced, address),
            (traced, "guest0@vho.example.org"),
        ]:
            found, finding = effort(work, read, *arguments)
            assert [one.username for one in found] == ["guest0"], (read, arguments)
            assert finding < reading_all / 20, (read, arguments)


@pytest.mark.postgres
def test_an_imported_row_reads_no_more_in_a_large_organisation(runtime, clock, monkeypatch):
    monkeypatch.setattr(scale_rows, "ORGANISATIONS", 1)
    monkeypatch.setattr(scale_rows, "ROWS_EACH", 1)
    scale_rows.fill(runtime.engine, 5000, clock().date())
    with runtime.reading(COMMAND) as work:
        source = SimpleNamespace(organisation_id=organisations.find(work, "org0").id)
        change = SimpleNamespace(row_key="new", is_asked=False)
        _everyone, reading_all = effort(work, listing.count, listing.PeopleQuery(words="example.org"))
        for address, is_there in ("nobody@example.org", False), ("Anna.Alafalvi0@example.org", True):
            found, finding = effort(work, changes._was_added_meanwhile, source, change, address)
            assert (found, finding < reading_all / 20) == (is_there, True), address


def traced(work, reported):
    return list(tracing._in_accounts(work, reported, None))


def test_the_benchmarks_people_have_the_words_that_the_product_would_give_them(runtime, clock):
    scale_rows.fill(runtime.engine, 30, clock().date())
    with runtime.writing(COMMAND) as work:
        people = work.db.scalars(select(Person)).all()
        assert len(people) == 30
        for person in people:
            made = person.search_text, {row.word for row in person.search_words}
            person.search_text = ""
            search.unchecked_reindex(person)
            assert made == (person.search_text, {row.word for row in person.search_words})


@pytest.mark.postgres
def test_the_suspended_are_not_about_to_end(site, runtime):
    soon = str(in_days(site, 9))
    site.person("anna", expires=soon)
    site.person("cili", "museum", expires=soon)
    bela = site.person("bela", expires=soon)
    with runtime.writing(COMMAND) as work:
        lifecycle.suspend(work, bela)
        closure.suspend(work, organisations.find(work, "museum"))
    with runtime.reading(COMMAND) as work:
        for slug, names in {None: ["anna"], "uni": ["anna"], "museum": []}.items():
            within = usage.scope_of(work, slug)
            assert [account.username for account in usage.ending(work, within, limit=5)] == names
            assert sum(usage.endings_by_week(work, within).values()) == len(names)
