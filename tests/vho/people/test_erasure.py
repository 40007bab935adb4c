import pytest

from vho.core.actors import COMMAND
from vho.core.errors import InvalidInput
from vho.people.lifecycle import account_requests

DETAILS = {"given_name": "Zsófia", "surname": "Kitalált", "mail": "zs.k@mail.example.net"}


@pytest.fixture
def erased(site, vho):
    """What must be gone, of a person who used a service."""
    account = site.person("zsofia", **DETAILS, attributes={"niifPersonMothersName": ["Sosemvolt Irma"]})
    wiki, guest = site.service(), site.visitor()
    name_id = wiki.sign_on(guest, "zsofia").name_id
    link, password_hash = site.link("zsofia"), site.rows("people")[0].password_hash
    vho("user", "delete", "zsofia", "--yes")
    assert (wiki.ask(guest).heading, guest.get(link).status) == ("Sign in", 404)
    return {"private": [*DETAILS.values(), "kitalalt", "Sosemvolt", password_hash], "seed": account.seed, "id": name_id}


@pytest.mark.postgres
def test_only_audit_rows_still_name_an_erased_person(site, erased):
    stored = site.stored()
    audit, rest = repr(stored.pop("audit")), repr(stored)
    assert not [value for value in erased["private"] if value in audit + rest]
    assert [(value in audit, value in rest) for value in ("zsofia", erased["id"])] == [(True, False)] * 2
    assert not [row for row in stored["throttles"] if row.subject]
    assert stored["consents"] == stored["sessions"] == stored["links"] == []


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_nothing_lingers_in_the_database_files(site, erased):
    files = b"".join(path.read_bytes() for path in site.runtime.home.glob("vho.db*"))
    assert b"zsofia" in files
    assert not [value for value in (*map(str.encode, erased["private"]), erased["seed"]) if value in files]


def test_a_username_is_never_given_again_in_any_organisation(site, erased):
    with pytest.raises(InvalidInput, match="in use, or has been"):
        site.person("Zsofia", "museum", mail="other@example.org")


def test_a_username_that_was_never_activated_is_freed_but_not_its_link(site, vho):
    first, link = site.person(password=None), site.link()
    vho("user", "delete", "anna", "--yes")
    assert site.person(password=None).seed != first.seed
    assert site.visitor().get(link).status == 404


def by_command(site, vho, account):
    vho("user", "delete", account.username, "--yes")


def on_request(site, vho, account):
    with site.runtime.writing(COMMAND) as work:
        account_requests.ask(work, account, account_requests.RequestType.DELETION)
        account_requests.grant(work, account, account_requests.open_of(work, account).id)


@pytest.mark.postgres
@pytest.mark.parametrize("erase", [by_command, on_request])
def test_each_role_of_an_erased_person_is_audited_as_revoked(site, vho, erase):
    anna = site.person()
    site.person("bela", "museum")
    for username, role, org in ("anna", "manager", "uni"), ("anna", "manager", "museum"), ("bela", "manager", "uni"):
        vho("admin", "grant", username, "--role", role, "--org", org)
    erase(site, vho, anna)
    revoked = [row for row in site.rows("audit") if row.event == "role.revoked"]
    assert [(row.username, row.organisation, row.details["role"]) for row in revoked] == [
        ("anna", "uni", "manager"),
        ("anna", "museum", "manager"),
    ]
