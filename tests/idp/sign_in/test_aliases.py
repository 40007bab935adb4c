"""The names by which a guest signs in, and what they reveal."""

import time
from collections import Counter
from types import SimpleNamespace

import pytest

from tests.support.scim_client import Client, user
from tests.support.sign_in_names import owner, store
from tests.support.site import PASSWORD, go_through, in_days
from tests.support.slapd import DIRECTORY_PASSWORD, Slapd, person
from vho.core.actors import COMMAND
from vho.core.bulkheads import Bulkhead, TooManyPasswords
from vho.people.accounts import accounts
from vho.people.authentication import authentication
from vho.people.throttling import throttles
from vho.provisioning.directory import sync

ALIAS, ADDRESS = "kő.anna@example.org", "Pelda.A@example.net"
OTHER_PASSWORD = "another password altogether"


def causes(site):
    return [(row.username, row.details["cause"]) for row in site.rows("audit") if "cause" in row.details]


@pytest.fixture
def attempt(site):
    site.person("anna2", mail=ADDRESS), site.person("bela", password=OTHER_PASSWORD)
    store(site, "anna2", alias=ALIAS), store(site, "bela", alias="anna2@vho.example.org")

    def attempt(name, password=PASSWORD, **browser):
        return go_through(site.visitor(**browser).get(f"{site.url}/account"), name, password)

    return attempt


@pytest.mark.postgres
def test_every_spelling_signs_in_and_no_other(site, attempt):
    for name in (" KO\u030b.Anna@Example.org ", "anna2", "anna2@vho.example.org", "pelda.a@example.net"):
        assert f"Also signs you in {ADDRESS.lower()} {ALIAS}" in attempt(name).words
    for name in (
        *("kő.anna", "EXAMPLE\\Kő.Anna", "example.org \\ kő.anna", "UNI\\kő.anna", "kő.anna @ example. org"),
        *("\u200bPELDA. a@example.net\xa0", f"Anna <{ADDRESS}>", "anna 2"),
    ):
        assert owner(site, name) == "anna2", name
    wrong = attempt(ALIAS, "wrong")
    for number, name in enumerate(
        (
            *("anna2@example.org", "nobody@example.org", f"{ALIAS}\0", "pelda.a", "kő", "%", "@", "\\", ""),
            *("OTHER\\kő.anna", "ORG\\kő.anna", "\\kő.anna", "EXAMPLE\\pelda.a", f"EXAMPLE\\{ALIAS}"),
        )
    ):
        page = attempt(name, address=f"198.51.100.{number}")
        assert (page.status, page.words) == (wrong.status, wrong.words), name


@pytest.mark.parametrize("sent", ["APelda", "CAMPUS\\APelda"])
def test_a_scim_login_without_a_domain_signs_in_in_every_form(site, sent):
    site.organisation(scope="uni.vho.example.org", mail_domains=["campus.example"])
    site.person("apelda", "museum")
    Client(site).add(user(userName=sent))
    for name in "UNI\\apelda", "CAMPUS\\apelda", "apelda@campus.example":
        assert owner(site, name) == "anna.pelda", name


def test_an_address_signs_in_only_while_it_is_verified(site, attempt):
    store(site, "anna2", mail_verified_by=None)
    assert attempt(ADDRESS).errors
    assert f"Also signs you in {ALIAS} " in attempt("anna2").words


def test_a_shared_address_is_nobodys_until_one_account_is_left_in_use(site, attempt):
    site.person("invited", mail=ADDRESS, password=None), site.person("typo", mail=ADDRESS, mail_verified=False)
    assert owner(site, ADDRESS) == "anna2"
    site.person("twin", "museum", mail=ADDRESS.lower())
    assert attempt(ADDRESS).errors and causes(site) == [(None, "unknown_username")]
    assert f"Also signs you in {ALIAS} " in attempt("anna2").words
    store(site, "anna2", expires_on=in_days(site, -1))
    assert owner(site, ADDRESS) == "twin"


def test_nobody_takes_anothers_name_by_choosing_their_own(site):
    site.organisation("uni", mail_domains=["uni.example"])
    site.person("anna", mail="anna@example.net"), site.person("rival", "museum")
    store(site, "anna", alias="apelda@uni.example")
    for taken in "anna@vho.example.org", "apelda@uni.example":
        store(site, "rival", mail=taken)
        assert owner(site, taken) == "anna"
    store(site, "rival", alias="anna@example.net")
    assert owner(site, "anna@example.net") == owner(site, "anna") == "anna"


def test_a_login_of_two_directories_goes_to_neither_until_its_domain_is_given(site, tmp_path):
    site.person("anna")
    with (
        Slapd(tmp_path / "one", [person("anna"), person("cili")]) as one,
        Slapd(tmp_path / "two", [person("anna", userPassword=OTHER_PASSWORD)]) as two,
    ):
        for server, org, domain in (one, "uni", "ad.north.example"), (two, "museum", "south.example"):
            sync.sync(site.runtime, COMMAND, server.connect(site, org, login_domain=domain).id)
        for name, password, host in (
            ("NORTH\\Anna", DIRECTORY_PASSWORD, "Example uni"),
            ("south\\anna", OTHER_PASSWORD, "Example museum"),
            ("anna@south.example", OTHER_PASSWORD, "Example museum"),
        ):
            assert host in go_through(site.visitor().get(f"{site.url}/account"), name, password).words
    # Both servers are down, so a password that was sent to one would get a 503.
    for name, status in ("EXAMPLE\\anna", 200), ("SOUTH\\cili", 200), ("anna", 200), ("EXAMPLE\\cili", 503):
        assert site.visitor().get(f"{site.url}/account").submit(username=name, password="x").status == status


def test_a_bare_login_works_only_while_it_is_one_persons(site, attempt):
    store(site, "bela", alias="kő.anna@museum.example")
    assert [owner(site, name) for name in ("kő.anna", "MUSEUM\\kő.anna", ALIAS)] == [None, "bela", "anna2"]


@pytest.mark.postgres
def test_all_names_of_an_account_share_one_count(site, attempt, clock):
    for name in ("anna2", ALIAS, "anna2@vho.example.org", ADDRESS, "EXAMPLE\\kő.anna"):
        wrong = attempt(name, "wrong")
    assert [attempt(name).words for name in ("anna2", ALIAS, ADDRESS)] == [wrong.words] * 3
    assert "or there have been too many attempts" in wrong.errors["password"]
    assert "use a browser in which you have signed in before, set a new password" in wrong.words
    assert causes(site) == [("anna2", "wrong_password")] * 5 + [("anna2", "rate_limited")] * 3
    assert not site.rows("sessions")
    clock.advance(seconds=30)
    assert attempt(ADDRESS).heading == "Your account"


@pytest.mark.parametrize("places", [1, 30], ids=["backoff", "hourly"])
def test_a_wait_under_one_name_tells_nothing_of_another(site, attempt, places):
    for number in range(max(places, throttles.FREE_FAILURES)):
        attempt("anna2", "wrong", address=f"198.51.100.{number % places}")
    stories = []
    for name in ADDRESS, ALIAS, "bela@example.org", "nobody@example.net":
        form = site.visitor(address="198.51.100.0").get(f"{site.url}/account")
        with site.statements() as statements:
            pages = [form.submit(username=name, password=PASSWORD) for _again in range(6)]
        stories.append(
            ([(one.status, one.words, one.headers.get("Retry-After")) for one in pages], Counter(statements))
        )
    assert stories == [stories[0]] * 4
    assert [status for status, *_rest in stories[0][0]] == [200] * 5 + [429]


def test_a_trusted_browser_is_told_of_the_shared_wait(site, attempt):
    own = attempt("anna2").visitor
    pages = [
        own.get(f"{site.url}/sign-in").submit(username=name, password="x") for name in ("anna2", ALIAS, ADDRESS) * 2
    ]
    assert [page.status for page in pages] == [200] * 5 + [429]


@pytest.mark.parametrize("way_out", ["help desk", "new password"])
def test_a_wait_under_any_name_is_seen_and_lifted(site, attempt, way_out):
    for name in [ADDRESS] * 5 + ["EXAMPLE\\kő.anna"] * 5:
        attempt(name, "wrong")
    assert attempt(ADDRESS).status == attempt(ALIAS).status == 429
    if way_out == "help desk":
        with site.runtime.writing(COMMAND) as work:
            authentication.lift_lockout(work, accounts.find(work, "anna2"))
    else:
        site.visitor().get(site.link("anna2")).submit(password=PASSWORD, password_again=PASSWORD)
    assert attempt(ADDRESS).heading == attempt(ALIAS).heading == "Your account"


def test_guesses_at_one_name_lock_no_address_that_begins_with_it(site, attempt):
    for number in range(30):
        attempt("pelda.a", "wrong", address=f"198.51.100.{number}")
    assert (attempt("pelda.a").status, attempt(ADDRESS).heading) == (429, "Your account")


def test_an_account_over_its_limit_is_not_asked_of_its_directory_and_no_refusal_is_quicker(site, slapd):
    def refused(name):
        form, began = site.visitor().get(f"{site.url}/account"), time.monotonic()
        assert form.submit(username=name, password="wrong").status == 200
        return time.monotonic() - began

    sync.sync(site.runtime, COMMAND, slapd.connect(site).id)
    store(site, "anna", mail=ADDRESS, mail_verified_by="link")
    times = [refused(name) for name in ["nobody"] + ["anna"] * 5]
    slapd.stop()
    assert min(*times, refused(ADDRESS)) >= authentication.DIRECTORY_SECONDS


def test_a_refusal_waits_in_a_passwords_slot_and_a_right_password_does_not_wait(site, slapd, monkeypatch):
    def sleep(_seconds):
        with pytest.raises(TooManyPasswords), site.runtime.bulkheads.passwords.slot():
            pass
        slept.append(site.runtime.engine.pool.checkedout())

    slept = []
    sync.sync(site.runtime, COMMAND, slapd.connect(site).id)
    monkeypatch.setattr(site.runtime.bulkheads, "passwords", Bulkhead(1, refusal=TooManyPasswords))
    monkeypatch.setattr(authentication, "time", SimpleNamespace(monotonic=time.monotonic, sleep=sleep))
    for password in "wrong", DIRECTORY_PASSWORD:
        page = go_through(site.visitor().get(f"{site.url}/account"), "anna", password)
    assert (page.heading, slept) == ("Your account", [0])
