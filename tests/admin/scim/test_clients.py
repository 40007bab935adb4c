"""The requests that Entra ID and Okta document, and an independent checker."""

import subprocess
import sys

import httpx2
import pytest
from scim2_client.engines.httpx2 import SyncSCIMClient
from scim2_tester import Status, check_server

from tests.support.scim_client import CORE, group, id_of, replace, user
from tests.support.served import Served

ENTERPRISE = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User"
WORK_MAIL = 'emails[type eq "work"].value'


def test_scim2_tester_passes_against_the_running_server(tmp_path):
    with Served(tmp_path / "instance") as server:
        headers = {"Authorization": f"Bearer {server.run('token', 'add', 'Checker', '--org', 'uni').split()[-1]}"}
        with httpx2.Client(base_url=f"{server.base_url}/scim/v2", headers=headers, trust_env=False, timeout=60) as http:
            results = check_server(SyncSCIMClient(http), seed=1)
    assert [(one.status, one.title, one.reason) for one in results if one.status is not Status.SUCCESS] == []
    assert len(results) > 80


def test_the_library_is_not_loaded_before_the_first_request(home):
    script = "import sys, wsgi, vho.operations.jobs.schedule; wsgi.application; sys.exit('scim2_models' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], env={"VHO_HOME": str(home)}).returncode == 0


@pytest.mark.postgres
def test_entra_id(scim):
    nobody = scim.get("/Users", filter='userName eq "0b5c-connection-test"', aadOptscim062020="")
    assert (nobody["totalResults"], nobody["Resources"]) == (0, [])
    sent = user(userName="Anna@Uni.example.org", schemas=[f"{CORE}:User", ENTERPRISE], emails=[], roles=[], active=True)
    anna = scim.add(sent | {"meta": {"resourceType": "User"}, ENTERPRISE: {"department": "Chemistry"}})
    assert scim.get(anna)["userName"] == "Anna@Uni.example.org"
    assert scim.account().alias == "anna@uni.example.org"

    scim.patch(
        anna,
        {"op": "Replace", "path": WORK_MAIL, "value": "a.minta@example.org"},
        {"op": "Replace", "path": "name.familyName", "value": "Minta"},
        {"op": "Replace", "path": "userName", "value": "a.minta@uni.example.org"},
        {"op": "Replace", "path": "externalId", "value": "a.minta"},
        {"op": "Add", "path": "nickName", "value": "Panni"},
        {"op": "Add", "path": 'addresses[type eq "work"].locality', "value": "Szeged"},
        {"op": "Add", "path": f"{ENTERPRISE}:manager", "value": "someone"},
    )
    account = scim.account()
    assert (account.mail, account.surname, account.alias) == ("a.minta@example.org", "Minta", "a.minta@uni.example.org")
    assert scim.get("/Users", filter=f'{WORK_MAIL} eq "a.minta@example.org"')["totalResults"] == 1
    for manager in ("manager", f"{ENTERPRISE}:manager", f"{ENTERPRISE}:manager.value"):
        found = scim.get("/Users", filter=f'id eq "{id_of(anna)}" and {manager} eq "someone"', attributes="id")
        assert (found["totalResults"], found["Resources"]) == (0, [])
    scim.patch(anna, {"op": "replace", "value": {"name.givenName": "Panna", f"{ENTERPRISE}:employeeNumber": "7"}})
    assert scim.account().name == "Panna Minta"
    assert scim.patch(anna, {"op": "Replace", "path": "active", "value": "False"})["active"] is False
    assert scim.account().suspended_at
    assert scim.get("/Users", filter='externalId eq "a.minta"')["Resources"][0]["active"] is False
    scim.patch(anna, {"op": "Replace", "path": "active", "value": "True"})
    assert not scim.account().suspended_at

    own_schema = "http://schemas.microsoft.com/2006/11/ResourceManagement/ADSCIM/2.0/Group"
    team = scim.add({"schemas": [f"{CORE}:Group", own_schema], "externalId": "g1", "displayName": "Lab", "meta": {}})
    member = [{"$ref": None, "value": id_of(anna)}]
    for removal in ({"path": "members", "value": member}, {"path": f'members[value eq "{id_of(anna)}"]'}):
        scim.patch(team, {"op": "Add", "path": "members", "value": member})
        has_her = f'id eq "{id_of(team)}" and members eq "{id_of(anna)}"'
        [found] = scim.get("/Groups", filter=has_her, excludedAttributes="members")["Resources"]
        assert "members" not in found
        scim.patch(team, {"op": "Remove", **removal})
        assert scim.get("/Groups", filter=has_her)["totalResults"] == 0
    scim.patch(team, {"op": "Replace", "path": "displayName", "value": "Öreg labor"})
    assert scim.get("/Groups", filter='displayName eq "öreg LABOR"')["totalResults"] == 1
    scim.send("DELETE", team, status=204)
    assert scim.site.rows("groups") == []


def test_okta(scim):
    sent = user(password="placeholder", locale="en-US", groups=[], active=True, displayName="Anna P.")
    anna, bela = scim.add(sent), scim.add(user("bela"))
    assert scim.send("POST", "/Users", sent, 409)["scimType"] == "uniqueness"
    assert [person.password_hash for person in scim.site.rows("people")] == [None, None]
    [held] = scim.get("/Users", filter='userName eq "anna@uni.example.org"', startIndex=1, count=100)["Resources"]
    assert "password" not in held
    held["name"] |= {"givenName": "Panna", "middleName": ""}
    held["emails"][0]["display"] = "anna@example.org"
    assert scim.send("PUT", anna, held | {"groups": [], "active": False})["name"]["givenName"] == "Panna"
    assert scim.account().suspended_at
    assert scim.patch(anna, {"op": "replace", "value": {"active": True}})["active"] is True

    team = scim.add(group("Lab"))
    scim.patch(team, replace("members", [{"value": id_of(anna), "display": "anna"}]))
    scim.patch(team, {"op": "replace", "value": {"id": id_of(team), "displayName": "Laboratory"}})
    assert (scim.get(team)["displayName"], scim.members(team)) == ("Laboratory", {id_of(anna)})
    scim.patch(
        team,
        {"op": "remove", "path": f'members[value eq "{id_of(anna)}"]'},
        {"op": "add", "path": "members", "value": [{"value": id_of(bela), "display": "bela"}]},
    )
    assert scim.members(team) == {id_of(bela)}
    scim.send("PUT", team, group("Lab", id_of(anna)))
    assert scim.members(team) == {id_of(anna)}
