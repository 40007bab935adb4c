import re
import tomllib
from datetime import timedelta
from pathlib import Path

import pytest

from vho.core.errors import Refusal
from vho.core.settings import loading, reference

NEEDED = {"base_url": "https://vho.example.org", "scope": "vho.example.org"}
HEAD = 'base_url = "https://vho.example.org"\nscope = "vho.example.org"\n'


def load(folder, saved):
    (folder / "vho.toml").write_bytes(saved.encode() if isinstance(saved, str) else saved)
    return loading.load(folder)


@pytest.mark.parametrize(
    ("written", "key", "fix"),
    [
        ('timezone = "Budapest"', "timezone", "Europe/Budapest"),
        ('timezone = "../../etc/passwd"', "timezone", "Europe/Budapest"),
        ('time_zone = "UTC"', "time_zone", "nearest is timezone"),
        ('_env_file = "x"', "_env_file", "no such setting"),
        ('entity_id = "a b"', "entity_id", "write a URI"),
        (f'entity_id = "urn:{"x" * 253}"', "entity_id", "write a URI"),
        ('country = "HU"', "country", "lower-case"),
        ("workers = 4", "workers", "under [server]"),
        ('[sesions]\nidle = "1h"', "sesions", "[sessions]"),
        ("[sessions]\nidle = 60", "sessions.idle", '"30 minutes"'),
        ('[sessions]\nidle = "0 minutes"', "sessions.idle", "above zero"),
        ('[sessions]\nidle = "500ms"', "sessions.idle", "a unit"),
        ('[sessions]\nidle = "3 months"', "sessions.idle", "a unit"),
        ('[sessions]\nidle = "999999 days"', "sessions.idle", "at most"),
        ('[limits]\nfeed_size = "lots"', "limits.feed_size", '"512 MiB"'),
        ("[passwords]\nmin_length = 8", "passwords.min_length", "12"),
        ("[accounts]\naudit_days = 29", "accounts.audit_days", "30"),
        ('[saml]\ncipher = "tripledes-cbc"', "saml.cipher", "aes128-gcm"),
        ('[server]\nbind = "8080"', "server.bind", "127.0.0.1:8080"),
        ('[server]\ntls_key = "key.pem"', "server", "both"),
        ('[operator]\nname = { en = "Only English" }', "operator.name.hu", "add it"),
        ('[operator]\nsupport_mail = "nobody"', "operator.support_mail", "help@example.org"),
        ('database_url = "mysql://db/vho"', "database_url", "postgresql://"),
        ('database_url = "postgresql://vho:hunter2@db.example.org/vho"', "database_url", "sslmode=verify-full"),
    ],
)
def test_a_wrong_setting_names_its_key_and_the_fix(tmp_path, written, key, fix):
    with pytest.raises(Refusal, match=f"^Setting {re.escape(key)}: .*{re.escape(fix)}") as refused:
        load(tmp_path, HEAD + written)
    assert "hunter2" not in str(refused.value)


@pytest.mark.parametrize(
    "address",
    [
        "http://vho.example.org",
        "vho.example.org",
        "https://a.example/?x",
        "https://u:p@a.example",
        "https://a.example:x",
        "https://a.example/a b",
        "https://[::1",
    ],
)
def test_a_base_url_that_cannot_work_is_refused(address):
    with pytest.raises(Refusal, match="Setting base_url"):
        loading.checked(NEEDED | {"base_url": address})


@pytest.mark.parametrize(
    ("typed", "kept"),
    [
        (" https://VHO.example.org:443/ ", "https://vho.example.org"),
        ("https://example.org/vho/", "https://example.org/vho"),
        ("http://localhost:8080", "http://localhost:8080"),
        ("http://[::1]:8080", "http://[::1]:8080"),
    ],
)
def test_the_base_url_gets_one_spelling(typed, kept):
    assert loading.checked(NEEDED | {"base_url": typed}).base_url == kept


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_file_reads_the_same_as_editors_save_it(tmp_path, encoding):
    text = HEAD + '[operator]\nname = { en = "Example", hu = "Árvíztűrő" }\n[sessions]\nidle = "45 Min"\n'
    settings = load(tmp_path, text.replace("\n", "\r\n").encode(encoding))
    assert (settings.operator.name.hu, settings.sessions.idle) == ("Árvíztűrő", timedelta(minutes=45))


@pytest.mark.parametrize(("saved", "cause"), [(HEAD + "country = hu", "line 3"), ("# ő".encode("cp1250"), "UTF-8")])
def test_a_file_that_cannot_be_read_says_why(tmp_path, saved, cause):
    with pytest.raises(Refusal, match=cause):
        load(tmp_path, saved)


def test_the_environment_overrides_one_key_and_leaves_its_neighbours(tmp_path, monkeypatch):
    monkeypatch.setenv("VHO_SESSIONS__IDLE", "5 minutes")
    monkeypatch.setenv("VHO_SCOPE", "other.example.org")
    settings = load(tmp_path, HEAD + '[sessions]\nidle = "2h"\nlifetime = "3h"')
    assert (settings.sessions.idle, settings.sessions.lifetime) == (timedelta(minutes=5), timedelta(hours=3))
    assert settings.scope == "other.example.org"


@pytest.mark.parametrize(
    ("name", "key"), [("VHO_SESSIONS__IDEL", "sessions.idel"), ("VHO_SERVER__TRUSTED_PROXIES", "server")]
)
def test_a_wrong_variable_is_named_too(monkeypatch, name, key):
    monkeypatch.setenv(name, "nonsense")
    with pytest.raises(Refusal, match=key):
        loading.checked(NEEDED)


def test_every_commented_default_is_the_real_one():
    commented = reference.commented_file(NEEDED)
    uncommented = re.sub(r"^#(\w+ = .+)$", r"\1", commented, flags=re.MULTILINE)
    assert "feed_size" in tomllib.loads(uncommented)["limits"]
    assert loading.checked(tomllib.loads(uncommented)).model_dump() == loading.checked(NEEDED).model_dump()


def test_the_reference_is_current_and_explains_every_setting():
    assert (Path(__file__).parents[3] / "docs/settings.md").read_text() == reference.manual(), "run: make docs"
    assert "| None |" not in reference.manual()
