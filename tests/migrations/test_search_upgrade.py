"""An upgrade, or the restore of an older backup, indexes everyone as the product would."""

from pathlib import Path

import pytest
from alembic.migration import MigrationContext
from alembic.operations import Operations
from alembic.script import ScriptDirectory
from sqlalchemy import text

from vho.core.actors import COMMAND
from vho.operations.backup import restore
from vho.operations.instance import open_runtime, revisions
from vho.people.listing import near_matches
from vho.people.listing.listing import PeopleQuery

pytestmark = pytest.mark.postgres

CODES = {"niifPersonOrgID": ["AB-12"], "schacPersonalUniqueCode": ["urn:schac:personalUniqueCode:hu:example.org:1%2F2"]}


def test_the_migration_makes_the_index_that_the_product_makes(site, monkeypatch):
    site.person("p1", given_name="Jürgen", surname="van der Müller-O\u02bcBrien", attributes=CODES, password=None)
    site.person("p2", given_name="ﷺ" * 127, surname="Łęcka", display_name="Dr. Schroeder", password=None)
    site.person("p3", given_name="", mail="", mail_verified=None, password=None)
    made = site.rows("people"), site.rows("search_words")
    with site.runtime.writing() as work:
        work.execute(text("UPDATE people SET search_text = ' old'"))
        work.execute(text("UPDATE search_words SET word = word || 'x' WHERE word = 'vho'"))
        migration = ScriptDirectory.from_config(revisions.configured(None)).get_revision("0012").module
        monkeypatch.setattr(migration, "BATCH", 2)
        with Operations.context(MigrationContext.configure(work.connection)):
            migration.upgrade()
    assert (site.rows("people"), site.rows("search_words")) == made


def test_people_from_the_first_backup_have_near_matches(tmp_path, empty_database_url, clock):
    order = restore.RestoreOptions(
        file=Path(__file__).parent / "first_schema/backup.zip", database_url=empty_database_url
    )
    restore.restore(tmp_path, order, clock=clock)
    runtime = open_runtime(tmp_path, clock=clock)
    with runtime.reading(COMMAND) as work:
        assert [one.username for one in near_matches.find(work, PeopleQuery(words="Anna Pedla"), limit=5)] == ["anna"]
    runtime.engine.dispose()
