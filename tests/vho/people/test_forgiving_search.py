"""The other spellings that a search finds, and the near matches that it only suggests."""

import json

import pytest

from tests.support.cohorts import add_cohort, enrol
from tests.support.plans import Desk, row
from vho.core.actors import COMMAND, Actor, Grant, Role
from vho.people.accounts import search
from vho.people.lifecycle import migration
from vho.people.listing import listing, near_matches
from vho.people.listing.listing import PeopleQuery

pytestmark = pytest.mark.postgres

ESI = "urn:schac:personalUniqueCode:hu:example.org:Neptun:2027%2F0815"
PEOPLE = {
    "p1": ("Jürgen", "Weiß", {"mail": "jw@uni.example", "attributes": {"niifPersonOrgID": ["AB12CD"]}}),
    "p2": ("Lena", "Müller", {"mail": "x.jw@uni.example", "attributes": {"schacPersonalUniqueCode": [ESI]}}),
    "p3": ("Goetz", "Schroeder", {}),
    "p4": ("Omar", "Al-Rashid", {}),
    "p5": ("Noor", "Alsayed", {}),
    "p6": ("Piet", "van der Berg", {}),
    "p7": ("Seán", "O\u02bcBrien", {}),
    "p8": ("Michael", "Herr", {}),
    "p9": ("Ольга", "Иванова", {}),
    "pa": ("Lena", "Miller", {}),
    "pb": ("Li", "Wu", {}),
}
MATCHES = {
    "p1": "Weiß, Jürgen | Weiss,Juergen | Dr. Weiss | Dr.Weiß | Prof. Dr.-Ing. J. Weiss, PhD | Herr Weiss"
    " | WEISS - JURGEN"
    ' | “Weiß” | <jw@uni.example> | "Weiß, J." <JW@uni.example>; | Papa <jw@uni.example> | jw@uni.example,'
    " | mailto:jw@uni.example?subject=Hi | Weiss [mailto:jw@uni.example] | ab12cd | AB12 CD | p1@vho.example.org",
    "p2": f"Mueller | Muller | Müller | Mu\u0308ller | muel | 2027/0815 | 20270815 | {ESI}",
    "p3": "Schröder | Götz Schröder | schroeder",
    "p4": "alrashid | Al Rashid | al\u2013rashid | Rashid | Omar AlRashid",
    "p5": "Al-Sayed | Noor Al Sayed",
    "p6": "vanderberg | Berg, Piet van der | Vander Berg",
    "p7": "O'Brien | OBrien | o brien | O’Brien | O`Brien",
    "p8": "Michael Herr | Herr",
    "p2 p1": "A <jw@uni.example>, B <x.jw@uni.example>",
    "": "Lena Herr | Michal | Weis Jorgen | jw@library.example | urn:schac | neptun",
}
NEAR = {
    "p1": "Waiss | Wiess | Weisss | Jürgen Wess | Dr. Jurgn Weis | jw@uni.exmaple | Jürgen Weiß <private@home.example>"
    " | Jürgen Karl Weiß | Weib",
    "p3": "Schroder | Gotz Schroder",
    "p4": "Al-Rashd Omar | Alrashed | Al Rashed",
    "p8": "Michal",
    "p9": "Ивонова",
    "pa p2": "Moller | Lina Moller",
    "pa": "Müller",
    "pb": "Li Wo | Wu Lu | Lii Wu",
    "": "Wo | Wxyss | exmple | Orgs | jw@library.example | AB12CE | Weiss | % | \0",
}


@pytest.fixture
def people(site):
    for username, (given_name, surname, details) in PEOPLE.items():
        site.person(username, password=None, given_name=given_name, surname=surname, **details)


def cases(table):
    return {typed: found.split() for found, every in table.items() for typed in every.split(" | ")}


def matching(site, words):
    with site.runtime.reading(COMMAND) as work:
        found = [account.username for account in listing.people(work, PeopleQuery(words=words))]
        assert listing.count(work, PeopleQuery(words=words)) == len(found)
        return found


def near(site, words, actor=COMMAND, **filters):
    with site.runtime.reading(actor) as work:
        return [one.username for one in near_matches.find(work, PeopleQuery(words=words, **filters), limit=10)]


@pytest.mark.usefixtures("people")
@pytest.mark.parametrize("limit", [0, 200], ids=["scanning", "by the index"])
def test_other_spellings_match_and_slips_are_only_near(site, monkeypatch, limit):
    monkeypatch.setattr(search, "RARE", limit)
    monkeypatch.setattr(search, "COMMON", limit)
    assert {typed: matching(site, typed) for typed in cases(MATCHES)} == cases(MATCHES)
    assert {typed: near(site, typed) for typed in cases(NEAR)} == cases(NEAR)


def test_the_nearest_come_first(site):
    for username, name in {"two": "Anne Barta", "one": "Anna Borta", "none": "Anna Berta"}.items():
        site.person(username, password=None, given_name=name.split()[0], surname=name.split()[1])
    assert near(site, "Anna Berta") == ["one", "two"]


def test_near_matches_keep_to_the_actors_organisations_and_to_the_cohort(site):
    cohort = add_cohort(site)
    member = enrol(site, cohort, "member", surname="Müller", password=None)
    site.person("other", surname="Müller", password=None)
    site.person("stranger", "museum", surname="Müller", password=None)
    desk = Actor(name="desk", grants=frozenset({Grant(Role.HELPDESK, member.organisation_id)}))
    assert near(site, "Miller") == ["other", "stranger", "member"]
    assert near(site, "Miller", desk) == ["other", "member"]
    assert near(site, "strangre@example.org") == near(site, "Miller", organisation=site.organisation("museum"))
    assert near(site, "strangre@example.org", desk) == []
    assert near(site, "Miller", desk, cohort_id=cohort.id) == ["member"]
    with site.runtime.reading(desk) as work:
        searches = (listing.PeopleQuery(words=typed, cohort_id=cohort.id) for typed in ("Mueller", "Miller"))
        assert [listing.count(work, query) for query in searches] == [1, 0]


def test_the_key_from_an_imported_file_is_a_near_match(site):
    desk = Desk(site)
    desk.apply(desk.draft(row(external_id="S-4711")))
    assert near(site, " s-4711") == ["anna.minta"]


def test_a_login_at_their_institution_is_a_near_match(site):
    account = site.person()
    with site.runtime.writing(COMMAND) as work:
        migration.unchecked_set_alias(work, account, "xy@campus.example")
    assert [near(site, typed) for typed in ("XY@campus.example", "campus\\xy", "xy")] == [["anna"]] * 3


def test_the_command_lists_near_matches_when_nobody_matches_but_gives_a_script_none_unasked(site, vho):
    for username in ("müller", "miller"):
        site.person(username.replace("ü", "u"), surname=username, password=None)

    def listed(*options):
        said = vho("user", "list", "--json", "--search", *options)
        return [(one["username"], one.get("near")) for one in json.loads(said.stdout)], "near matches" in said.stderr

    assert listed("Mueller", "--near") == ([("muller", None)], False)
    assert listed("Moller", "--near") == ([("miller", True), ("muller", True)], True)
    assert listed("Moller") == listed("Moller", "--near", "--status", "active") == ([], False)
    table = vho("user", "list", "--search", "Moller")
    assert ("miller" in table.stdout, "near matches" in table.stderr) == (True, True)
