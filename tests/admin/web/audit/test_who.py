"""Who did it, and to whom."""

import csv
import json
from io import StringIO

import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.audit import RITA, library, listed, searched
from vho.core.actors import Actor, Grant, Role
from vho.operations.jobs import housekeeping, role_expiry
from vho.operations.monitoring import counters
from vho.people.accounts import accounts
from vho.people.organisations import organisations
from vho.provisioning.scim import tokens
from vho.support import data_export
from vho.support.audit_log.search import WITHHELD


@pytest.fixture
def idp(site, vho):
    """Rita, from the federation, has suspended Anna."""
    idp, rita = library(site, vho), site.visitor()
    site.person()
    idp.sign_in(rita, RITA)
    rita.get(f"{site.url}/admin/people/anna/suspend").submit("Suspend the account")
    return idp


def found(vho, *options):
    return [(row["event"], row["username"]) for row in listed(vho, *options)]


@pytest.mark.postgres
def test_a_federated_administrator_is_named_everywhere_and_found_by_any_name(site, vho, idp, manager):
    by_her = [("person.suspended", "anna"), ("admin.signed_in", None)]
    about_her = [("admin.signed_in", None), ("role.granted", None)]
    for typed in ("fenyvesi rita", "Rita", "<r.fenyvesi@mail.library.example>", "X7K2@library.example"):
        assert found(vho, "--admin", typed) == by_her, typed
        assert found(vho, "--user", typed) == about_her, typed
    for typed in ("Rita Minta", "Fenyv", "x7k2", "x7k2@other.example", "fenyvesi@mail.library.example", "%", "#1"):
        assert found(vho, "--admin", typed) == found(vho, "--user", typed) == [], typed

    (suspended,) = searched(site, manager, administrator="Rita Fenyvési")
    (granted,) = searched(site, manager, person="Rita Fenyvési")
    assert "Account suspended" in suspended and "Rita Fenyvési x7k2@library.example #1" in suspended
    assert "Role given Manager" in granted and "Rita Fenyvési" in granted
    page = manager.get(f"{site.url}/admin/audit?event=role.granted").follow("Rita Fenyvési")
    assert len(page.soup.select("tbody tr")) == 1
    history = manager.get(f"{site.url}/admin/people/anna").soup.select_one(".history").text
    assert "Rita Fenyvési (x7k2@library.example #1)" in history
    assert vho("audit", "list").stdout.count("Rita Fenyvési (x7k2@library.example #1)") == 3

    exported = manager.get(f"{site.url}/admin/audit").submit("Export as CSV").text.removeprefix("\ufeff")
    rows = {row["event"]: row for row in csv.DictReader(StringIO(exported)) if "x7k2" in str(row)}
    assert rows["person.suspended"]["actor_name"] == rows["role.granted"]["administrator_name"] == "Rita Fenyvési"
    assert rows["role.granted"]["summary"].startswith("Role given; Manager")
    page = manager.get(f"{site.url}/admin/audit")
    page.submit("Search", administrator="Rita Fenyvési", person="anna@example.org").submit("Export as JSON")
    assert site.rows("audit")[-1].event == "audit.exported"
    assert "Fenyv" not in repr(site.rows("audit")) and "anna@example.org" not in repr(site.rows("audit"))


def test_rows_under_an_earlier_label_are_still_theirs(site, vho, idp):
    idp.sign_in(site.visitor(), RITA | {"eduPersonPrincipalName": "rita@library.example"})
    for typed in ("rita@library.example", "rita@library.example #1", "x7k2@library.example #1"):
        (row,) = listed(vho, "--admin", typed, "--event", "person")
        assert (row["actor"], row["actor_name"]) == ("x7k2@library.example #1", "Rita Fenyvési")


@pytest.mark.postgres
def test_the_name_lasts_as_long_as_the_rows_of_the_role_and_no_longer(site, vho, idp, clock):
    def after(days):
        clock.advance(days=days)
        housekeeping.sweep(site.runtime)
        role_expiry.run(site.runtime)

    with site.runtime.writing(Actor(name="x7k2@library.example #1", grants=frozenset({Grant(Role.OPERATOR)}))) as work:
        tokens.add(work, organisations.find(work, "uni"), "Registry")
    vho("admin", "unmap", 1)
    after(site.runtime.settings.accounts.audit_days - 1)
    assert ("person.suspended", "anna") in found(vho, "--admin", "Rita Fenyvési")
    assert listed(vho, "--user", "Rita Fenyvési", "--event", "role.revoked")[0]["administrator_name"] == "Rita Fenyvési"
    assert site.rows("scim_tokens") == []
    after(2)
    assert "fenyv" not in repr(site.stored()).lower()


def test_a_number_typed_as_a_voucher_names_nobody(site, idp, manager):
    site.person("bela", vouched_by="Someone #1")
    assert "Fenyvési" not in manager.get(f"{site.url}/admin/people/bela").text


@pytest.mark.postgres
def test_an_address_finds_its_owner_and_no_other_anna(site, vho, clock):
    def people(typed):
        return {(row["username"], row["organisation"]) for row in listed(vho, "--user", typed)}

    site.organisation("museum", scope="museum.vho.example.org")
    site.person(password=None)
    assert people("anna@library.example") == people("anna@museum.vho.example.org") == set()
    site.person("kiss", mail="anna@library.example", surname="Kiss-Müller")
    assert people("Anna@Library.example") == people("Kiss-Müller, Anna") == {("kiss", "uni")}
    assert people("anna") == people("anna@vho.example.org") == people("anna@example.org") == {("anna", "uni")}

    vho("user", "delete", "anna", "--yes")
    assert people("anna") == people("anna@vho.example.org") == {("anna", "uni")}
    assert people("anna@example.org") == people("anna@museum.vho.example.org") == people("Anna Példa") == set()

    clock.advance(days=1)
    site.person("anna", "museum")  # The first was never activated, so the username is free.
    assert people("anna@example.org") == people("anna@museum.vho.example.org") == {("anna", "museum")}
    assert people("anna@vho.example.org") == {("anna", "uni")}


def test_incidents_and_diagnosis_do_not_take_an_address_for_another_anna(site, vho, manager):
    site.person()
    vho("incident", "find", "anna@library.example", status=1)
    page = manager.get(f"{site.url}/admin/diagnosis", params={"q": "anna@library.example"})
    assert page.status == 200 and "Példa" not in page.text
    assert "Példa" in manager.get(f"{site.url}/admin/diagnosis", params={"q": "anna@example.org"}).text


def test_a_local_administrator_is_found_by_name_and_after_erasure_by_username(site, vho, manager):
    site.person()
    manager.get(f"{site.url}/admin/people/anna/suspend").submit("Suspend the account")
    for typed in ("mara", "Mara Admin", "mara@example.org", "MARA@vho.example.org"):
        assert found(vho, "--admin", typed) == [("person.suspended", "anna")], typed
    assert found(vho, "--admin", "mara@library.example") == []
    vho("user", "delete", "mara", "--yes")
    assert found(vho, "--admin", "mara") == [("person.suspended", "anna")]
    assert found(vho, "--admin", "Mara Admin") == []


def test_a_move_appears_in_both_organisations_and_each_sees_its_own_side(site, vho, manager):
    site.organisation("museum", longest_months=1)
    anna = site.person()
    appoint(site, "mona", org="museum")
    vho("org", "move", "anna", "--to", "museum")
    vho("user", "set", "anna", "--mail", "new@museum.example")

    left, *earlier = searched(site, manager, person="anna")
    assert "Moved to another organisation" in left and "Registered" in earlier[-1]
    with site.runtime.reading() as work:
        assert counters.events(work)["person.moved"] == 1
        history = json.loads(data_export.as_json(work, accounts.by_id(work, anna.id)))["history"]
    assert [row["details"]["previous"] for row in history if row["event"] == "person.moved"] == ["uni"]
    assert "museum" not in repr(listed(vho, "--org", "uni", "--user", "anna"))
    assert searched(site, manager, person="anna@vho.example.org") == [left, *earlier]
    assert searched(site, manager, person="new@museum.example") == []

    mona = sign_in_as(site, "mona")
    arrived = searched(site, mona, person="new@museum.example")[-1]
    assert "Moved here from another organisation Previous organisation: uni Last day" in arrived
    history = mona.get(f"{site.url}/admin/people/anna").soup.select_one(".history").text
    assert "Moved here" in history and "Moved to" not in history and "Registered" not in history


def test_the_row_of_an_export_names_nobody_whom_its_organisation_does_not_know(site, vho, manager):
    site.person(surname="Minta"), site.person("bela", "museum")
    vho("admin", "grant", "mara", "--role", "manager", "--org", "museum")
    for typed in "Minta", "bela":
        manager.get(f"{site.url}/admin/audit", params={"person": typed}).submit("Export as CSV")
    rows = [(row["organisation"], row["details"]["search"]["person"]) for row in listed(vho, "--event", "audit")]
    assert len(rows) == 4 and [row for row in rows if row[1] != WITHHELD] == [("museum", "bela")]
