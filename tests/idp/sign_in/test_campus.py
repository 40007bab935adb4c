"""A crowd behind one address, at the default limits."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.site import PASSWORD
from vho.core.actors import COMMAND, Actor
from vho.core.errors import InvalidInput
from vho.people.activation import letters
from vho.people.authentication.authentication import WrongCredentials, authenticate
from vho.people.throttling.rate_limits import Throttled

CAMPUS = Actor(name="", address="198.51.100.1")
GUESTS, TYPOS = 300, 124


@pytest.mark.postgres
def test_300_guests_with_124_typos_all_get_in(site):
    names = [site.person(f"guest{number}", terms=False).username for number in range(GUESTS)]
    clumsy = random.Random(1).choices(names, k=TYPOS)

    def arrive(name):
        for typo in range(clumsy.count(name)):
            with pytest.raises(WrongCredentials):
                typed = (name, PASSWORD[:-1]) if typo % 2 == 0 else (f"{name}x", PASSWORD)
                authenticate(site.runtime, CAMPUS, *typed, browser=None)
        return authenticate(site.runtime, CAMPUS, name, PASSWORD, browser=None).username

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(arrive, names)) == names
    assert sum(row.event == "session.sign_in_failed" for row in site.rows("audit")) == TYPOS


def test_a_right_letter_code_works_until_a_thousand_wrong_ones_have_come_in_ten_minutes(site, clock):
    account = site.person(password=None)
    with site.runtime.writing(COMMAND) as work:
        letter = letters.issue(work, account)
    with site.runtime.writing(CAMPUS) as work:
        for wrong in range(1000):
            if wrong in (21, 999):
                assert letter.link.url.endswith(letters.redeem(work, letter.code))
            assert isinstance(letters.redeem(work, f"{wrong:012}"), InvalidInput)
        with pytest.raises(Throttled):
            letters.redeem(work, letter.code)
    with pytest.raises(WrongCredentials):
        authenticate(site.runtime, CAMPUS, "nobody", "passwords are counted apart", browser=None)
    clock.advance(minutes=10)
    with site.runtime.writing(CAMPUS) as work:
        assert letter.link.url.endswith(letters.redeem(work, letter.code))
