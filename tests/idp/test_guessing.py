from collections import Counter
from itertools import count

import pytest
from argon2 import PasswordHasher

from tests.support.site import PASSWORD, at_once
from vho.actors import Actor
from vho.people.authentication import WrongCredentials, authenticate
from vho.people.throttles import Throttled

CAMPUS = "198.51.100.1"


def form(site, address="192.0.2.1"):
    return site.visitor(address=address).get(f"{site.url}/account")


def guess(site, address, username="anna", password="a wrong guess"):
    """Whether the password was looked at."""
    try:
        authenticate(site.runtime, Actor(name="", address=address), username, password, browser=None)
    except WrongCredentials:
        return True
    except Throttled:
        return False
    return True


@pytest.fixture
def hashes(monkeypatch):
    """Notes each argon2 computation, and lets it run."""
    computed = []

    def counted(real):
        return lambda hasher, *arguments: computed.append(hasher.memory_cost) or real(hasher, *arguments)

    for name in "hash", "verify":
        monkeypatch.setattr(PasswordHasher, name, counted(getattr(PasswordHasher, name)))
    return computed


def test_known_and_unknown_usernames_get_the_same_words_for_the_same_work(site, guest, vho, hashes):
    site.person("pending", password=None)
    site.person("suspended")
    vho("user", "suspend", "suspended")
    stories = []
    for username in "anna", "nobody", "pending", "suspended", "not a username":
        page = form(site)
        hashes.clear()
        with site.statements() as statements:
            answers = [page.submit(username=username, password="a wrong guess") for _guess in range(6)]
        assert [answers[0].form_fields[name] for name in ("username", "password")] == [username, ""]
        stories.append(([(answer.status, answer.words) for answer in answers], Counter(statements), list(hashes)))
    assert stories == [stories[0]] * 5
    assert [status for status, _words in stories[0][0]] == [200] * 5 + [429]
    assert len(stories[0][2]) == 5
    assert "nobody" not in repr(site.stored())


def test_the_wait_doubles_up_to_four_hours_and_holds_the_right_password_too(site, guest, clock):
    assert all(guess(site, "192.0.2.1") for _free in range(5))
    for seconds in 30, 60, 120, 240, 480, 960, 1920, 3840, 7680, 14400, 14400:
        held = form(site).submit(username="anna", password=PASSWORD)
        assert (held.status, int(held.headers["Retry-After"])) == (429, pytest.approx(seconds, abs=1))
        clock.advance(seconds=seconds)
        assert guess(site, "192.0.2.1")
    assert "Wait 4 hours" in form(site).submit(username="anna", password=PASSWORD).words
    clock.advance(hours=4)
    assert form(site).submit(username="anna", password=PASSWORD).heading == "Your account"


@pytest.mark.parametrize("addresses", [1, 2, 20])
def test_strangers_who_take_every_guess_they_can_do_not_lock_the_guest_out(site, guest, clock, addresses):
    def strangers(minutes):
        clock.advance(minutes=minutes)
        for host in range(addresses):
            while guess(site, f"203.0.113.{host}"):
                pass

    for _round in range(16):
        strangers(30)
    guess(site, "192.0.2.1")
    strangers(1)
    assert guess(site, "192.0.2.1", password="a slip of the finger")
    assert form(site).submit(username="anna", password=PASSWORD).heading == "Your account"


def test_turns_for_new_places_are_few_for_each_and_bounded_in_all(site, guest, clock):
    assert sum(guess(site, f"203.0.113.{host}") for host in range(50)) == 30
    clock.advance(minutes=1)
    assert [sum(guess(site, f"203.0.113.{host}") for _try in range(4)) for host in range(30, 37)] == [3] * 5 + [0] * 2
    assert "Wait 24 hours" in form(site, "203.0.113.30").submit(username="anna", password=PASSWORD).words
    clock.advance(minutes=10)
    assert sum(guess(site, f"203.0.113.{host}") for host in range(37, 50)) == 2


def test_guessing_from_many_addresses_is_slowed_but_the_guests_own_browser_gets_in(site, regular, wiki, clock):
    assert sum(guess(site, f"203.0.113.{host}") for host in range(40)) == 30
    travelling = site.visitor(address="203.0.113.200")
    travelling.http.cookies.update(regular.http.cookies)
    assert wiki.sign_on(travelling, ForceAuthn=True).status == ["Success"]
    new_browser = form(site, "203.0.113.201")
    assert new_browser.submit(username="anna", password=PASSWORD).status == 429
    clock.advance(minutes=10)
    assert new_browser.submit(username="anna", password=PASSWORD).heading == "Your account"


def test_one_address_cannot_spray_usernames_nor_lock_out_its_campus(site, guest, clock):
    site.person("bela")
    assert all(guess(site, CAMPUS, password=PASSWORD) for _sign_in in range(3))
    assert sum(guess(site, CAMPUS, f"user{number}") for number in range(105)) == 100
    assert form(site, CAMPUS).submit(username="anna", password=PASSWORD).heading == "Your account"
    clock.advance(seconds=5)
    assert form(site, CAMPUS).submit(username="bela", password=PASSWORD).heading == "Your account"


def test_a_neighbour_who_keeps_the_bucket_full_does_not_lock_out_a_newcomer(site, guest, clock):
    names = (f"user{number}" for number in count())

    def crowd(seconds):
        clock.advance(seconds=seconds)
        while guess(site, CAMPUS, next(names)):
            pass

    crowd(0)
    page = form(site, CAMPUS).submit(username="anna", password=PASSWORD)
    assert "Wait 1 minute" in page.words
    crowd(60)
    assert page.submit(username="anna", password=PASSWORD).heading == "Your account"

    crowd(0)
    assert not guess(site, CAMPUS, "bela")
    crowd(60)
    assert sum(guess(site, CAMPUS, "bela") for _guess in range(5)) == 3
    held = form(site, CAMPUS).submit(username="bela", password=PASSWORD)
    assert "Wait 24 hours" in held.words
    crowd(int(held.headers["Retry-After"]))
    assert "Wait 1 minute" in form(site, CAMPUS).submit(username="bela", password=PASSWORD).words
    crowd(60)
    assert guess(site, CAMPUS, "bela")


def test_respelling_the_username_or_moving_within_an_ipv6_network_gains_nothing(site, guest):
    spellings = ["anna", "ANNA", " anna", "Anna ", "anna@vho.example.org", "aNNa", "anna@example.net"]
    assert sum(guess(site, f"2001:db8::{host}", name) for host, name in enumerate(spellings)) == 5


@pytest.mark.postgres
def test_parallel_guesses_gain_nothing(site, guest):
    assert Counter(at_once(lambda _number: guess(site, CAMPUS), range(12))) == {True: 5, False: 7}
    assert sum(row.event == "session.sign_in_failed" for row in site.rows("audit")) == 5
