import pytest
from sqlalchemy import update

from vho.models.people import Person
from vho.people.accounts import accounts
from vho.people.identifiers import identifiers


@pytest.fixture
def migrated(site):
    def make(username, legacy_value=None):
        account = site.person(username)
        with site.runtime.writing() as work:
            work.execute(update(Person).filter_by(id=account.id).values(is_migrated=True, legacy_value=legacy_value))
            identifiers.unchecked_assign_imported(work, account := accounts.by_id(work, account.id))
        return account

    return make


@pytest.fixture
def saved(tmp_path):
    def save(*lines, encoding="utf-8", name="table.csv"):
        (tmp_path / name).write_bytes("".join(f"{line}\r\n" for line in lines).encode(encoding))
        return tmp_path / name

    return save
