import unicodedata
from dataclasses import replace

import pytest

from tests.support.site import PASSWORD, at_once
from vho.core.actors import NOBODY
from vho.core.errors import InvalidInput
from vho.core.settings import Settings
from vho.people.authentication.authentication import authenticate
from vho.people.credentials import passwords

PERSONAL = ("kovacsneanna", "Anna", "Szentgyörgyvölgyi", None, "anna@example.org")


@pytest.fixture(scope="module")
def settings():
    return Settings(base_url="https://vho.example.org", scope="vho.example.org")


@pytest.mark.parametrize(
    ("password", "reason"),
    [
        ("", "12 characters or more"),
        ("xK9#mq2!vLp", "12 characters or more"),
        (unicodedata.normalize("NFD", "őxűqázéwí"), "12 characters or more"),
        ("xK9#mq2!vLp " * 86, "1024 characters or fewer"),
        ("aaaaaaaaaaaaaaaa", "repeats"),
        (" " * 20, "repeats"),
        ("abcdefghijklmnop", "runs"),
        ("password1234", "common"),
        ("Jelszó123456", "common"),
        ("kovacsneanna1", "your name"),
        ("Szentgyörgyvölgyi1", "your name"),
        ("Szentgyörgyvölgyi Anna 1990", "your name"),
        ("anna@example.org", "your name"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_a_weak_password_is_refused_with_the_reason(settings, password, reason):
    with pytest.raises(InvalidInput, match=reason):
        passwords.accept(settings, password, PERSONAL)


@pytest.mark.parametrize(
    "password",
    [
        PASSWORD,
        "tűzhely őszi körte hajó",
        "冬天的火车站没有人等我回家吃饭",
        "plum 190284\ntractor\0glass",
        "savannah plum tractor glass",
    ],
    ids=ascii,
)
def test_a_good_password_is_hashed_with_argon2id_and_typed_either_way(settings, password):
    stored = passwords.accept(settings, password, PERSONAL)
    assert stored.startswith("$argon2id$v=19$m=19456,t=2,p=1$")
    assert passwords.verify(settings, stored, unicodedata.normalize("NFD", password))
    assert not passwords.verify(settings, stored, password[:-1])


def test_people_who_choose_at_once_are_each_judged_by_their_own_names(settings):
    names = [f"{start}qzvholmwyrtkuxbep" for start in "abcdefgh"]
    outcomes = at_once(lambda name: passwords.accept(settings, name * 4, [name]), names)
    assert all(isinstance(outcome, InvalidInput) for outcome in outcomes)


def test_a_hash_is_renewed_at_its_next_use_after_the_cost_has_changed(site):
    site.person()
    costlier = site.runtime.settings.passwords.model_copy(update={"memory_kib": 16})
    runtime = replace(site.runtime, settings=site.runtime.settings.model_copy(update={"passwords": costlier}))
    for _twice in range(2):
        authenticate(runtime, NOBODY, "anna", PASSWORD, browser=None)
        assert "m=16," in site.rows("people")[0].password_hash
