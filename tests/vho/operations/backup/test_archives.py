import errno
import hashlib
import io
import json
import random
from zipfile import ZipFile

import pytest

from vho.core.errors import Refusal
from vho.operations.backup import archive, encryption
from vho.operations.backup.journal import replay


def repacked(file, members=(), **manifest):
    """With right checksums. None takes a member out."""
    with ZipFile(file) as old:
        content = {name: old.read(name) for name in old.namelist()} | dict(members)
    written = json.loads(content.pop("manifest.json"))
    content = {name: data for name, data in content.items() if data is not None}
    written |= {"members": {name: hashlib.sha256(data).hexdigest() for name, data in content.items()}} | manifest
    with ZipFile(packed := io.BytesIO(), "w") as new:
        for name, data in (content | {"manifest.json": json.dumps(written)}).items():
            new.writestr(name, data)
    return packed.getvalue()


def test_a_bad_archive_is_refused_and_leaves_nothing(back_up, vho, tmp_path):
    good = back_up()
    whole = good.read_bytes()
    with ZipFile(good) as packed:
        members = json.loads(packed.read("manifest.json"))["members"]
    cases = [
        (b"", "not a backup"),
        (b"SQLite format 3\0", "not a backup"),
        (repacked(good, format="other"), "not a backup"),
        (whole[: len(whole) // 2], "cut short"),
        (whole[:200] + bytes(20) + whole[220:], "damaged"),
        (repacked(good, version=2), "newer release"),
        (repacked(good, revision="9999"), "newer release"),
        (repacked(good, made_at="yesterday"), "damaged"),
        (repacked(good, {"master.secret": None}), "damaged"),
        (repacked(good, {"master.secret": b"00" * 32}), "not the one that the database was made with"),
        (repacked(good, {"tables/saml_keys.jsonl": b""}), "0 of 2 rows"),
        (repacked(good, {"tables/saml_keys.jsonl": b"[1]\n"}), "cannot be read"),
        (repacked(good, {"vho.toml": b"colour = 1"}), "--settings"),
        *((repacked(good, {name: b"x"}), "never writes") for name in ("files/../x", "files//x", "x", "files/vho.toml")),
    ]
    with ZipFile(changed := io.BytesIO(), "w") as new, ZipFile(good) as old:
        for name in (*members, "manifest.json"):
            new.writestr(name, old.read(name) + b"\n" * (name == "vho.toml"))
    for content, cause in [*cases, (changed.getvalue(), "vho.toml has changed")]:
        (tmp_path / "bad").write_bytes(content)
        assert cause in vho("restore", tmp_path / "bad", "--home", tmp_path / "new" / "home", status=1).stderr
        assert not (tmp_path / "new").exists()


def test_a_changed_byte_is_noticed_or_changes_nothing(back_up, tmp_path):
    whole, chance = back_up().read_bytes(), random.Random(7)
    with archive.opened(tmp_path / "backups" / "backup.zip", None) as good:
        content = {name: good.zip.read(name) for name in good.zip.namelist()}
    for _ in range(150):
        changed = bytearray(whole)
        changed[chance.randrange(len(whole))] ^= 1 << chance.randrange(8)
        (tmp_path / "bad").write_bytes(changed)
        try:
            with archive.opened(tmp_path / "bad", None) as opened:
                assert {name: opened.zip.read(name) for name in opened.zip.namelist()} == content
        except Refusal:
            continue


def test_an_encrypted_backup_opens_with_its_key_alone(vho, home, tmp_path):
    key, other, file, new = (tmp_path / name for name in ("key", "other", "backup.age", "new"))
    public = vho("db", "keygen", key).stdout.split()[-1]
    vho("db", "keygen", other)
    assert "exists already" in vho("db", "keygen", key, status=1).stderr
    assert "age1" in vho("backup", file, "--encrypt-to", "age1no", "--home", home, status=2).stderr
    vho("backup", file, "--encrypt-to", public, "--home", home)
    assert b"master.secret" not in file.read_bytes()
    for length in (30, 300, -1):
        (tmp_path / "short").write_bytes(file.read_bytes()[:length])
        assert "cut short" in vho("restore", tmp_path / "short", "--key", key, "--home", new, status=1).stderr
    for options, cause in (([], "--key"), (["--key", other], "does not open"), (["--key", file], "not a private")):
        assert cause in vho("restore", file, *options, "--home", new, status=1).stderr
    assert "can be restored" in vho("restore", file, "--key", key, "--check", "--home", new).stdout
    assert not new.exists()
    vho("restore", file, "--key", key, "--home", new)
    for name in ("vho.toml", "master.secret", "vho.db"):
        assert (new / name).stat().st_mode & 0o777 == 0o600
    assert (new / "master.secret").read_bytes() == (home / "master.secret").read_bytes()


def test_a_failure_at_either_end_of_the_encryption_is_not_lost(tmp_path):
    class Full(io.BytesIO):
        def write(self, _data):
            raise OSError(errno.ENOSPC, "No space left on device")

    def broken():
        yield b"begun"
        raise Refusal("lost")

    public = encryption.make_key(tmp_path / "key")
    with pytest.raises(OSError, match="No space"):
        encryption.encrypt(iter([b"short"]), Full(), [public])
    with pytest.raises(Refusal, match="lost"):
        encryption.encrypt(broken(), io.BytesIO(), [public])


@pytest.mark.postgres
def test_nothing_is_overwritten(back_up, vho, home, site, tmp_path):
    file = back_up()
    before = file.read_bytes(), site.stored()
    assert "exists already" in vho("backup", file, "--home", home, status=1).stderr
    assert "Cannot write" in vho("backup", tmp_path / "no" / "folder", "--home", home, status=1).stderr
    assert "not empty" in vho("restore", file, "--home", home, status=1).stderr
    url = site.runtime.settings.database_url or f"sqlite:///{home}/vho.db"
    assert (
        "never overwrites" in vho("restore", file, "--database-url", url, "--home", tmp_path / "new", status=1).stderr
    )
    assert (file.read_bytes(), site.stored()) == before
    assert list(file.parent.iterdir()) == [file] and not (tmp_path / "new").exists()


@pytest.mark.postgres
def test_a_restore_that_fails_at_the_end_can_be_tried_again(back_up, restore, empty_database_url, monkeypatch):
    file = back_up()
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(replay, "replay", lambda *_: 1 / 0)
        restore(file, database_url=empty_database_url)
    assert len(restore(file, database_url=empty_database_url).rows("saml_keys")) == 2


def test_a_failed_backup_leaves_no_file(back_up, runtime, tmp_path):
    (runtime.home / "master.secret").write_text("00" * 32)
    with pytest.raises(Refusal, match="not the one"):
        back_up()
    assert not list((tmp_path / "backups").iterdir())


def test_files_that_settings_name_come_along_and_variables_are_named(vho, home, tmp_path, monkeypatch):
    (home / "trust").mkdir()
    (home / "trust" / "ca.pem").write_text("inside")
    monkeypatch.setenv("VHO_MAIL__CA_FILE", "trust/ca.pem")
    vho("backup", tmp_path / "one", "--home", home)
    assert "VHO_MAIL__CA_FILE" in vho("restore", tmp_path / "one", "--home", tmp_path / "new").stdout
    assert (tmp_path / "new" / "trust" / "ca.pem").read_text() == "inside"
    monkeypatch.setenv("VHO_MAIL__CA_FILE", "../one")
    assert f"instance folder: {tmp_path / 'one'}" in vho("backup", tmp_path / "two", "--home", home).stdout
