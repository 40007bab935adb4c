import pytest

from tests.scim.client import Client


@pytest.fixture
def scim(site):
    return Client(site)
