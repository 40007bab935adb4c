import pytest
from sqlalchemy import select

from tests.support.admin import appoint, sign_in_as
from vho.core.actors import COMMAND
from vho.core.audit import AuditRow
from vho.people.accounts import accounts


@pytest.fixture
def manager(site):
    appoint(site, "mara")
    return sign_in_as(site, "mara")


@pytest.fixture
def operator(site):
    appoint(site, "olga", "operator")
    return sign_in_as(site, "olga")


@pytest.fixture
def stored(runtime):
    def find(username):
        with runtime.reading(COMMAND) as work:
            return accounts.find(work, username)

    return find


@pytest.fixture
def audited(runtime):
    def rows():
        with runtime.reading() as work:
            return work.execute(select(AuditRow).order_by(AuditRow.id)).all()

    return rows
