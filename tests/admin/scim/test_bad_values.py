"""A bad value never keeps access open."""

import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.scim_client import MESSAGES, STAY, group, id_of, replace, user
from tests.support.site import activate
from vho.core.actors import COMMAND, Role
from vho.operations.checks import checks
from vho.people.accounts import dropped_values
from vho.people.roles import roles

DEACTIVATION = {"op": "Replace", "path": "active", "value": "False"}
BAD_ADDRESS = replace("emails", [{"value": "anna@corp.local"}])


def dropped(scim):
    with scim.site.runtime.reading(COMMAND) as work:
        return {one.field: one.value for one in dropped_values.of_person(work, scim.account())}


def findings(runtime, home):
    report = checks.run(home, lambda: runtime, skip={"mail", "sign-on", "feeds", "drift", "href"})
    return " ".join(str(finding) for found in report.values() for finding in found)


@pytest.mark.parametrize(
    ("path", "value", "field"),
    [
        ("emails", [{"value": "anna@corp.local"}], "mail"),
        ("preferredLanguage", "not a language", "language"),
        ("displayName", "x" * 300, "display_name"),
        (f"{STAY}:endDate", "soon", "expires"),
        (f"{STAY}:endDate", "2999-01-01", "expires"),
        (f"{STAY}:startDate", "March", "starts"),
        (f"{STAY}:affiliation", "wizard", "affiliations"),
    ],
)
def test_a_bad_value_is_dropped_and_the_rest_is_applied(scim, path, value, field):
    anna = scim.add(user())
    held = scim.patch(anna, replace(path, value), replace("name.familyName", "Minta"), DEACTIVATION)
    assert (held["active"], held["name"]["familyName"]) == (False, "Minta")
    assert scim.account().suspended_at
    assert list(dropped(scim)) == [field]
    scim.patch(anna, replace("active", True))
    assert (scim.account().suspended_at, len(scim.site.rows("people"))) == (None, 1)


@pytest.mark.postgres
def test_a_refused_request_still_deactivates(scim):
    scim.add(user("bela"))
    anna = scim.add(user())
    for operation, status in [
        (replace("name", 7), 400),
        (replace("emails[", "x"), 400),
        (replace("displayName", "\0"), 400),
        (replace("userName", "bela@uni.example.org"), 409),
    ]:
        scim.patch(anna, operation, DEACTIVATION, status=status)
        assert scim.get(anna)["active"] is False
        assert scim.patch(anna, replace("active", True))["active"] is True
    scim.send("PUT", anna, user(emails="anna@example.org", active=False), 400, {"If-Match": "*"})
    assert scim.account().suspended_at


def test_no_bad_value_lets_a_token_shut_out_an_operator(scim):
    anna = scim.add(user())
    appoint(scim.site, "olga", "operator")
    scim.as_operator(roles.grant, "anna", Role.OPERATOR, None)
    for operation in (BAD_ADDRESS, replace("name", 7)):
        scim.patch(anna, operation, DEACTIVATION, status=403)
    assert not scim.account().suspended_at


def test_a_dropped_value_is_shown_until_the_client_corrects_it(scim, site, runtime, home):
    anna = scim.add(user(emails=[{"value": "anna@corp.local"}]))
    scim.patch(anna, replace("displayName", "Panni"))
    appoint(site, "mara")
    manager = sign_in_as(site, "mara")
    for page in ("people/anna", "organisations/uni/tokens"):
        assert "anna@corp.local" in manager.get(f"{site.url}/admin/{page}").soup.select_one("#dropped").text
    assert "anna@corp.local" in findings(runtime, home)
    scim.patch(anna, replace("emails", [{"value": "anna@example.org"}]))
    assert dropped(scim) == {}


@pytest.mark.postgres
def test_an_unknown_member_is_left_out_and_named(scim, site, runtime, home, clock):
    anna, bela = id_of(scim.add(user())), id_of(scim.add(user("bela")))
    team = scim.add(group("Lab", anna))
    scim.patch(
        team,
        {"op": "Add", "path": "members", "value": [{"value": "no-such-id"}, {"value": bela}]},
        {"op": "Remove", "path": "members", "value": [{"value": anna}]},
    )
    assert scim.members(team) == {bela}
    scim.send("PUT", team, group("Lab", anna, "<b>another</b>"))
    assert scim.members(team) == {anna}
    appoint(site, "mara")
    listed = sign_in_as(site, "mara").get(f"{site.url}/admin/organisations/uni/tokens").words
    assert "“Lab” was sent members that are not users here: no-such-id, <b>another</b>" in listed
    assert "no-such-id" in findings(runtime, home)
    clock.advance(days=7)
    assert "no-such-id" not in findings(runtime, home)


def test_a_refused_group_update_still_removes(scim):
    anna, bela, cili, dani = (id_of(scim.add(user(login))) for login in ("anna", "bela", "cili", "dani"))
    scim.add(group("Taken"))
    team = scim.add(group("Lab", anna, bela, cili))
    adding = {"op": "add", "path": "members", "value": [{"value": dani}, {"display": "nobody"}]}
    scim.patch(team, adding, {"op": "remove", "path": f'members[value eq "{anna}"]'}, status=400)
    assert scim.members(team) == {bela, cili}
    scim.send("PUT", team, group("Taken", bela, dani), 409)
    assert scim.members(team) == {bela}


def test_a_role_in_another_organisation_keeps_nobody_in_and_passes_to_nobody(scim, site):
    anna = scim.add(user(**{STAY: {"affiliation": "affiliate|member"}}))
    scim.as_operator(roles.grant, "anna", Role.MANAGER, site.organisation("museum"))
    scim.patch(anna, replace("displayName", "Panni"), status=403)
    scim.patch(anna, replace("displayName", "Panni"), replace(f"{STAY}:affiliation", "affiliate"))
    assert (scim.account().display_name, scim.account().affiliations) == (None, ["affiliate"])
    assert scim.patch(anna, DEACTIVATION)["active"] is False
    scim.send("PUT", anna, user(externalId="other", active=True))
    assert scim.get(anna)["active"] is True
    assert scim.account().expires_on < scim.account("anna.pelda").expires_on
    assert scim.account().suspended_at


@pytest.mark.parametrize("role", [Role.MANAGER, Role.OPERATOR])
@pytest.mark.parametrize("emails", [[{"value": "anna.new@example.org"}], [{"value": "anna@corp.local"}], []])
def test_a_role_holder_s_withdrawn_mailbox_recovers_nothing(mail_server, scim, site, vho, role, emails):
    def recovery_mails():
        mail_server.collect(site.runtime)
        site.visitor().get(f"{site.url}/forgot").submit(mail="anna@example.org")
        return mail_server.collect(site.runtime)

    vho("org", "set", "uni", "--mail-domain", "example.org")
    anna = scim.add(user())
    activate(site, site.link())
    scim.as_operator(roles.grant, "anna", role, None if role is Role.OPERATOR else scim.organisation)
    [earlier] = recovery_mails()
    scim.patch(anna, replace("emails", emails))
    vho("user", "set", "anna", "--display-name", "Panni")
    vho("org", "set", "uni", "--mail-domain", "example.org", "--mail-domain", "example.net")
    assert (scim.account().mail, scim.account().mail_verified_by) == ("anna@example.org", None)
    assert not site.visitor().get(earlier.link).soup.select("input[name=password]")
    assert recovery_mails() == []

    vho("user", "set", "anna", "--mail-verified")
    scim.patch(anna, replace("emails", emails))
    assert len(recovery_mails()) == 1


@pytest.mark.parametrize("method", ["PATCH", "DELETE"])
def test_an_operator_whom_the_client_cannot_shut_out_is_named(scim, vho, runtime, home, method):
    anna = scim.add(user())
    scim.as_operator(roles.grant, "anna", Role.OPERATOR, None)
    body = {"schemas": [f"{MESSAGES}:PatchOp"], "Operations": [DEACTIVATION]}
    for _twice in range(2):
        scim.send(method, anna, body, 403)
    assert findings(runtime, home).count("If they have left") == 1
    vho("user", "suspend", "anna")
    assert "If they have left" not in findings(runtime, home)
