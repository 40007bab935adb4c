from collections import Counter
from datetime import timedelta

import pytest
from argon2 import PasswordHasher

from tests.support.site import PASSWORD, at_once
from vho.core.actors import COMMAND, Actor
from vho.models.people import Throttle
from vho.people.accounts import accounts
from vho.people.authentication.authentication import WrongCredentials, authenticate, lift_lockout
from vho.people.throttling.rate_limits import Throttled
from vho.support.diagnosis import account as account_findings

CAMPUS = "198.51.100.1"


def form(site, address="192.0.2.1"):
    return site.visitor(address=address).get(f"{site.url}/account")


def guess(site, address, username="anna", password="a wrong guess", browser=None):
    """Whether the password was looked at."""
    try:
        authenticate(site.runtime, Actor(name="", address=address), username, password, browser=browser)
    except WrongCredentials:
        return True
    except Throttled:
        return False
    return True


def from_many(site, guesses, username="anna", network=0):
    """How many were looked at, of one guess from each of so many addresses."""
    return sum(guess(site, f"10.{network}.0.{host}", username) for host in range(guesses))


def lock(site, clock, username="anna"):
    for hour in range(3):
        assert from_many(site, 30, username, hour) == 30
        clock.advance(hours=1)


def sign_in(site, address="192.0.2.200", username="anna"):
    return form(site, address).submit(username=username, password=PASSWORD)


def mark(visitor):
    return next(cookie.value for cookie in visitor.http.cookies if cookie.name.endswith("browser"))


def diagnosis(site):
    with site.runtime.reading(COMMAND) as work:
        found = account_findings.check(work, accounts.find(work, "anna"), 0, needs_address=False)
        return " ".join(f"{one.title}. {one.advice}" for one in found)


def lift(site):
    with site.runtime.writing(COMMAND) as work:
        lift_lockout(work, accounts.find(work, "anna"))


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


def test_five_guesses_hold_back_new_browsers_at_their_own_address_only(site, regular):
    assert sum(guess(site, "192.0.2.1") for _guess in range(6)) == 5
    assert "use a browser in which you have signed in before" in sign_in(site, "192.0.2.1").errors["password"]
    assert "Where they were typed" in diagnosis(site)
    assert guess(site, "192.0.2.1", password=PASSWORD, browser=mark(regular))
    assert sign_in(site).heading == "Your account"


def test_thirty_guesses_in_an_hour_hold_back_new_browsers_everywhere(site, regular, wiki, clock):
    assert from_many(site, 29) == 29
    assert (diagnosis(site), sign_in(site).heading) == ("", "Your account")
    clock.advance(minutes=20)
    assert from_many(site, 5, network=1) == 1
    assert "Wait 40 minutes" in sign_in(site).words
    assert "came from several addresses" in diagnosis(site)
    travelling = site.visitor(address="10.0.0.1")
    travelling.http.cookies.update(regular.http.cookies)
    assert wiki.sign_on(travelling, ForceAuthn=True).status == ["Success"]
    clock.advance(minutes=40)
    assert (diagnosis(site), sign_in(site).heading) == ("", "Your account")


@pytest.mark.postgres
@pytest.mark.parametrize("way_out", ["known browser", "new password", "help desk"])
def test_ninety_guesses_in_a_row_lock_new_browsers_out_until_a_way_out_is_taken(site, regular, clock, way_out):
    lock(site, clock)
    clock.advance(days=60)
    before, held = site.rows("throttles"), sign_in(site)
    assert (held.status, site.rows("throttles")) == (429, before)
    assert "This username is locked" in held.errors["password"]
    assert "locked, after 90 wrong ones in a row. It works only in a browser" in diagnosis(site)
    if way_out == "known browser":
        assert guess(site, CAMPUS, password=PASSWORD, browser=mark(regular))
    elif way_out == "new password":
        site.visitor().get(site.link()).submit(password=PASSWORD, password_again=PASSWORD)
    else:
        lift(site)
    assert (diagnosis(site), sign_in(site).heading) == ("", "Your account")


def test_one_address_needs_a_week_to_lock_an_account(site, guest, clock):
    """Its best pace: 13 guesses as the waits allow, and then a day's rest, which clears its count."""
    start, made = clock.now, 0
    while made < 90:
        try:
            authenticate(site.runtime, Actor(name="", address=CAMPUS), "anna", "a wrong guess", browser=None)
        except WrongCredentials:
            made += 1
            clock.advance(seconds=7680 + 86400 if made % 13 == 0 else 0)
        except Throttled as held:
            clock.advance(seconds=held.wait.total_seconds())
    assert (clock.now - start).days == 7
    assert sign_in(site).status == 429


def test_an_unknown_username_is_held_back_and_locked_like_a_known_one(site, guest, clock):
    stories = []
    for username in "anna", "nobody":
        from_many(site, 30, username, 9)
        waiting = sign_in(site, username=username)
        for hour in range(3):
            clock.advance(hours=1)
            assert from_many(site, 31, username, hour) == (30, 30, 0)[hour]
        pages = waiting, sign_in(site, username=username)
        stories.append([(page.status, page.words, page.headers["Retry-After"]) for page in pages])
    assert stories[0] == stories[1]


def test_known_browsers_wait_too_and_no_password_is_checked_after_a_hundred_wrong_ones(site, regular, wiki, clock):
    others = [site.visitor(), site.visitor()]
    for other in others:
        wiki.sign_on(other)
    lock(site, clock)
    guesses = [sum(guess(site, CAMPUS, browser=mark(one)) for _guess in range(7)) for one in (regular, *others)]
    assert guesses == [5, 5, 0]
    clock.advance(days=2)
    held = regular.get(f"{site.url}/account").submit(username="anna", password=PASSWORD)
    assert "is locked after too many wrong passwords. To get in now, set a new password" in held.words
    assert "after 100 wrong ones in a row. It is refused in every browser" in diagnosis(site)
    lift(site)
    assert from_many(site, 31) == 30
    assert guess(site, CAMPUS, password=PASSWORD, browser=mark(regular)), "it is still known"


def test_a_browser_is_known_only_to_its_own_account_and_until_a_new_password(site, regular):
    site.person("bela")
    assert from_many(site, 30, "bela") == from_many(site, 30) == 30
    assert not guess(site, CAMPUS, "bela", browser=mark(regular))
    assert not guess(site, CAMPUS, browser="made-up")
    site.visitor().get(site.link()).submit(password=PASSWORD, password_again=PASSWORD)
    assert from_many(site, 30) == 30
    assert not guess(site, CAMPUS, browser=mark(regular))


@pytest.mark.postgres
@pytest.mark.settings(limits={"failures_per_address": 8})
def test_an_address_over_its_limit_gets_nothing_checked_or_stored(site, regular, clock, hashes, caplog):
    site.person("bela")
    page = form(site, CAMPUS)
    assert all(guess(site, CAMPUS, "bela", PASSWORD) for _sign_in in range(9)), "successes do not count"
    assert sum(guess(site, CAMPUS, f"user{number}") for number in range(9)) == 8
    assert caplog.text.count(f"address {CAMPUS}, passwords") == 1
    before = site.stored()
    hashes.clear()
    for minute in range(10):
        assert {page.submit(username=name, password=PASSWORD).status for name in ("bela", f"new{minute}")} == {429}
        assert "have come from one network" in diagnosis(site)
        clock.advance(minutes=1)
    assert (site.stored(), hashes, diagnosis(site)) == (before, [], "")
    assert sum(guess(site, CAMPUS, f"user{number}") for number in range(9)) == 8
    assert guess(site, CAMPUS, password=PASSWORD, browser=mark(regular))
    assert sign_in(site, username="bela").heading == "Your account"


@pytest.mark.settings(limits={"failures_per_address": 5})
def test_a_clock_that_ran_ahead_holds_nobody_back_once_it_is_right(site, guest, clock):
    clock.advance(days=730)
    assert sum(guess(site, CAMPUS) for _guess in range(6)) == 5
    clock.advance(days=-730)
    assert sign_in(site, CAMPUS).heading == "Your account"


def test_respelling_the_username_or_moving_within_an_ipv6_network_gains_nothing(site, guest):
    spellings = ["anna", "ANNA", " anna", "Anna ", "anna@vho.example.org", "aNNa", "anna@example.net"]
    assert sum(guess(site, f"2001:db8::{host}", name) for host, name in enumerate(spellings)) == 5


@pytest.mark.postgres
@pytest.mark.settings(limits={"failures_per_address": 8})
@pytest.mark.parametrize(
    ("earlier", "attempt", "checked"),
    [
        (0, lambda _number: (CAMPUS, "anna"), 5),
        (24, lambda number: (f"203.0.113.{number}", "anna"), 6),
        (0, lambda number: (f"2001:db8::{number}", f"user{number}"), 8),
    ],
    ids=["at one address", "account", "address"],
)
def test_parallel_guesses_gain_nothing(site, guest, earlier, attempt, checked):
    from_many(site, earlier)
    assert sum(at_once(lambda number: guess(site, *attempt(number)), range(12))) == checked
    assert sum(row.event == "session.sign_in_failed" for row in site.rows("audit")) == earlier + checked


@pytest.mark.postgres
def test_lifting_amid_attempts_deadlocks_nothing(site, guest):
    def act(number):
        for _again in range(8):
            guess(site, CAMPUS) if number else lift(site)

    assert at_once(act, range(6)) == [None] * 6


def test_a_browser_that_the_first_release_knew_is_still_known(site, guest, clock):
    digest, now = site.runtime.secret.digest, clock.now
    row = Throttle(key=digest("throttle", "browser old-token anna"), subject=digest("throttle", "anna"), failures=0)
    row.until, row.trusted_until, row.forget_at = now - timedelta(days=1), *[now + timedelta(days=365)] * 2
    with site.runtime.writing() as work:
        work.db.add(row)
    assert from_many(site, 31) == 30
    assert guess(site, CAMPUS, password=PASSWORD, browser="old-token")
