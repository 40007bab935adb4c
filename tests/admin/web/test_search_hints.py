"""What the pages say beside a search's matches: near matches, erased accounts, and whom to ask."""

from urllib.parse import parse_qs

import pytest

from admin.web.listing import ticks
from tests.support.admin import appoint, sign_in_as
from tests.support.cohorts import add_cohort, enrol
from tests.support.visitor import words_of
from vho.core.actors import COMMAND
from vho.operations.jobs import unused_registrations
from vho.people.accounts import accounts
from vho.people.activation import links
from vho.people.groups import groups
from vho.people.organisations import organisations
from vho.support.diagnosis import erased

PAGES = ["/admin/diagnosis", "/admin/people"]


@pytest.fixture
def desk(site):
    appoint(site, "hedi", "helpdesk")
    return sign_in_as(site, "hedi")


def search(site, visitor, words, path="/admin/diagnosis"):
    return visitor.get(site.url + path, params={"q": words})


def section(page, name):
    return " ".join(map(words_of, page.soup.select(name)))


@pytest.mark.parametrize("path", PAGES)
def test_near_matches_stand_apart_and_addresses_tell_namesakes_apart(site, desk, path):
    for username, surname in {"lena1": "Müller", "lena2": "Müller", "lena3": "Miller"}.items():
        site.person(username, surname=surname, mail=f"{username}@home.example", password=None)
    page = search(site, desk, "Müller, Anna", path)
    assert "lena1@home.example" in page.words
    assert "lena2@home.example" in page.words
    assert [link["href"].split("/")[3] for link in page.soup.select("#near-matches a")] == ["lena3"]
    assert "lena3@home.example" in section(page, "#near-matches")


@pytest.mark.parametrize("path", PAGES)
def test_a_purged_person_is_explained_and_the_help_desk_is_told_whom_to_ask(site, clock, vho, path):
    enrol(site, add_cohort(site), "jurgen.weiss", password=None)
    site.person("jurgen.weisz", "museum", password=None)
    site.person("weiss.jurgen")
    for username in ("jurgen.weiss", "jurgen.weisz"):
        site.link(username)
    clock.advance(days=100)
    unused_registrations.purge(site.runtime)
    vho("user", "delete", "weiss.jurgen", "--yes")
    for username, role, org in ("hedi", "helpdesk", "uni"), ("mara", "manager", "uni"), ("max", "manager", "museum"):
        appoint(site, username, role, org)
    page = search(site, sign_in_as(site, "hedi"), "Jürgen Weiß", path)
    deleted, purged = map(words_of, page.soup.select("#erased li"))
    assert all(words in purged for words in ("jurgen.weiss", "Purged on", "never activated", "Erasmus, spring"))
    assert all(words in deleted for words in ("weiss.jurgen", "Erased on", "The operator, by command"))
    assert [link["href"] for link in page.soup.select("#managers a")] == ["mailto:mara@example.org"]
    as_manager = search(site, sign_in_as(site, "mara"), "Jürgen Weiß", path)
    assert (len(as_manager.soup.select("#erased li")), section(as_manager, "#managers")) == (2, "")


@pytest.mark.postgres
def test_an_erased_account_is_found_by_what_its_username_holds(site, vho):
    for username in ("jurgen.muller2", "omar.al-rashid", "olga.ivanova", "anna", "back"):
        site.person(username, password=None)
        vho("user", "delete", username, "--yes")
    site.person("back", password=None)
    wanted = {
        "jurgen.muller2": ["Dr. Mueller", "Müller, Jürgen Karl", "Jürgen Miller", "jurgen.muller2"],
        "omar.al-rashid": ["alrashid", "Al Rashid", "Omar <omar@home.example>"],
        "olga.ivanova": ["Иванова"],
        "anna": ["anna@vho.example.org", "Anna"],
        "": ["anna@library.example", "Anna Nagy", "back", "%", "ur", ""],
    }
    with site.runtime.reading(COMMAND) as work:
        for username, searches in wanted.items():
            for typed in searches:
                assert " ".join(one.username for one in erased.find(work, typed, limit=5)) == username, typed


def test_no_link_is_offered_for_an_account_that_the_operator_holds(site, desk):
    account = site.person(password=None)
    with site.runtime.writing(COMMAND) as work:
        accounts.lock(work, account).held_at = work.now
    page = desk.get(f"{site.url}/admin/people/anna/diagnosis")
    assert str(links.ON_HOLD) in page.words
    assert not page.soup.select(".finding a")


def test_an_address_that_two_accounts_share_is_noted(site, desk):
    url, noted = f"{site.url}/admin/people/anna/diagnosis", "They cannot sign in with their e-mail address"
    site.person()
    assert noted not in desk.get(url).words
    site.person("twin", mail="anna@example.org")
    assert noted in desk.get(url).words


def test_a_groups_searches_offer_near_matches_of_its_own(site, manager):
    with site.runtime.writing(COMMAND) as work:
        group = groups.add(work, organisations.find(work, "uni"), "Readers")
    for username in ("lena", "outsider"):
        site.person(username, surname="Müller", password=None)
    path = f"/admin/groups/{group.id}"
    offered = manager.get(f"{site.url}{path}/members/new").submit("search", q="Miller")
    assert section(offered, ".choice").count("Near match") == 2
    assert not offered.soup.select(".choice input[checked]")
    manager.get(f"{site.url}{path}/members/new").submit("Add to the group", usernames="lena")
    page = search(site, manager, "Miller", path)
    assert "outsider" not in page.words
    found = page.follow(words_of(page.soup.select_one("#near-matches a")))
    assert [box["value"] for box in found.soup.select("input[name=members]")] == ["lena"]


def test_a_cohort_offers_near_matches_among_its_members(site, manager):
    enrol(site, cohort := add_cohort(site), "lena", surname="Müller", password=None)
    site.person("outsider", surname="Müller", password=None)
    ticked = ticks.pack({enrol(site, cohort, "bela", password=None).id})
    page = manager.get(f"{site.url}/admin/cohorts/{cohort.id}", params={"q": "Miller", "ticks": ticked})
    assert parse_qs(page.soup.select_one("#near-matches a")["href"][1:])["ticks"] == [ticked]
    assert "lena@example.org" in section(page, "#near-matches")
    assert "outsider" not in page.words


@pytest.mark.postgres
def test_odd_searches_are_answered(site, desk):
    odd = [
        "\0@\0.ab",
        "<a%00@b.cd>",
        "<%ff@b.cd>",
        "urn:",
        "urn:%00",
        "\u0301",
        "\uff9e",
        "'\u02bc",
        "a\\",
        "(*",
        "ﷺ" * 256,
    ]
    for typed in (*odd, "Dr.", "a " * 200, " ".join(["щö" * 14] * 8), "x" * 60 + "@b.cd", "<b>é@é.éé</b>"):
        page = search(site, desk, typed)
        assert (page.status, page.soup.select("main b")) == (200, []), typed


def test_someone_whom_a_filter_hides_is_shown_and_not_sent_to_be_registered_again(site, desk):
    cohort = add_cohort(site)
    for username, org in {"lena": "uni", "stranger": "museum"}.items():
        site.person(username, org, surname="Müller", password=None)
    for query, name in {
        "q=Mueller&status=active": "#filtered-out",
        f"q=Mueller&cohort={cohort.id}": "#filtered-out",
        f"q=Miller&cohort={cohort.id}": "#near-matches",
    }.items():
        page = desk.get(f"{site.url}/admin/people?{query}")
        assert [link["href"] for link in page.soup.select(f"{name} a")] == ["/admin/people/lena"], query
        assert "register" not in page.words


def test_a_vain_search_says_how_far_back_it_looked(site, desk):
    page = search(site, desk, "Nobody Known")
    assert "erased in the last 180 days" in page.words
    assert "There is no manager at present" in section(page, "#managers")


def test_a_finding_that_needs_a_manager_names_those_in_office(site, desk, vho):
    site.person()
    for username in ("mara", "gone"):
        appoint(site, username)
    for username in ("anna", "gone"):
        vho("user", "suspend", username)
    url = f"{site.url}/admin/people/anna/diagnosis"
    assert [link.text for link in desk.get(url).soup.select(".managers a")] == ["mara@example.org"]
    assert "Mara Admin" in section(desk.get(url), ".managers")
    assert "Mara Admin" in section(desk.get(f"{site.url}/admin/people/anna"), ".managers")
    assert not sign_in_as(site, "mara").get(url).soup.select(".managers")
