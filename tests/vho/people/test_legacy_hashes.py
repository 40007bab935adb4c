import hashlib
import time
from base64 import b64encode

import bcrypt
import pytest
from sqlalchemy import update

from tests.support.site import go_through
from vho.core.actors import COMMAND
from vho.core.errors import BadValue
from vho.models.people import Person
from vho.people.credentials import legacy_hashes, passwords

ARGON2 = "$argon2i$v=19$m=4096,t=3,p=1$c2FsdHNhbHQ$DKlexoEJUoZTmkAAC3SaMWk30El9/RvVhlqGo6afIng"
BCRYPT = "$2a$06$abcdefghijklmnopqrstuuxLa0AkDDSrQ9VwNnETzOsObiucpMYgC"
SSHA = "{SSHA}DkMTwBl+a/3DQTxCYEApdUtNXGgdUac3"


def b64(data):
    return b64encode(data).decode()


def salted(name, salt, password="secret"):
    return b64(hashlib.new(name, password.encode() + salt).digest() + salt)


# The first ten are the examples in OpenLDAP's guide and READMEs.
OF_SECRET = [
    SSHA,
    "{SHA}5en6G6MezRroT3XKqkdPOmY/BfQ=",
    "{MD5}Xr4ilOzQ4PCOq3aQ0qbuaQ==",
    "{SMD5}4QWGWZpj9GCmfuqEvm8HtZhZS6E=",
    "{SHA256}K7gNU3sdo+OL0wNhqoVWhr3g6s1xYv72ol/pe/Unols=",
    "{SHA512}vSsar3708Jvp9Szi2NWZZ02Bqp1qRCFpbcTZPdBhnWgs5WtNZKnvCXdhztmeD2cmW192CF5bDufKRpayrW/isg==",
    "{PBKDF2}60000$Y6ZHtTTbeUgpIbIW0QDmDA$j/aU7jFKUSbH4UobNQDm9OEIwuw",
    "{ARGON2}" + ARGON2,
    "{CRYPT}aUihad99hmev6",
    "{CRYPT}$1$czBJdDqS$TmkzUAb836oMxg/BmIwN.1",
    "{SSHA256}oBmrdHcA6OZEkkCLeXh71YAerbvhXz1qqwjrPsXmEtNzYWx0c2FsdA==",
    "{CRYPT}$5$saltsalt$0IyaXrmV7.sGNS6tirgqHLqX/G.FBvgkYA.lpPdS5sA",
    "{CRYPT}$6$saltsalt$TVLlQcbpFVof5W3Yz4DTP6gRstiNuHwwTt6GLc1E5n0U0aDehy0S5knV8wiOQSpT0Y77vwPZN.Pq.H91p5hVO1",
    BCRYPT,
    "{crypt}" + BCRYPT.replace("2a", "2y"),
    "{CRYPT}" + BCRYPT.replace("2a", "2b"),
    ARGON2,
    "argon2" + ARGON2,
    "{SHA384}" + salted("sha384", b""),
    "{ssha384}" + salted("sha384", b"s"),
    "{SSHA512}" + salted("sha512", bytes(range(64))),
    "{PBKDF2-SHA256}9$c2FsdA==$" + b64(hashlib.pbkdf2_hmac("sha256", b"secret", b"salt", 9, 64)),
    "{PBKDF2-SHA512}9$c2FsdA$" + b64(hashlib.pbkdf2_hmac("sha512", b"secret", b"salt", 9)).replace("+", ".").strip("="),
    "pbkdf2_sha256$9$salt$" + b64(hashlib.pbkdf2_hmac("sha256", b"secret", b"salt", 9)),
]


@pytest.mark.parametrize("text", OF_SECRET, ids=lambda text: text[:16])
def test_each_scheme_takes_its_password_and_no_other(text):
    stored = legacy_hashes.normalise(f" {text}\n")
    assert legacy_hashes.normalise(stored) == stored
    assert legacy_hashes.verify(stored, "secret")
    for wrong in ("Secret", "", "secre\0t", "\ud800", "ő" * 4000, stored):
        assert not legacy_hashes.verify(stored, wrong)


@pytest.mark.parametrize("text", OF_SECRET, ids=lambda text: text[:16])
def test_a_cut_hash_is_refused_or_opens_nothing(text):
    for end in range(1, len(text) - 4):
        try:
            stored = legacy_hashes.normalise(text[:end])
        except BadValue:
            continue
        assert not legacy_hashes.verify(stored, "x")


def test_a_bare_hash_needs_its_scheme_named():
    for scheme, bare in {"md5": salted("md5", b""), "{SSHA512}": salted("sha512", b"12345678")}.items():
        with pytest.raises(BadValue, match="scheme in front"):
            legacy_hashes.normalise(bare)
        assert legacy_hashes.verify(legacy_hashes.normalise(bare, scheme), "secret")
    assert legacy_hashes.normalise(SSHA, "MD5") == SSHA


@pytest.mark.parametrize("text", ["", "{SASL}anna@EXAMPLE.ORG", "{sasl}", "{CRYPT}*", "{CRYPT}!aUihad99hmev6", "!"])
def test_some_values_mean_no_password(text):
    assert legacy_hashes.normalise(text) == ""


@pytest.mark.parametrize(
    ("text", "fix"),
    [
        (BCRYPT.replace("$06$", "$31$"), "too long"),
        ("$5$rounds=999999999$saltsalt$0IyaXrmV7.sGNS6tirgqHLqX/G.FBvgkYA.lpPdS5sA", "too long"),
        ("{PBKDF2}2000001$c2FsdA$j/aU7jFKUSbH4UobNQDm9OEIwuw", "too long"),
        ("{PBKDF2}1000000$c2FsdA$" + b64(bytes(60)), "too long"),
        (ARGON2.replace("m=4096", "m=4194304"), "too long"),
        (ARGON2.replace("t=3", "t=9999"), "too long"),
        (ARGON2.replace("p=1", "p=255"), "too long"),
        ("{PBKDF2}0$c2FsdA$j/aU7jFKUSbH4UobNQDm9OEIwuw", "not a whole"),
        ("{PBKDF2}1$c2FsdA$", "not a whole"),
        ("{MD5}5ebe2294ecd0e0f08eab7690d2a6ee69", "not a whole"),
        ("{CRYPT}$y$j9T$salt$hunter2", "not a whole"),
        ("{SSHA}\0\ud800", "not a whole"),
        ("{PBKDF2_SHA256}AAAIAA", "not supported"),
        ("{CLEARTEXT}hunter2", "not supported"),
        ("hunter2", "scheme in front"),
    ],
    ids=range(15),
)
def test_a_costly_or_damaged_hash_is_refused_and_not_quoted(text, fix):
    with pytest.raises(BadValue, match=fix) as refused:
        legacy_hashes.normalise(text)
    assert "hunter2" not in str(refused.value)


def test_long_and_decomposed_passwords_work_as_they_did():
    assert legacy_hashes.verify(legacy_hashes.normalise(bcrypt.hashpw(b"x" * 72, bcrypt.gensalt(4)).decode()), "x" * 80)
    for hashed in ("ő", "o\u030b"):
        assert legacy_hashes.verify("{SSHA}" + salted("sha1", b"salt", hashed), "o\u030b")


@pytest.mark.postgres
def test_the_first_sign_in_replaces_the_hash(site):
    site.person(), site.person("bela")
    with site.runtime.writing(COMMAND) as work:
        work.execute(update(Person).values(password_hash=SSHA))

    def attempt(password):
        page = go_through(site.visitor().get(f"{site.url}/account"), "anna", password)
        with site.runtime.reading() as work:
            return page.heading, legacy_hashes.remaining(work)

    assert attempt("wrong") == ("Sign in", 2)
    assert attempt("secret") == attempt("secret") == ("Your account", 1)
    assert site.rows("people")[0].password_hash.startswith("$argon2id$")


@pytest.mark.settings(passwords={"memory_kib": 19456, "passes": 2})
def test_a_cheap_hash_answers_no_sooner_than_none(runtime):
    def cost(stored):
        start = time.process_time()
        assert not passwords.verify(runtime.settings, stored, "wrong")
        return time.process_time() - start

    assert min(cost(SSHA) for _ in range(3)) > min(cost(None) for _ in range(3)) / 2
