import pytest

from tests.support.scim_client import Client


@pytest.fixture
def scim(site):
    return Client(site)
