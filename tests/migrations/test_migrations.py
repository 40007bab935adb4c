import pytest
from alembic.script import ScriptDirectory
from sqlalchemy import create_engine, text

from migrations.models import all_tables
from tests.support.migrations import differences
from vho.core.errors import Refusal
from vho.operations.instance import open_runtime, revisions

pytestmark = pytest.mark.postgres


def test_the_migrations_make_the_schema_that_the_models_describe(runtime):
    with runtime.reading() as work:
        assert differences(work.connection) == []


def test_a_difference_would_be_noticed(runtime):
    with runtime.writing() as work:
        work.execute(text("ALTER TABLE people ADD COLUMN shoe_size INTEGER"))
        assert [difference[0] for difference in differences(work.connection)] == ["remove_column"]


def test_what_alembic_does_not_compare_agrees_too():
    def unusual(connection):
        rows = connection.execute(text("SELECT name, sql FROM sqlite_master WHERE sql IS NOT NULL"))
        return {(name, sql.partition(" WHERE ")[2], "AUTOINCREMENT" in sql, sql.count("CHECK")) for name, sql in rows}

    with create_engine("sqlite://").begin() as migrated, create_engine("sqlite://").begin() as modelled:
        revisions.upgrade(migrated)
        migrated.execute(text("DROP TABLE alembic_version"))
        all_tables().create_all(modelled)
        assert unusual(migrated) == unusual(modelled)


def test_the_file_names_give_alembics_own_order():
    scripts = ScriptDirectory.from_config(revisions.configured(None))
    assert revisions.known() == [script.revision for script in scripts.walk_revisions()][::-1]


def test_upgrading_twice_changes_nothing(vho, home):
    for _ in range(2):
        assert "up to date" in vho("db", "upgrade", "--home", home).stdout


def test_a_schema_from_a_newer_release_is_refused_and_left_alone(vho, home, runtime):
    with runtime.writing() as work:
        work.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(Refusal, match="newer release"):
        open_runtime(home)
    assert "newer release" in vho("db", "upgrade", "--home", home, status=1).stderr
