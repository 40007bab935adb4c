from datetime import timedelta

import pytest

from tests.support.admin import appoint
from tests.support.scim_client import STAY, Client, group, id_of, replace, user
from tests.support.sign_in_names import store
from tests.support.site import at_once, in_days
from vho.core.actors import COMMAND, Role
from vho.people.accounts import accounts
from vho.people.groups import groups
from vho.people.lifecycle import lifecycle
from vho.people.roles import roles
from vho.provisioning.scim import auto_renewal


def test_a_new_person_is_invited_once_and_only_when_they_can_activate(mail_server, scim, runtime):
    anna, bela = scim.add(user()), scim.add(user("bela", active=False))
    [invitation] = mail_server.collect(runtime)
    scim.patch(anna, replace("displayName", "Panni"))
    scim.patch(bela, replace("active", True))
    assert [mail.to for mail in mail_server.collect(runtime)] == ["bela@example.org"]
    assert invitation.to == "anna@example.org"
    assert scim.site.visitor().get(invitation.link).soup.select_one("input[name=password]")
    registered = [row for row in scim.site.rows("audit") if row.event == "person.registered"]
    assert {row.actor for row in registered} == {"(SCIM token 1: Staff system)"}


@pytest.mark.postgres
def test_deleting_starts_the_grace_period_in_which_the_same_person_comes_back(scim, clock, runtime):
    anna = scim.add(user())
    team, before = scim.add(group("Lab", id_of(anna))), scim.account()
    scim.patch(anna, replace("active", False))
    scim.send("DELETE", anna, status=204)
    for method in ("GET", "DELETE"):
        scim.send(method, anna, status=404)
    assert scim.get("/Users")["totalResults"] == 0
    assert scim.site.rows("memberships") == []
    with runtime.reading() as work:
        assert scim.account().expires_on < work.today

    namesake = scim.add(user(externalId="someone-else"))
    assert namesake != anna
    scim.send("DELETE", namesake, status=204)
    assert scim.add(user()) == anna
    back = scim.account()
    assert (back.seed, back.expires_on, back.suspended_at) == (before.seed, before.expires_on, None)
    assert scim.members(team) == set()

    scim.send("DELETE", anna, status=204)
    clock.advance(days=runtime.settings.accounts.grace_days + 1)
    assert scim.add(user()) != anna


@pytest.mark.postgres
def test_the_end_date_moves_on_only_for_those_whom_a_living_client_keeps_active(site, scim, clock, runtime):
    def moved():
        auto_renewal.run(runtime)
        return {name for name, day in ends.items() if scim.account(name).expires_on > day}

    fixed = in_days(site, 350).isoformat()
    scim.add(user("kept"))
    idle = scim.add(user("idle", active=False))
    scim.add(user("dated", **{STAY: {"endDate": f"{fixed}T00:00:00Z"}}))
    scim.add(user("overruled"))
    scim.as_operator(lifecycle.extend, "overruled", fixed)
    ends = {name: scim.account(name).expires_on for name in ("kept", "idle", "dated", "overruled")}
    assert moved() == set()
    clock.advance(days=345)
    assert moved() == set()
    scim.get("/Users")
    assert moved() == {"kept"}
    scim.patch(idle, replace("active", True))
    assert moved() == {"kept", "idle"}


def test_the_extension_and_the_limits(site):
    site.organisation(quota=1, affiliations=["student", "affiliate"])
    scim = Client(site)
    over = scim.send("POST", "/Users", user(**{STAY: {"endDate": "2001-01-01"}}), 400)
    assert "endDate: Choose an end date on or after" in over["detail"]
    stay = {"endDate": in_days(site, 9).isoformat(), "affiliation": "student"}
    anna = scim.add(user(**{STAY: stay}))
    assert scim.send("PUT", anna, user())[STAY] == stay
    assert (scim.account().expires_on.isoformat(), scim.account().affiliations) == (
        stay["endDate"],
        ["member", "student"],
    )
    assert "limit of 1 person" in scim.send("POST", "/Users", user("bela"), 403)["detail"]
    assert STAY not in scim.patch(anna, {"op": "remove", "path": STAY})
    assert scim.account().affiliations == ["affiliate"]
    assert scim.account().expires_on.isoformat() > stay["endDate"]
    scim.patch(anna, replace(f"{STAY}:endDate", "2001-01-01"))
    with site.runtime.reading() as work:
        assert scim.account().expires_on == work.today - timedelta(days=1)


def test_administrators_are_neither_overruled_nor_taken_over(scim):
    anna = scim.add(user())
    scim.as_operator(lifecycle.suspend)
    assert scim.patch(anna, replace("active", True))["active"] is False
    scim.as_operator(lifecycle.resume)
    scim.as_operator(roles.grant, "anna", Role.MANAGER, scim.organisation)
    # The rest of a request goes ahead, so that a new address never holds up a leaver's suspension.
    held = scim.patch(anna, replace("emails", [{"value": "other@example.org"}]), replace("active", False))
    assert (held["emails"][0]["value"], held["active"]) == ("anna@example.org", False)

    bela = scim.add(user("bela"))
    scim.as_operator(roles.grant, "bela", Role.OPERATOR, None)
    scim.send("DELETE", bela, status=403)
    assert scim.get(bela)["active"] is True


def test_a_client_sees_only_what_its_organisation_s_client_provisioned(scim, site):
    anna, other = scim.add(user()), Client(site, "museum")
    team = scim.add(group("Lab"))
    appoint(site, "boss")
    assert [scim.get("/Users")["totalResults"], other.send("POST", "/.search", {})["totalResults"]] == [1, 0]
    for path in (anna, team):
        other.get(path, 404)
        other.send("DELETE", path, status=404)
    assert other.members(other.add(group("Lab", id_of(anna)))) == set()
    assert site.rows("memberships") == []
    assert other.get(other.add(user()))["userName"] == "anna@uni.example.org"
    assert scim.account().alias == "anna@uni.example.org"


def test_a_group_that_was_there_is_adopted_and_outlives_the_client_s(scim, site):
    site.person("guest")
    with site.runtime.writing(COMMAND) as work:
        groups.join(work, groups.add(work, scim.organisation, "Lab"), accounts.find(work, "guest"))
    anna, bela = id_of(scim.add(user())), id_of(scim.add(user("bela")))
    team = scim.add(group("Lab", anna, bela))
    scim.send("POST", "/Groups", group("LAB"), 409)
    scim.patch(team, {"op": "remove", "path": f'members[value ne "{anna}"]'})
    assert scim.members(team) == {anna}
    scim.send("DELETE", team, status=204)
    scim.get(team, 404)
    assert [row.person_id for row in site.rows("memberships")] == [scim.account("guest").id]


@pytest.mark.postgres
def test_simultaneous_requests_lose_nothing(scim, site):
    people = [id_of(scim.add(user(login))) for login in ("anna", "bela", "cili")]
    team = scim.add(group())

    def join(one):
        Client(site, secret=scim.secret).patch(team, {"op": "add", "path": "members", "value": [{"value": one}]})

    at_once(join, people)
    assert scim.members(team) == set(people)


@pytest.mark.parametrize("key", [None, "Anna", "anna@uni.example.org"])
def test_a_login_that_is_given_to_someone_else_inherits_nothing(scim, key):
    first = scim.add(user(externalId=key))
    scim.send("DELETE", first, status=204)
    other = scim.add(user(externalId=key, name={"givenName": "Anna", "familyName": "Másik"}))
    assert other != first
    scim.send("DELETE", other, status=204)
    assert scim.add(user(externalId=key)) == first


def test_an_administrator_with_a_bare_login_and_no_alias_can_be_sent_again(scim, site, vho):
    anna = scim.add(user(userName="anna"))
    store(site, "anna", alias=None), site.organisation("museum")
    vho("admin", "grant", "anna", "--role", "manager", "--org", "museum")
    assert scim.patch(anna, replace("active", True))["active"]
