"""What a search for people finds."""

import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.instances import make_template
from tests.support.site import Site
from vho.core.actors import COMMAND
from vho.operations.instance import open_runtime
from vho.people.accounts import accounts, search
from vho.people.assurance import email_trust
from vho.people.lifecycle import lifecycle
from vho.people.lifecycle.details import Details
from vho.people.listing import listing

pytestmark = pytest.mark.postgres

PEOPLE = {
    "akovacs": {"given_name": "Anna Mária", "surname": "Kovács-Nagy", "mail": "anna.k@mail.example.net"},
    "b_kovacs": {"given_name": "Béla", "surname": "Kovács", "mail": "k.anna@mail.example.net"},
    "sean": {"given_name": "Seán", "surname": "O’Brien", "display_name": "Dr. Jack O’Brien"},
    "olga": {"given_name": "Ольга", "surname": "Иванова", "mail": "olga+vho@example.com"},
}
FOUND = {
    "kovacs": ["b_kovacs", "akovacs"],
    "KOVÁ": ["b_kovacs", "akovacs"],
    "nagy": ["akovacs"],
    "kovacs-nagy": ["akovacs"],
    "maria  kovacs": ["akovacs"],
    "bela nagy": [],
    "ovacs": [],
    "o'brien": ["sean"],
    "brien jack": ["sean"],
    "иван": ["olga"],
    "b_kovacs": ["b_kovacs"],
    "akovacs@vho.example.org": ["akovacs"],
    "anna.k@mail.example.net": ["akovacs"],
    "olga+vho@example.com": ["olga"],
    "example.net": ["b_kovacs", "akovacs"],
    "@example.com": ["olga"],
    "@example.net": [],
    "anna@": ["b_kovacs"],
    "%": [],
    "k_vacs": [],
    "nagy\0\U0010ffff": ["akovacs"],
    ",": [],
    "<>": [],
    "\uff9e": [],
    "urn:%20": [],
    " ": ["b_kovacs", "akovacs", "sean", "olga"],
}


def found(site, words):
    with site.runtime.reading(COMMAND) as work:
        usernames = [account.username for account in listing.people(work, listing.PeopleQuery(words=words))]
        assert listing.count(work, listing.PeopleQuery(words=words)) == len(usernames)
        return usernames


def words_kept(site):
    return {row.word.removeprefix(search.NAME_MARK) for row in site.rows("search_words")}


@pytest.mark.parametrize(("rare", "common"), [(0, 0), (0, 2), (200, 5000)])
def test_words_are_found_by_their_beginnings_however_common_they_are(site, monkeypatch, rare, common):
    monkeypatch.setattr(search, "RARE", rare)
    monkeypatch.setattr(search, "COMMON", common)
    for username, details in PEOPLE.items():
        site.person(username, password=None, **details)
    assert {words: found(site, words) for words in FOUND} == FOUND


def test_the_words_follow_each_change_and_go_with_the_person(site, runtime):
    account, principal_name = site.person("guest", mail="old@example.net"), {"guest", "vho", "example", "org"}
    assert words_kept(site) == {*principal_name, "anna", "pelda", "old", "net"}
    with runtime.writing(COMMAND) as work:
        for surname in ("Minta", "Példa", "Próba"):
            lifecycle.edit(work, accounts.by_id(work, account.id), Details(given_name="Anna", surname=surname))
        email_trust.unchecked_mark_verified(work, account, "new@example.com")
    assert words_kept(site) == {*principal_name, "anna", "proba", "new", "com"}
    assert [found(site, words) for words in ("proba new@", "pelda", "old")] == [["guest"], [], []]
    with runtime.writing(COMMAND) as work:
        lifecycle.edit(work, accounts.by_id(work, account.id), Details(surname="Utolsó"))
        lifecycle.erase(work, account)
    assert words_kept(site) == set()


def test_a_manager_counts_only_their_own_people(site):
    appoint(site, "mara")
    for number in range(52):
        site.person(f"guest{number}", "museum" if number == 0 else "uni", password=None)
    assert "51 people" in sign_in_as(site, "mara").get(f"{site.url}/admin/people?q=pelda").words


def test_a_name_that_folding_makes_very_long_is_stored(site):
    site.person(surname="㌖" * 127, given_name="ﷺ" * 127)
    assert found(site, "㌖") == ["anna"]


def test_a_database_that_sorts_in_hungarian_finds_half_a_letter(postgres, tmp_path):
    """There “cs” is one letter, which comes after everything that begins with “c”."""
    postgres.execute("CREATE DATABASE hungarian TEMPLATE template0 LOCALE_PROVIDER icu ICU_LOCALE 'hu'")
    site = Site(open_runtime(make_template(tmp_path, database_url=postgres.url("hungarian"))))
    site.person(password=None, surname="Kovács")
    assert found(site, "kovac") == ["anna"]
    site.runtime.engine.dispose()
