import pytest
from sqlalchemy import update

from tests.support.site import PASSWORD, go_through
from vho.core.actors import COMMAND
from vho.models.people import Person

pytestmark = pytest.mark.postgres


@pytest.fixture
def attempt(site):
    site.person("anna2"), site.person("bela", password="another password altogether")
    with site.runtime.writing(COMMAND) as work:
        for username, alias in {"anna2": "kő.anna@example.org", "bela": "anna2@vho.example.org"}.items():
            work.execute(update(Person).where(Person.username == username).values(alias=alias))
    return lambda name, password=PASSWORD: go_through(site.visitor().get(f"{site.url}/account"), name, password)


def test_an_alias_signs_in_and_never_hides_a_principal_name(attempt):
    for name in (" KO\u030b.Anna@Example.org ", "anna2", "anna2@vho.example.org"):
        assert "anna2@vho.example.org" in attempt(name).words
    wrong = attempt("kő.anna@example.org", "wrong")
    for name in ("kő.anna", "anna2@example.org", "nobody@example.org", "kő.anna@example.org\0"):
        page = attempt(name)
        assert (page.status, page.words) == (wrong.status, wrong.words)


def test_all_names_of_an_account_share_one_count(attempt):
    for name in ("anna2", "kő.anna@example.org", "anna2@vho.example.org", "kő.anna@example.org", "anna2"):
        assert attempt(name, "wrong").status == 200
    assert attempt("anna2").status == attempt("kő.anna@example.org").status == 429
