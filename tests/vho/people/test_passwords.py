import unicodedata
from dataclasses import replace

import pytest

from tests.support.authenticator import give_app, session_of
from tests.support.site import PASSWORD, at_once
from vho.core.actors import COMMAND, NOBODY
from vho.core.errors import InvalidInput
from vho.core.settings import Settings
from vho.people.accounts import accounts
from vho.people.authentication import self_service
from vho.people.authentication.authentication import authenticate
from vho.people.credentials import passwords
from vho.people.mfa.reauthentication import ReauthenticationRequired, SessionRevoked

NEW = "kilenc sárga gőzmozdony"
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


def signed_in(site, username="anna"):
    with site.runtime.reading(COMMAND) as work:
        return session_of(work, accounts.find(work, username))


def prepare(site, session, current=PASSWORD, new=NEW):
    runtime, account = site.runtime, session.account
    return self_service.prepare_password_change(runtime, NOBODY, account, current=current, new=new, browser=None)


def test_a_change_needs_the_current_password_and_another_new_one(site):
    site.person(password=NEW)
    for current, new, reason in [
        ("", PASSWORD, "Enter your current"),
        (PASSWORD, PASSWORD, "not your current"),
        (NEW, NEW, "differs"),
        (NEW, unicodedata.normalize("NFD", NEW), "differs"),
    ]:
        with pytest.raises(InvalidInput, match=reason):
            prepare(site, signed_in(site), current, new)


def test_a_checked_password_counts_once_and_for_its_own_account(site):
    site.person(), site.person("bela")
    session = signed_in(site)
    change, bela = prepare(site, session), signed_in(site, "bela")
    with pytest.raises(SessionRevoked), site.runtime.writing(NOBODY) as work:
        self_service.change_password(work, bela, change)
    with site.runtime.writing(NOBODY) as work:
        self_service.change_password(work, session, change)
    for later in session, signed_in(site):
        with pytest.raises(SessionRevoked), site.runtime.writing(NOBODY) as work:
            self_service.change_password(work, later, change)


def test_an_old_session_changes_neither_password_nor_address(site, mail_server, clock):
    site.person(), site.person("bela")
    give_app(site.runtime, "anna")
    with_factor, without = signed_in(site), signed_in(site, "bela")
    clock.advance(minutes=15)
    change = prepare(site, with_factor)
    with site.runtime.writing(NOBODY) as work:
        with pytest.raises(ReauthenticationRequired):
            self_service.change_password(work, with_factor, change)
        with pytest.raises(ReauthenticationRequired):
            self_service.change_address(work, with_factor, "new@example.org", language="en", verified=change.account)
        with pytest.raises(InvalidInput, match="current_password"):
            self_service.change_address(work, without, "new@example.org", language="en", verified=None)
