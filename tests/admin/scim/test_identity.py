"""One person never becomes another, in however many requests a client says it."""

import json
from itertools import permutations, product

import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.scim_client import STAY, Client, group, id_of, replace, user
from tests.support.site import activate, at_once, in_days
from vho.core.actors import COMMAND, Role
from vho.people.groups import groups
from vho.people.lifecycle import lifecycle
from vho.people.roles import roles
from vho.provisioning.scim import owners

GUIDS = "0a21f0f2-8d2a-4f8e-bf98-7363c4aed4ef", "7c9e6679-7425-40de-944b-e07fc1f90ae7"
OKTA_IDS = "00ujl29u0le5T6Aj10h7", "00u1abcdEFGH2345ijkl"
NICKNAMES = "jkovacs", "jkovacs"
NUMBERS = "4711", "4712"
JULIA = {"givenName": "Júlia", "familyName": "Kovács"}


def janos(key, **attributes):
    return (
        user("jkovacs", externalId=key, name={"givenName": "János", "familyName": "Kovács"}, active=True) | attributes
    )


def julia(key, **attributes):
    return janos(key, name=JULIA) | attributes


def address(value):
    return replace("emails", [{"value": value}])


def holder(scim, path):
    [row] = [row for row in scim.site.rows("scim_users") if row.id == id_of(path)]
    return next(person for person in scim.site.rows("people") if person.id == row.person_id)


def in_use(scim, resource):
    path = scim.add(resource)
    activate(scim.site, scim.site.link("jkovacs"))
    return path


def assert_two_people(scim, path):
    leaver, newcomer = scim.account("jkovacs"), holder(scim, path)
    assert (leaver.given_name, leaver.mail, leaver.alias) == ("János", "jkovacs@example.org", None)
    assert leaver.expires_on < in_days(scim.site, 0)
    assert newcomer.id != leaver.id
    assert (newcomer.given_name, newcomer.password_hash, newcomer.suspended_at) == ("Júlia", None, None)
    assert scim.get(path)["name"] == JULIA


@pytest.mark.postgres
def test_the_newcomer_in_a_deactivated_user_gets_nothing_of_the_leaver(scim, site, vho):
    path, wiki = in_use(scim, janos(OKTA_IDS[0], **{STAY: {"affiliation": "member"}})), site.service()
    team = scim.add(group("Lab", id_of(path)))
    scim.as_operator(roles.grant, "jkovacs", Role.HELPDESK, scim.organisation)
    his = wiki.sign_on(site.visitor(), "jkovacs")
    scim.patch(path, replace("active", False))

    assert scim.send("PUT", path, julia(OKTA_IDS[1]))["id"] == id_of(path)
    assert_two_people(scim, path)
    her = holder(scim, path)
    assert (her.affiliations, scim.members(team), site.rows("memberships")) == (["affiliate"], set(), [])
    activate(site, site.link(her.username))
    assert wiki.sign_on(site.visitor(), her.username).name_id != his.name_id

    scim.send("PUT", path, julia(OKTA_IDS[1]))
    scim.patch(team, {"op": "add", "path": "members", "value": [{"value": id_of(path)}]})
    assert [row.person_id for row in site.rows("memberships")] == [her.id]
    assert scim.get("/Users")["totalResults"] == 1
    [pair] = json.loads(vho("pair", "list", "--json").stdout)
    assert (pair["new"], pair["earlier"]) == (her.username, "jkovacs")


@pytest.mark.parametrize(
    ("keys", "order"),
    [
        *product((GUIDS, NUMBERS, ("jkovacs", GUIDS[1])), permutations(("active", "name", "externalId"))),
        (NICKNAMES, ("active", "name")),
        ((None, None), ("name", "active")),
    ],
)
def test_the_order_of_the_requests_makes_no_difference(scim, clock, keys, order):
    path = scim.add(janos(keys[0]))
    scim.patch(path, replace("active", False))
    clock.advance(days=3)
    for attribute in order:
        scim.patch(path, replace(attribute, julia(keys[1])[attribute]))
        clock.advance(minutes=40)
    assert_two_people(scim, path)
    assert len(scim.site.rows("people")) == 2


@pytest.mark.parametrize("keys", [GUIDS, NUMBERS])
@pytest.mark.parametrize(
    "requests", [[("name", "externalId")], [("name",), ("externalId",)], [("externalId",), ("name",)]]
)
def test_another_key_and_name_on_a_live_account_is_another_person(scim, keys, requests):
    path = scim.add(janos(keys[0]))
    for attributes in requests:
        scim.patch(path, *(replace(name, julia(keys[1])[name]) for name in attributes))
    assert_two_people(scim, path)


@pytest.mark.parametrize("stop", [lifecycle.end, lifecycle.suspend])
def test_what_an_administrator_stopped_passes_to_nobody_and_a_rename_does_not_get_round_it(scim, stop):
    path = scim.add(janos("jkovacs"))
    scim.as_operator(stop, "jkovacs")
    scim.patch(path, replace("name.familyName", "Új"))
    assert [person.surname for person in scim.site.rows("people")] == ["Kovács"]
    scim.send("PUT", path, julia("jkovacs"))
    assert_two_people(scim, path)


@pytest.mark.parametrize("is_deactivated", [True, False])
def test_an_ended_account_keeps_no_namesake_waiting(scim, is_deactivated):
    path = scim.add(janos("jkovacs"))
    scim.patch(path, replace("active", not is_deactivated))
    scim.as_operator(lifecycle.end, "jkovacs")
    scim.send("PUT", path, janos("jkovacs", emails=[{"value": "other@example.org"}]))
    assert (holder(scim, path).username, holder(scim, path).mail) == ("janos.kovacs", "other@example.org")


@pytest.mark.postgres
def test_a_group_that_was_meant_for_a_newcomer_never_counts_for_the_leaver(scim, site):
    path = scim.add(janos("jkovacs"))
    his, hers = scim.add(group("His", id_of(path))), scim.add(group("Hers"))
    scim.patch(path, replace("active", False))
    scim.patch(path, replace("name", JULIA))
    scim.patch(hers, {"op": "add", "path": "members", "value": [{"value": id_of(path)}]})
    assert scim.get("/Groups", filter=f'members eq "{id_of(path)}"')["totalResults"] == 2
    scim.as_operator(lifecycle.resume, "jkovacs")
    with site.runtime.reading(COMMAND) as work:
        assert [one.name for one in groups.of_person(work, scim.account("jkovacs")) if not one.has_ended] == ["His"]
    scim.send("PUT", path, janos("jkovacs"))
    assert (scim.members(his), scim.members(hers)) == ({id_of(path)}, set())


def test_an_end_date_brings_no_stranger_back(scim):
    path = scim.add(janos("jkovacs"))
    scim.patch(path, replace(f"{STAY}:endDate", "2001-01-01"))
    scim.patch(path, address("other@example.org"))
    scim.patch(path, replace(f"{STAY}:endDate", in_days(scim.site, 30).isoformat()))
    assert (holder(scim, path).mail, scim.account("jkovacs").mail) == ("other@example.org", "jkovacs@example.org")
    assert scim.account("jkovacs").expires_on < in_days(scim.site, 0)


@pytest.mark.parametrize("key", [GUIDS[0], "jkovacs", None])
def test_a_live_person_keeps_the_account_through_every_honest_change(scim, clock, key):
    path = scim.add(janos(key))
    scim.patch(path, replace("active", False))
    scim.patch(path, replace("active", True))
    clock.advance(seconds=owners.SETTLING_WINDOW.total_seconds())
    scim.patch(path, address("new@example.org"))
    scim.patch(path, replace("name", JULIA), replace("userName", "julia@uni.example.org"))
    scim.patch(path, replace("externalId", GUIDS[0]))
    clock.advance(days=1)
    scim.patch(path, replace("externalId", GUIDS[1]))
    assert [(one.username, one.given_name) for one in scim.site.rows("people")] == [("jkovacs", "Júlia")]


@pytest.mark.parametrize("key", [GUIDS[0], OKTA_IDS[0]])
def test_a_key_that_is_never_reused_brings_back_whatever_else_has_changed(scim, key):
    path = scim.add(janos(key))
    scim.patch(path, replace("active", False))
    scim.send("PUT", path, julia(key, userName="julia@uni.example.org", emails=[]))
    scim.send("DELETE", path, status=204)
    assert scim.add(janos(key)) == path
    assert len(scim.site.rows("people")) == 1
    scim.send("POST", "/Users", user("bela", externalId=key), 409)


@pytest.mark.parametrize(
    "difference",
    [{"userName": "jkovacs@other.example.org"}, {"name": JULIA}, {"emails": [{"value": "other@example.org"}]}],
)
def test_a_nickname_brings_back_only_with_login_name_and_address(scim, vho, difference):
    first = scim.add(janos("janos.k"))
    scim.send("DELETE", first, status=204)
    second = scim.add(janos("janos.k", **difference))
    assert second != first
    assert [pair["earlier"] for pair in json.loads(vho("pair", "list", "--org", "uni", "--json").stdout)] == ["jkovacs"]
    scim.send("DELETE", second, status=204)
    assert scim.add(janos("janos.k")) == first


def test_two_live_users_may_share_a_nickname(scim):
    scim.add(janos("jkovacs"))
    scim.add(julia("jkovacs", userName="jkovacs@other.example.org"))
    assert scim.get("/Users", filter='externalId eq "jkovacs"')["totalResults"] == 2


@pytest.mark.postgres
def test_a_leaver_who_is_renamed_to_free_the_login_makes_no_account_and_can_come_back(scim):
    path = scim.add(janos("jkovacs"))
    scim.patch(
        path, replace("userName", f"{GUIDS[0].replace('-', '')}jkovacs@uni.example.org"), replace("active", False)
    )
    scim.patch(path, replace("userName", "left.jkovacs@uni.example.org"), address("left@example.org"))
    [found] = scim.get("/Users", filter='emails eq "left@example.org" and name.givenName eq "János"')["Resources"]
    assert (found["userName"], found["active"]) == ("left.jkovacs@uni.example.org", False)
    assert [person.mail for person in scim.site.rows("people")] == ["jkovacs@example.org"]
    scim.send("PUT", path, janos("jkovacs"))
    assert [(one.username, one.suspended_at) for one in scim.site.rows("people")] == [("jkovacs", None)]


def test_the_newcomer_gets_the_login_and_only_the_groups_that_were_meant_for_her(scim, site):
    login = {"userName": "jkovacs@staff.example.org"}
    path = scim.add(janos("jkovacs", **login))
    his, hers = scim.add(group("His", id_of(path))), scim.add(group("Hers"))
    scim.patch(path, replace("active", False))
    scim.patch(path, replace("name", JULIA))
    scim.patch(hers, {"op": "add", "path": "members", "value": [{"value": id_of(path)}]})
    scim.patch(path, replace("active", True))
    assert_two_people(scim, path)
    assert (scim.members(his), scim.members(hers), len(site.rows("memberships"))) == (set(), {id_of(path)}, 1)
    assert holder(scim, path).alias == "jkovacs@staff.example.org"


def test_an_address_that_the_leaver_chose_neither_hides_him_nor_gets_her_invitation(mail_server, scim, runtime, vho):
    path = in_use(scim, janos("jkovacs"))
    vho("user", "set", "jkovacs", "--mail", "private@example.net")
    scim.patch(path, replace("active", False))
    scim.send("DELETE", path, status=204)
    assert scim.add(janos("jkovacs")) == path
    vho("user", "set", "jkovacs", "--mail", "private@example.net")
    scim.patch(path, replace("active", False))
    mail_server.collect(runtime)
    scim.patch(path, replace("active", True), replace("name", JULIA))
    scim.patch(path, address("jkovacs@example.org"))
    assert [mail.to for mail in mail_server.collect(runtime)] == ["jkovacs@example.org"]


def test_someone_who_was_created_inactive_is_completed_before_their_start(scim):
    path = scim.add(janos("jkovacs", active=False, emails=[]))
    scim.patch(path, address("jkovacs@example.org"), replace("active", True))
    scim.patch(path, replace("name.familyName", "Kováts"))
    assert [(one.surname, one.suspended_at) for one in scim.site.rows("people")] == [("Kováts", None)]


@pytest.mark.postgres
def test_the_same_request_twice_at_once_makes_one_newcomer(scim, site):
    path = scim.add(janos(GUIDS[0]))
    scim.patch(path, replace("active", False))
    at_once(lambda body: Client(site, secret=scim.secret).send("PUT", path, body), [julia(GUIDS[1])] * 3)
    assert_two_people(scim, path)
    assert len(site.rows("people")) == 2


@pytest.mark.postgres
def test_a_manager_sees_the_pair_and_can_say_that_it_is_one_person(scim, site, vho):
    path = in_use(scim, janos("jkovacs"))
    before, team = scim.account("jkovacs"), scim.add(group("Lab"))
    scim.patch(path, replace("active", False))
    scim.patch(path, address("new@example.org"))
    appoint(site, "mara")
    manager = sign_in_as(site, "mara")
    his_page = f"{site.url}/admin/people/jkovacs"
    assert "now describes this user as János Kovács, jkovacs@uni.example.org, new@" in manager.get(his_page).words
    scim.patch(path, replace("active", True))
    scim.patch(team, {"op": "add", "path": "members", "value": [{"value": id_of(path)}]})
    assert "János Kovács (janos.kovacs)" in manager.get(his_page).words
    assert "János Kovács (jkovacs)" in manager.get(f"{site.url}/admin/people/janos.kovacs").words

    question = manager.get(f"{site.url}/admin/organisations/uni/tokens").follow("Are they the same person?")
    assert question.submit("Bring the earlier account back").url == his_page
    back = scim.account("jkovacs")
    assert (back.seed, back.mail, back.status(in_days(site, 0))) == (before.seed, "new@example.org", "active")
    assert (holder(scim, path).id, scim.members(team)) == (back.id, {id_of(path)})
    assert scim.account("janos.kovacs").status(in_days(site, 0)) == "expired"
    assert "has not taken the place" in vho("pair", "rejoin", "janos.kovacs", "--yes", status=1).stderr
    scim.send("DELETE", path, status=204)
    assert scim.add(janos("jkovacs", emails=[{"value": "new@example.org"}])) == path


def test_the_leaver_s_mailbox_gets_no_invitation_for_the_newcomer(mail_server, scim, runtime, site):
    path = in_use(scim, janos("jkovacs", emails=[{"value": "janos@example.net", "type": "work"}]))
    scim.patch(path, replace("active", False))
    mail_server.collect(runtime)
    assert "emails" not in scim.patch(path, replace("active", True), replace("name", JULIA))
    scim.patch(path, replace("displayName", "Juli"))
    assert (mail_server.collect(runtime), holder(scim, path).mail) == ([], None)
    assert [(row.field, row.value) for row in site.rows("dropped_values")] == [("mail", "janos@example.net")]

    scim.patch(path, replace('emails[type eq "work"].value', "julia@example.net"))
    assert [mail.to for mail in mail_server.collect(runtime)] == ["julia@example.net"]
    assert site.rows("dropped_values") == []


@pytest.mark.parametrize(
    ("mail", "said"), [("JKovacs@uni.example.org", []), ("kovacs@example.org", [address("kovacs@example.org")])]
)
def test_an_address_passes_on_if_it_is_the_login_or_the_request_names_it(scim, mail, said):
    path = scim.add(janos("jkovacs", emails=[{"value": mail}]))
    scim.patch(path, replace("active", False))
    scim.patch(path, replace("active", True), replace("name", JULIA), *said)
    assert (holder(scim, path).username, holder(scim, path).mail) == ("julia.kovacs", mail)


def test_an_address_that_came_just_before_the_newcomer_s_key_is_hers(scim):
    path = scim.add(janos(GUIDS[0]))
    scim.patch(path, address("julia@example.org"))
    scim.patch(path, replace("name", JULIA), replace("externalId", GUIDS[1]))
    assert_two_people(scim, path)
    assert holder(scim, path).mail == "julia@example.org"


def test_someone_who_was_taken_for_a_newcomer_is_rejoined_with_their_address(scim, vho):
    path = scim.add(janos("jkovacs"))
    scim.patch(path, replace("active", False))
    scim.patch(path, replace("active", True), replace("name.familyName", "Minta"))
    vho("pair", "rejoin", "janos.minta", "--yes")
    assert (scim.account("jkovacs").surname, scim.account("jkovacs").mail) == ("Minta", "jkovacs@example.org")


@pytest.mark.parametrize(("key", "is_back"), [(None, False), ("jkovacs", False), (GUIDS[0], True)])
def test_a_login_alone_brings_no_deleted_user_back(scim, key, is_back):
    bare = janos(key, name=None, emails=[])
    path = scim.add(bare)
    scim.patch(path, replace("active", False))
    scim.patch(path, replace("active", True))
    assert len(scim.site.rows("people")) == 1
    scim.send("DELETE", path, status=204)
    assert (scim.add(bare) == path) is is_back
