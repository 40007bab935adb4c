import sqlite3
from pathlib import Path

import pytest
from click.testing import CliRunner

from admin.cli import main

BACKUP = Path(__file__).parents[2] / "migrations/first_schema/backup.zip"


@pytest.mark.parametrize(
    "command", [["init", "--base-url", "https://vho.example.org", "--scope", "example.org"], ["restore", str(BACKUP)]]
)
def test_an_old_sqlite_is_refused_before_anything_is_written(tmp_path, monkeypatch, command):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    result = CliRunner().invoke(main, [*command, "--home", str(tmp_path / "new")])
    assert (result.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert "SQLite 3.34.1, and VHO needs 3.35" in result.stderr
