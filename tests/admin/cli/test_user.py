import json
from datetime import UTC, datetime

import pytest
from sqlalchemy import func, select

from tests.support.site import PASSWORD, go_through
from vho.core.actors import COMMAND
from vho.models.people import Identifier
from vho.people.activation import invitations
from vho.people.lifecycle import lifecycle


@pytest.fixture(autouse=True)
def university(vho, clock):
    clock.now = datetime(2027, 3, 1, 12, tzinfo=UTC)
    vho("org", "add", "uni", "--name", "Example University")


def add(vho, username="anna", *options, **run):
    return vho("user", "add", username, "--org", "uni", "--given-name", "Anna", *options, **run)


def shown(vho, username="anna"):
    return json.loads(vho("user", "show", username, "--json").stdout)


def test_the_list_has_the_promised_keys_and_the_defaults(vho):
    add(vho, " Anna ", "--surname", "Példa", "--mail", "anna@example.org")
    (row,) = json.loads(vho("user", "list", "--org", "uni", "--json").stdout)
    promised = {"username": "anna", "given_name": "Anna", "surname": "Példa", "mail": "anna@example.org"}
    assert row.items() >= (promised | {"status": "pending", "expires": "2028-03-01"}).items()
    assert shown(vho)["affiliations"] == ["affiliate"]


@pytest.mark.parametrize("typed", [PASSWORD, f"{PASSWORD}\n", f"\ufeff{PASSWORD}\r\n"])
def test_with_a_password_the_account_works_at_once(vho, site, typed):
    assert "http" not in add(vho, "anna", "--password-stdin", input=typed).stdout
    assert shown(vho)["status"] == "active"
    assert go_through(site.visitor().get(f"{site.url}/account")).heading == "Your account"


@pytest.mark.parametrize(
    ("options", "typed", "cause"),
    [
        (["--password-stdin"], "short", "12 characters"),
        (["--password-stdin"], "", "12 characters"),
        (["--password-stdin"], "password1234", "common"),
        (["--expires", "2028-03-02"], None, "on or before 1 March 2028"),
        (["--expires", "2027-02-28"], None, "on or after today"),
        (["--expires", "2027-02-30"], None, "expires"),
        (["--affiliation", "wizard"], None, "library-walk-in"),
        (["--mail", "anna@"], None, "mail"),
        (["--mail-verified"], None, "Enter the address"),
        (["--surname", "Bell\x07"], None, "surname"),
        (["--surname", "\udcf5"], None, "surname"),
        (["--attribute", "mobil=1"], None, "Did you mean mobile"),
        (["--attribute", "eduPersonEntitlement=urn:example:x"], None, "prefix"),
        (["--org", "nowhere"], None, "no organisation called nowhere"),
    ],
)
def test_a_refusal_names_its_cause_and_stores_nothing(vho, options, typed, cause):
    assert cause in add(vho, "anna", *options, input=typed, status=1).stderr
    assert json.loads(vho("user", "list", "--json").stdout) == []
    add(vho)


def test_the_status_follows_the_verbs_and_the_calendar(vho, clock):
    add(vho, "anna", "--password-stdin", "--starts", "2027-03-02", "--expires", "2027-03-10", input=PASSWORD)
    seen = [shown(vho)["status"]]
    for step in (
        lambda: clock.advance(days=1),
        lambda: vho("user", "suspend", "anna"),
        lambda: vho("user", "resume", "anna"),
        lambda: clock.advance(days=9),
        lambda: vho("user", "extend", "anna", "--expires", "2028-03-11"),
    ):
        step()
        seen.append(shown(vho)["status"])
        assert "anna" in vho("user", "list", "--status", seen[-1]).stdout
    assert seen == ["scheduled", "active", "suspended", "active", "expired", "active"]


def test_set_changes_only_what_is_named(vho):
    add(vho, "anna", "--mail", "a@example.org", "--mail-verified", "--attribute", "ou=Physics", "--attribute", "cn=A")
    vho(
        "user",
        "set",
        "anna",
        "--surname",
        "Példa",
        "--language",
        "hu",
        "--attribute",
        "cn=",
        "--attribute",
        "mobile=06305550100",
    )
    after = shown(vho)
    assert (after["display_name"], after["mail_verified_by"]) == ("Példa Anna", "operator")
    assert after["attributes"] == {"ou": ["Physics"], "mobile": ["+36 30 555 0100"]}
    vho("user", "set", "anna", "--mail", "b@example.org")
    assert shown(vho)["mail_verified_by"] is None


def test_reset_prints_a_link_last_and_voids_the_one_before(vho, site):
    add(vho, "anna", "--password-stdin", input=PASSWORD)
    first, second = (vho("user", "reset", "anna").stdout.splitlines()[-1] for _ in range(2))
    assert [site.visitor().get(link).status for link in (first, second)] == [404, 200]


def test_delete_needs_yes_and_leaves_the_audit_rows(vho):
    add(vho)
    vho("user", "delete", "anna", status=2)
    vho("user", "delete", "anna", "--yes")
    events = [row["event"] for row in json.loads(vho("audit", "list", "--user", "anna", "--json").stdout)]
    assert events == ["person.erased", "link.issued", "person.registered"]


@pytest.mark.parametrize("verb", ["show", "set", "suspend", "resume", "reset"])
def test_an_unknown_person_is_a_refusal(vho, verb):
    assert "nobody with the username anna" in vho("user", verb, "anna", status=1).stderr


def test_release_shows_what_the_service_then_gets_and_creates_nothing(vho, site, runtime):
    wiki = site.service()
    add(vho, "anna", "--mail", "anna@example.org", "--password-stdin", input=PASSWORD)
    preview = json.loads(vho("release", "anna", wiki.entity_id, "--json").stdout)
    with runtime.reading() as work:
        assert work.execute(select(func.count(Identifier.id))).scalar() == 0
    assert "not been verified" in preview["withheld"]["mail"]
    assert preview["attributes"] == wiki.sign_on(site.visitor()).attributes
    assert "No source lists" in vho("release", "anna", "https://nowhere.example.org", status=1).stderr


def test_roles_are_granted_listed_and_revoked(vho):
    add(vho)
    for _twice in range(2):
        vho("admin", "grant", "anna", "--role", "operator")
    vho("admin", "grant", "anna", "--role", "helpdesk", "--org", "uni")
    assert "Name the organisation" in vho("admin", "grant", "anna", "--role", "manager", status=1).stderr
    vho("admin", "revoke", "anna", "--role", "helpdesk", "--org", "uni")
    assert "does not hold" in vho("admin", "revoke", "anna", "--role", "helpdesk", "--org", "uni", status=1).stderr
    held = json.loads(vho("admin", "list", "--json").stdout)
    assert [(row["username"], row["role"], row["org"]) for row in held] == [("anna", "operator", None)]


def test_an_organisation_is_changed_and_its_limits_bind_the_command_too(vho):
    assert "taken" in vho("org", "add", "UNI", "--name", "Again", status=1).stderr
    assert "outside vho.example.org" in vho("org", "set", "uni", "--scope", "evilvho.example.org", status=1).stderr
    vho("org", "set", "uni", "--quota", "1", "--longest-months", "6", "--mail-domain", "Uni.Example")
    add(vho, "anna", "--mail", "anna@uni.example")
    assert (shown(vho)["expires"], shown(vho)["mail_verified_by"]) == ("2027-09-01", "domain")
    assert "limit of 1" in add(vho, "bela", status=1).stderr
    vho("org", "set", "uni", "--quota", "0", "--mail-domain", "")
    add(vho, "bela")
    assert shown(vho)["mail_verified_by"] is None
    assert json.loads(vho("org", "list", "--json").stdout)[0]["people"] == 2


def test_new_terms_are_published_from_files_as_editors_save_them(vho, site, tmp_path):
    (tmp_path / "en.md").write_text("Be *kind*.\r\n<script>x</script>\r\n", "utf-16")
    (tmp_path / "hu.md").write_text("Legyen előzékeny.", "utf-8-sig")
    for _same_text_twice in range(2):
        published = vho("document", "publish", "terms", "--en", tmp_path / "en.md", "--hu", tmp_path / "hu.md")
        assert "version is 2" in published.stdout
    assert vho("document", "show", "terms", "--language", "hu").stdout == "Legyen előzékeny.\n"
    assert "Be kind . <script>x</script>" in site.visitor().get(f"{site.url}/terms").words


@pytest.mark.parametrize("database", ["postgres"], indirect=True)
def test_a_person_who_is_deleted_while_being_shown_is_unknown(vho, runtime, monkeypatch):
    add(vho)
    states = invitations.states

    def after_a_deletion(work, people):
        with runtime.writing(COMMAND) as other:
            lifecycle.erase(other, *people)
        return states(work, people)

    monkeypatch.setattr(invitations, "states", after_a_deletion)
    assert "There is nobody with the username anna." in vho("user", "show", "anna", status=1).stderr


def test_extending_to_an_earlier_day_says_that_it_shortens(vho):
    add(vho, "anna", "--expires", "2027-06-30")
    assert "earlier" not in vho("user", "extend", "anna", "--expires", "2027-07-31").stdout
    assert "earlier than before (2027-07-31)" in vho("user", "extend", "anna", "--expires", "2027-07-01").stdout
