import pytest


@pytest.fixture
def wiki(site):
    return site.service()


@pytest.fixture
def guest(site):
    """Anna's browser. She has an active account, and has not signed in."""
    site.person()
    return site.visitor()


@pytest.fixture
def regular(guest, wiki):
    """The same browser, signed in, and with her consent to the wiki given."""
    wiki.sign_on(guest)
    return guest
