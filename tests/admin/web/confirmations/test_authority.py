"""What stands on an administrator's authority is named before it stops, and does stop."""

import json

import pytest

from admin.consequences.authority import MOST_NAMED
from tests.support.admin import appoint, sign_in_as
from tests.support.confirmations import further, make_token, obstacle, works
from tests.support.feeds import publish
from tests.support.home import Home
from tests.support.site import in_days
from vho.core.actors import COMMAND
from vho.people.organisations import organisations
from vho.provisioning.scim import tokens

TOKEN_STOPS = "The SCIM token “Entra” (Example uni) stops working."
NO_MANAGER = "Example uni is left without a manager."
ENTITLEMENT = "urn:example:vhoadmin"


def revocation(site, visitor, name):
    return visitor.get(f"{site.url}/admin/administrators").follow(name).follow("Take the role away")


def lasting(site):
    return {table: rows for table, rows in site.stored().items() if "sessions" not in table}


@pytest.mark.postgres
def test_revoking_a_manager_names_all_that_stops_and_looking_changes_nothing(site, manager, operator, vho):
    site.person()
    token = make_token(site, manager)
    assert works(site, token)
    invitation = manager.get(f"{site.url}/admin/administrators/invite").submit("Invite").soup.select_one("#link").text
    reset = manager.get(f"{site.url}/admin/people/anna/new-link").submit().soup.select_one("#link").text
    before = lasting(site)

    page = revocation(site, operator, "Mara")
    told = further(page)
    assert told[:2] == [NO_MANAGER, TOKEN_STOPS]
    assert told[2].startswith("Example uni has no working token left")
    assert told[3:] == ["1 invitation to a role stops working.", "1 link for a new password stops working."]
    command = ("admin", "revoke", "mara", "--role", "manager", "--org", "uni")
    assert set(told) < set(vho(*command, "--dry-run").stdout.splitlines())
    assert lasting(site) == before

    page.submit("Take the role away")
    assert not works(site, token)
    assert operator.get(invitation).status == 404
    assert not site.visitor().get(reset).soup.select("input[name=password]")
    assert "“Entra” (Example uni) works again" in vho("admin", "grant", *command[2:]).stdout
    assert works(site, token)
    assert TOKEN_STOPS in vho(*command).stdout


def test_a_token_that_another_role_upholds_is_not_said_to_stop(site, operator, vho):
    appoint(site, "mara")
    vho("admin", "grant", "olga", "--role", "manager", "--org", "uni")
    token = make_token(site, operator)
    page = operator.get(f"{site.url}/admin/administrators/{site.rows('roles')[-1].id}/revoke")
    assert further(page) == []
    assert "They keep these roles: Operator" in page.words
    assert "cannot give it back" not in page.words
    page.submit("Take the role away")
    assert works(site, token)


def test_a_manager_learns_nothing_of_a_colleagues_other_organisation(site, manager, vho):
    site.organisation("museum")
    appoint(site, "bela")
    vho("admin", "grant", "bela", "--role", "manager", "--org", "museum")
    make_token(site, bela := sign_in_as(site, "bela"), "Hidden", "museum")
    make_token(site, bela, "<b>Entra</b>")
    page = revocation(site, manager, "Bela")
    assert further(page) == ["The SCIM token “<b>Entra</b>” (Example uni) stops working."]
    assert not {"museum", "Hidden"} & set(page.words.split())


def test_the_last_operator_gets_no_button_and_the_command_says_that_none_is_left(site, operator, vho):
    for path in (f"administrators/{site.rows('roles')[0].id}/revoke", "incidents/people/olga/hold"):
        assert "last operator" in obstacle(operator.get(f"{site.url}/admin/{path}"))
    assert "No operator is left" in vho("admin", "revoke", "olga", "--role", "operator").stdout


def test_removing_an_entitlement_names_its_holders_and_their_tokens(site, operator, vho):
    publish(site.runtime, (home := Home(site)).metadata())
    vho("admin", "map", ENTITLEMENT, "--idp", home.entity_id, "--role", "manager", "--org", "uni")
    told = {"eduPersonPrincipalName": f"rita@{home.scope}", "displayName": "Rita", "eduPersonEntitlement": ENTITLEMENT}
    token = make_token(site, home.sign_in(site.visitor(), told).visitor)
    page = operator.get(f"{site.url}/admin/administrators/entitlements").follow("Remove")
    lost = f"Rita (rita@{home.scope} #2) loses this role: Manager, Example uni"
    assert further(page) == [lost, NO_MANAGER, TOKEN_STOPS]
    assert vho("admin", "unmap", 1).stdout.splitlines()[1:] == further(page)
    assert not works(site, token)


def test_revoking_the_last_token_in_use_says_that_provisioning_stops(site, manager, vho):
    assert works(site, make_token(site, manager))
    make_token(site, manager, "Spare")
    page = manager.get(f"{site.url}/admin/organisations/uni/tokens").follow("Revoke the token")
    assert further(page) == []
    vho("token", "revoke", 2)
    (line,) = further(manager.get(page.url))
    assert "no working token left" in line
    assert line in vho("token", "revoke", 1).stdout


def test_a_hold_names_the_role_and_token_and_is_offered_once(site, manager, operator, vho):
    token, case = make_token(site, manager), f"{site.url}/admin/incidents/people/mara"
    assert obstacle(operator.get(f"{case}/release")) == "This account is not held."
    told = further(operator.get(f"{case}/hold"))
    assert told == ["Mara Admin (mara) is locked out of this role: Manager, Example uni", NO_MANAGER, TOKEN_STOPS]
    assert works(site, token)
    held = vho("incident", "hold", "mara", "--json")
    assert json.loads(held.stdout)["held_since"]
    assert {*told[:3]} < {*held.stderr.splitlines()}
    assert not works(site, token)
    vho("user", "reset", "mara", status=1)
    assert "Held since" in obstacle(operator.get(f"{case}/hold"))


def test_a_release_warns_when_erasure_is_overdue(site, vho, clock):
    appoint(site, "olga", "operator")
    site.person(expires=str(in_days(site, 1)))
    vho("incident", "hold", "anna")
    page = f"{site.url}/admin/incidents/people/anna/release"
    assert "its details are erased on" in sign_in_as(site, "olga").get(page).words
    clock.advance(days=site.runtime.settings.accounts.grace_days + 2)
    assert "erased soon after the release" in sign_in_as(site, "olga").get(page).words
    assert "extend it now" in vho("incident", "release", "anna").stdout


def test_moving_a_manager_names_the_token_that_stops(site, manager, operator, vho):
    site.organisation("museum")
    token = make_token(site, manager)
    page = operator.get(f"{site.url}/admin/people/mara/move?to=museum")
    assert further(page) == [NO_MANAGER, TOKEN_STOPS]
    planned = json.loads(vho("org", "move", "mara", "--to", "museum", "--dry-run", "--json").stdout)
    assert TOKEN_STOPS in planned["consequences"]
    page.submit("Move the person")
    assert not works(site, token)


def test_an_invitation_whose_sender_is_locked_out_is_not_listed_as_working(site, manager, operator, vho):
    manager.get(f"{site.url}/admin/administrators/invite").submit("Invite")
    assert "sender cannot give" not in operator.get(f"{site.url}/admin/administrators").words
    vho("user", "end", "mara")
    assert "sender cannot give" in operator.get(f"{site.url}/admin/administrators").words


def test_many_roles_are_counted_in_a_fixed_number_of_statements(site, operator):
    counts = []
    for numbers in (range(1), range(1, MOST_NAMED + 2)):
        for number in numbers:
            site.person(f"hedi{number}", password=None)
            operator.get(f"{site.url}/admin/administrators/appoint?org={site.organisation('museum').slug}").submit(
                "Give the role", username=f"hedi{number}", role="helpdesk"
            )
        with site.statements() as seen:
            page = operator.get(f"{site.url}/admin/organisations/museum/suspend")
        counts.append(len(seen))
    assert counts[0] == counts[1]
    assert further(operator.get(page.url.replace("suspend", "close")))[MOST_NAMED:] == ["2 more roles are affected."]


def test_giving_a_role_back_says_that_the_token_works_again(site, manager, operator):
    token = make_token(site, manager)
    revocation(site, operator, "Mara").submit("Take the role away")
    page = operator.get(f"{site.url}/admin/administrators/appoint?org=uni").submit("Give the role", username="mara")
    assert "“Entra” (Example uni) works again" in page.words
    assert works(site, token)


def test_no_form_is_offered_for_a_token_too_many(site, manager):
    with site.runtime.writing(COMMAND) as work:
        for number in range(tokens.MOST_TOKENS):
            tokens.add(work, organisations.find(work, "uni"), f"Client {number}")
    page = manager.get(f"{site.url}/admin/organisations/uni/tokens")
    assert "Revoke one first" in page.words
    assert not page.soup.select("main form")


def test_clearing_factors_is_not_offered_for_oneself_or_someone_with_none(site, manager):
    site.person()
    for username, reason in (("mara", "your own"), ("anna", "no second factor")):
        assert reason in obstacle(manager.get(f"{site.url}/admin/people/{username}/factors/clear"))
