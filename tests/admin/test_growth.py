"""The shortcuts that keep the search and the dashboard quick in a large instance."""

from datetime import timedelta

import pytest

from tests.admin.test_people import crowd, listed
from vho.actors import COMMAND
from vho.people import closing, lifecycle, organisations
from vho.statistics import usage


def test_a_search_that_fits_on_a_page_reads_the_names_once(site, operator):
    crowd(site, range(51))
    with site.statements() as seen:
        page = operator.get(f"{site.url}/admin?q=guest00&page=2")
    assert "10 people" in page.words
    assert len(listed(page)) == 10
    assert sum("LIKE" in statement for statement in seen) == 1
    page = operator.get(f"{site.url}/admin?q=guest0")
    assert "51 people" in page.words
    assert listed(page.follow("Next")) == ["guest050"]


@pytest.mark.postgres
def test_the_suspended_are_not_about_to_end(site, runtime, clock):
    soon = str(clock().date() + timedelta(days=9))
    site.person("anna", expires=soon)
    site.person("cili", "museum", expires=soon)
    bela = site.person("bela", expires=soon)
    with runtime.writing(COMMAND) as work:
        lifecycle.suspend(work, bela)
        closing.suspend(work, organisations.find(work, "museum"))
    with runtime.reading(COMMAND) as work:
        for slug, names in {None: ["anna"], "uni": ["anna"], "museum": []}.items():
            within = usage.reach(work, slug)
            assert [account.username for account in usage.ending(work, within, limit=5)] == names
            assert sum(usage.endings_by_week(work, within).values()) == len(names)
