import stat

import pytest
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from admin.cli import NOUNS, main
from tests.support.command import INIT, run
from vho.core.secret import MasterSecret
from vho.federation import keys
from vho.operations.instance import open_runtime


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.postgres
def test_init_makes_a_private_instance_with_two_sealed_keys(tmp_path, empty_database_url):
    home = tmp_path / "new" / "instance"
    run(*INIT, "--home", home, *(["--database-url", empty_database_url] if empty_database_url else []))
    assert {stat.S_IMODE(path.stat().st_mode) for path in home.iterdir()} == {0o600}
    runtime = open_runtime(home)
    with runtime.reading() as work:
        signing, encryption = (keys.current(work, use).private_key for use in keys.KeyUse)
        stored = b"".join(key.sealed_private_key for key in work.db.query(keys.Key))
    runtime.engine.dispose()
    assert (signing.key_size, encryption.key_size) == (3072, 3072)
    assert signing.public_key() != encryption.public_key()
    assert signing.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption())[-64:] not in stored
    assert runtime.settings.entity_id == "https://vho.example.org/saml/metadata"


@pytest.mark.parametrize("remaining", ["vho.toml", "master.secret", "vho.db"])
def test_init_never_overwrites_any_part_of_an_instance(tmp_path, remaining):
    (tmp_path / remaining).write_text("precious")
    assert "never overwrites" in run(*INIT, "--home", tmp_path, status=1).stderr
    assert contents(tmp_path) == {remaining: b"precious"}


@pytest.mark.postgres
def test_init_refuses_the_database_of_another_instance_and_leaves_no_files(tmp_path, runtime):
    url = runtime.engine.url.render_as_string(hide_password=False)
    assert "never overwrites" in run(*INIT, "--home", tmp_path / "second", "--database-url", url, status=1).stderr
    assert not list(tmp_path.glob("second/*"))


def test_init_with_a_database_that_does_not_answer_can_be_run_again(tmp_path):
    url = f"postgresql://vho:hunter2@/vho?host={tmp_path}"
    refusal = run(*INIT, "--home", tmp_path, "--database-url", url, status=1).stderr
    assert "Cannot use the database" in refusal
    assert "hunter2" not in refusal
    assert contents(tmp_path) == {}


def test_init_with_plain_http_makes_nothing(tmp_path):
    refused = run(
        "--home", tmp_path / "new", "init", "--base-url", "http://vho.example.org", "--scope", "example.org", status=1
    )
    assert "https://" in refused.stderr
    assert contents(tmp_path) == {}


def test_the_home_may_be_named_anywhere_and_the_option_beats_the_variable(home, tmp_path):
    elsewhere = {"VHO_HOME": str(tmp_path / "elsewhere")}
    for line in (["--home", home, "user", "list"], ["user", "--home", home, "list"], ["user", "list", "--home", home]):
        run(*line, env=elsewhere)
    run("user", "list", env={"VHO_HOME": str(home)})
    assert "Run `vho init`" in run("user", "list", env=elsewhere, status=1).stderr


@pytest.mark.postgres
def test_a_node_with_another_master_secret_refuses_to_start(home):
    (home / "master.secret").unlink()
    assert "Cannot read the master secret" in run("serve", "--home", home, status=1).stderr
    MasterSecret.make().save(home)
    assert "not the one that the database was made with" in run("serve", "--home", home, status=1).stderr


def test_a_master_secret_that_everyone_can_read_is_refused(home):
    (home / "master.secret").chmod(0o644)
    assert "chmod 600" in run("user", "list", "--home", home, status=1).stderr


def test_a_missing_database_file_is_not_quietly_replaced_by_an_empty_one(home):
    refused = run("user", "list", "--home", home, env={"VHO_DATABASE_URL": "sqlite:///gone.db"}, status=1)
    assert "is missing" in refused.stderr
    assert not (home / "gone.db").exists()


@pytest.mark.parametrize("noun", NOUNS)
def test_every_noun_has_help_and_whatever_lists_or_shows_takes_json(noun):
    assert "Usage:" in run(noun, "--help").stdout
    for verb in {"list", "show"} & set(getattr(main.get_command(None, noun), "commands", ())):
        assert "--json" in run(noun, verb, "--help").stdout


@pytest.mark.parametrize(
    "line", [["nonsense"], ["user", "add"], ["serve", "--bind", "8080"], ["serve", "--workers", "0"]]
)
def test_wrong_usage_exits_with_2(line):
    assert "Usage:" in run(*line, status=2).stderr
