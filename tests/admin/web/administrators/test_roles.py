"""How a role is got and lost, on the pages and by the command."""

import json
from urllib.parse import urlsplit

import pytest

from tests.support.admin import answer_for, appoint, sign_in_as
from tests.support.feeds import publish
from tests.support.home import Home
from tests.support.site import at_once, in_days
from vho.core.actors import COMMAND, Actor, Grant, Role
from vho.core.errors import NotAllowed, Refusal
from vho.people.accounts import accounts
from vho.people.administrators import federated as federated_admins
from vho.people.administrators import invitations as role_invitations
from vho.people.administrators.federated import FederatedIdentity
from vho.people.lifecycle import lifecycle
from vho.people.roles import queries as role_queries
from vho.people.roles import roles

VALUE = "urn:geant:niif.hu:niif:entitlement:vhoadmin"


@pytest.fixture
def homes(site):
    site.organisation()
    both = Home(site), Home(site, "other")
    publish(site.runtime, *(home.metadata() for home in both))
    return both


def arrive(home, name="rita", path="/admin", **attributes):
    visitor = home.site.visitor()
    told = {"eduPersonPrincipalName": f"{name}@{home.scope}", "mail": "rita@example.org", **attributes}
    return visitor.post(f"{home.site.url}/admin/saml/acs", home.answer(home.ask(visitor, next=path), told))


def listed(vho):
    return json.loads(vho("admin", "list", "--json").stdout)


def invitation(vho, role="manager", org="uni"):
    return vho("admin", "invite", "--role", role, *(["--org", org] if org else [])).stdout.split()[-1]


def post(site, visitor, path, **form):
    token = visitor.get(f"{site.url}/admin").soup.select_one("[name=csrf_token]")["value"]
    return visitor.post(f"{site.url}/admin/{path}", {"csrf_token": token, **form})


@pytest.mark.postgres
def test_an_invitation_binds_the_identity_that_accepts_it_and_never_an_address(site, vho, homes, audited):
    home, other = homes
    link = invitation(vho)
    assert link.split("/")[-1] not in str(site.stored())
    late = arrive(home, "late", urlsplit(link).path)
    offer = arrive(home, path=urlsplit(link).path, displayName="Rita &lt;b&gt;")
    assert "Rita <b>" in offer.words
    assert listed(vho) == []
    assert offer.submit("Accept the role").heading == "What needs doing"
    assert late.submit("Accept the role").heading == "This invitation no longer works"

    assert arrive(home, mail="new@example.org").status == 200
    assert [arrive(home, "late").status, arrive(other).status] == [403, 403]
    (held,) = listed(vho)
    assert (held["issuer"], held["mail"], held["org"]) == (home.entity_id, "new@example.org", "uni")
    (granted,) = [row for row in audited() if row.event == "role.granted"]
    assert (granted.actor, granted.username, granted.details["invited_by"]) == (
        held["administrator"],
        None,
        "(command)",
    )

    vho("admin", "revoke", "#999", "--role", "manager", "--org", "uni", status=1)
    vho("admin", "revoke", held["administrator"], "--role", "manager", "--org", "uni")
    assert offer.visitor.get(f"{site.url}/admin").status == 403


@pytest.mark.postgres
def test_of_several_who_accept_at_once_one_gets_the_role(site, vho):
    people = [site.person(f"anna{number}") for number in range(4)]
    token = invitation(vho).split("/")[-1]

    def accept(account):
        with site.runtime.writing(Actor(name=account.principal_name)) as work:
            role_invitations.accept(work, token, account)

    assert at_once(accept, people).count(None) == len(listed(vho)) == 1


def test_a_mailed_invitation_is_never_shown_and_its_state_is(site, manager, mail_server, homes):
    form = manager.get(f"{site.url}/admin/administrators").follow("Invite an administrator")
    form = form.submit("Invite", role="helpdesk", note="Rita\u202e", mail="rita")
    assert (set(form.errors), form.form_fields["role"], form.form_fields["mail"]) == (
        {"note", "mail"},
        "helpdesk",
        "rita",
    )
    page = form.submit("Invite", note="Rita", mail="rita@example.org", language="hu")
    assert "The mail is waiting" in page.words
    assert "/join/" not in page.text
    mail_server.refusals["gone@example.org"] = "550 Unknown"
    page.follow("Invite an administrator").submit("Invite", mail="gone@example.org")
    (mail,) = mail_server.collect(site.runtime)
    assert mail.subject == "Meghívó: Ügyfélszolgálat, Example uni"
    assert "The mail was refused" in manager.get(page.url).words
    desk = arrive(homes[0], path=urlsplit(mail.link).path).submit("Accept the role").visitor
    assert desk.get(page.url).status == 403


@pytest.mark.parametrize("cause", ["withdrawn", "lapsed", "sender revoked", "sender expired", "closed"])
def test_an_invitation_ends(site, vho, manager, clock, cause):
    site.person("anna", "museum")
    shown = manager.get(f"{site.url}/admin/administrators/invite").submit("Invite")
    link = shown.soup.select_one("#link").text
    assert link not in manager.get(shown.url).text
    assert "You made this invitation yourself" in manager.get(link).words
    assert post(site, manager, link.partition("/admin/")[2]).status == 403
    assert sign_in_as(site, "anna").get(link).status == 200
    if cause == "withdrawn":
        manager.get(f"{site.url}/admin/administrators").submit("Withdraw")
    elif cause == "lapsed":
        clock.advance(days=7)
    elif cause == "sender revoked":
        vho("admin", "revoke", "mara", "--role", "manager", "--org", "uni")
    elif cause == "sender expired":
        with site.runtime.writing(COMMAND) as work:
            accounts.lock(work, accounts.find(work, "mara")).expires_on = work.today
        clock.advance(days=2)
    else:
        vho("org", "close", "uni", "--yes")
    assert sign_in_as(site, "anna").get(link).heading == "This invitation no longer works"


def test_a_manager_gives_and_takes_only_within_their_organisation(site, vho, manager):
    appoint(site, "olga", "operator")
    appoint(site, "titkos", org="museum")
    invitation(vho, org="museum")
    site.person()
    before = site.stored()["roles"]
    page = manager.get(f"{site.url}/admin/administrators")
    assert not {"Olga", "Titkos", "museum", "Withdraw"} & set(page.words.split())
    for action in ("invite", "appoint"):
        for role, org, status in [("operator", "", 403), ("operator", "uni", 403), ("manager", "museum", 404)]:
            assert post(site, manager, f"administrators/{action}", username="anna", role=role, org=org).status == status
    numbers = {held["username"]: held["number"] for held in listed(vho)}
    for number in (numbers["olga"], numbers["titkos"]):
        assert manager.get(f"{page.url}/{number}").status == 404
        for action in ("confirm", "revoke"):
            assert post(site, manager, f"administrators/{number}/{action}").status == 404
    assert manager.get(f"{page.url}/{10**30}").status == 404
    assert post(site, manager, "administrators/invitations/1/withdraw").status == 404
    assert post(site, manager, f"administrators/{numbers['mara']}/confirm").status == 403
    assert post(site, manager, "administrators/entitlements/new", role="manager", org="uni").status == 403
    form = page.follow("Appoint a registered person")
    for username in ("titkos", "mara"):
        assert set(form.submit("Give the role", username=username, role="helpdesk").errors) == {"username"}
    assert set(form.submit("Give the role", username="", role="king").errors) == {"role"}
    assert site.stored()["roles"] == before

    role = form.submit("Give the role", username="anna", role="helpdesk").follow("Anna Példa")
    assert "is confirmed until" in role.submit("Confirm for another year").words
    role.follow("Take the role away").submit("Take the role away")
    assert site.stored()["roles"] == before


def test_a_test_account_gets_no_role(site, vho):
    account = site.person()
    with site.runtime.writing(COMMAND) as work:
        accounts.lock(work, account).test_responsible = "Mara"
    assert "test account" in vho("admin", "grant", "anna", "--role", "operator", status=1).stderr
    token = invitation(vho).split("/")[-1]
    with site.runtime.writing(Actor(name=account.principal_name)) as work, pytest.raises(NotAllowed):
        role_invitations.accept(work, token, accounts.by_id(work, account.id))


@pytest.mark.postgres
def test_an_entitlement_counts_only_from_the_named_provider_and_while_it_is_sent(site, vho, operator, homes):
    home, other = homes
    form = operator.get(f"{site.url}/admin/administrators").follow("Roles by entitlement").follow("Add an entitlement")
    form = form.submit("Add the entitlement", entitlement=VALUE, idp="home univ")
    assert form.submit("Add the entitlement", suggested=home.entity_id, idp="other").errors
    page = form.submit("Add the entitlement", suggested=home.entity_id)
    assert VALUE in page.words

    assert arrive(other, eduPersonEntitlement=VALUE).status == 403
    assert arrive(home, eduPersonEntitlement=VALUE.upper()).status == 403
    rita = arrive(home, eduPersonEntitlement=["urn:example:other", VALUE])
    assert rita.heading == "What needs doing"
    (held,) = [one for one in listed(vho) if one["entitlement"]]
    assert post(site, operator, f"administrators/{held['number']}/revoke").status == 409
    link = rita.visitor.get(f"{site.url}/admin/administrators/invite").submit("Invite").soup.select_one("#link").text

    assert arrive(home).status == rita.visitor.get(rita.url).status == 403
    assert arrive(home, eduPersonEntitlement=VALUE).status == rita.visitor.get(rita.url).status == 200
    assert operator.get(link).status == 404
    removal = operator.get(page.url).follow("Remove")
    assert "1 person loses the role" in removal.words
    removal.submit("Remove the entitlement")
    assert rita.visitor.get(rita.url).status == 403


def test_only_one_trusted_provider_can_be_named(site, vho, homes):
    home, other = homes
    trial = Home(site, "trial")
    publish(site.runtime, trial.metadata(), name="trial", test_only=True)

    def add(idp, role="manager", value=VALUE, status=1):
        return vho("admin", "map", value, "--idp", idp, "--role", role, "--org", "uni", status=status).stderr

    assert "test-only" in add(trial.entity_id)
    assert "managers type in" in add(site.runtime.settings.idp_entity_id)
    assert "No current metadata" in add("https://nowhere.example.org/idp")
    assert "whole URI" in add(home.entity_id, value="vho admin")
    add(home.entity_id, "operator", status=2)
    add(home.entity_id, status=0)
    add(home.entity_id, status=0)
    assert home.entity_id in add(other.entity_id, "helpdesk")
    assert len(json.loads(vho("admin", "mappings", "--json").stdout)) == 1

    identity = FederatedIdentity(home.entity_id, "eppn:rita", "rita\0", "", "no address", (VALUE,))
    with site.runtime.writing() as work:
        number = federated_admins.unchecked_record_sign_in(work, identity)
        assert federated_admins.actor_name(work, number) == f"rita #{number}"
        assert federated_admins.grants_of(work, number) == {Grant(Role.MANAGER, 1)}
    publish(site.runtime, home.metadata(), name="trial")
    publish(site.runtime, other.metadata())
    token = invitation(vho).split("/")[-1]
    with site.runtime.writing() as work:
        assert federated_admins.grants_of(work, number) == set()
        with pytest.raises(NotAllowed, match="test-only"):
            role_invitations.accept(work, token, number)
    assert "uni" in vho("admin", "unmanaged").stdout
    vho("admin", "unmap", 1)
    assert listed(vho) == []


def test_a_role_rests_while_its_organisation_is_suspended_and_still_guards_the_account(site, vho):
    site.organisation("museum")
    account, link = site.person(), invitation(vho, org="museum")
    anna = answer_for(site, site.visitor(), "anna").submit().visitor
    assert anna.get(link).submit("Accept the role").status == 200
    vho("org", "suspend", "museum")
    assert anna.get(f"{site.url}/admin").status == 403
    local = Actor(name="mara", grants=frozenset({Grant(Role.MANAGER, account.organisation_id)}))
    with site.runtime.reading(local) as work:
        assert not roles.covers_roles_of(work, account)
    vho("org", "resume", "museum")
    assert anna.get(f"{site.url}/admin").status == 200


def test_the_last_operator_who_can_sign_in_is_removed_only_by_the_command(site, vho, operator):
    appoint(site, "otto", "operator")
    vho("user", "suspend", "otto")
    page = operator.get(f"{site.url}/admin/administrators").follow("Olga")
    assert "last operator" in page.words
    assert post(site, operator, page.url.partition("/admin/")[2] + "/revoke").status == 409
    assert "last operator" in post(site, operator, "people/olga/suspend").words
    vho("admin", "revoke", "olga", "--role", "operator")
    assert operator.get(page.url).status == 403


@pytest.mark.postgres
def test_two_operators_cannot_remove_each_other_at_once(site, vho):
    both = [appoint(site, name, "operator") for name in ("olga", "otto")]

    def remove(account):
        with site.runtime.writing(Actor(name="the other", grants=COMMAND.grants)) as work:
            roles.revoke(work, account, Role.OPERATOR, None)

    assert sum(isinstance(result, Refusal) for result in at_once(remove, both)) == len(listed(vho)) == 1


def test_the_list_takes_the_same_queries_however_long_it_is(site, vho, operator):
    counts = []
    for numbers in (range(1), range(1, 6)):
        for number in numbers:
            appoint(site, f"hedi{number}", "helpdesk", f"org{number}")
            invitation(vho, org=f"org{number}")
        with site.statements() as seen:
            page = operator.get(f"{site.url}/admin/administrators")
        counts.append(len(seen))
    assert counts[0] == counts[1]
    assert "Example org5: invite a manager" in page.words
    with site.runtime.reading(COMMAND) as work:
        assert role_queries.count(work, None) == 7


def test_an_invitation_is_sent_again_and_the_old_link_ends(site, vho, manager, operator, mail_server):
    site.person()
    form = operator.get(f"{site.url}/admin/administrators/invite")
    form.submit("Invite", role="helpdesk", org="uni", mail="rita@example.org", language="hu")
    (first,) = mail_server.collect(site.runtime)
    listing = manager.get(f"{site.url}/admin/administrators")
    assert "on its way" in listing.submit("Send again").words
    assert listing.submit("Send again").status == 404
    second = mail_server.collect(site.runtime)[-1]
    anna = answer_for(site, site.visitor(), "anna").submit().visitor
    assert (second.subject, anna.get(first.link).status, anna.get(second.link).status) == (first.subject, 404, 200)
    assert "You made this invitation yourself" in manager.get(second.link).words

    old = invitation(vho)
    shown = manager.get(listing.url).submit("Make a new link").soup.select_one("#link").text
    assert [anna.get(link).status for link in (old, shown)] == [404, 200]
    mailed, handed = (row["number"] for row in json.loads(vho("admin", "invitations", "--json").stdout))
    assert "rita@example.org" in vho("admin", "resend", mailed).stdout
    printed = vho("admin", "resend", handed).stdout.split()[-1]
    assert [anna.get(link).status for link in (shown, printed)] == [404, 200]
    invitation(vho, "operator", None)
    assert post(site, manager, f"administrators/invitations/{site.rows('role_invitations')[-1].id}/again").status == 404


@pytest.mark.parametrize("days", [360, 370])
def test_accepting_a_role_that_is_about_to_lapse_or_just_has_starts_a_new_year(site, vho, clock, days):
    site.organisation("museum", longest_months=36)
    appoint(site, "anna", org="museum", expires=str(in_days(site, 900)))
    clock.advance(days=days)
    link, anna = invitation(vho, org="museum"), answer_for(site, site.visitor(), "anna").submit().visitor
    assert anna.get(link).submit("Accept the role").status == 200
    clock.advance(days=300)
    assert [held["in_force"] for held in listed(vho)] == [True]


def test_an_invitation_is_never_left_without_its_sender(site):
    uni = site.organisation()
    renamed_meanwhile = Actor(name="rita #7", grants=frozenset({Grant(Role.MANAGER, uni.id)}))
    with site.runtime.writing(renamed_meanwhile) as work, pytest.raises(NotAllowed):
        role_invitations.invite(work, Role.MANAGER, uni)


def test_a_help_desk_cannot_put_a_person_beyond_their_own_managers(site, vho, manager):
    site.person("anna", "museum")
    vho("admin", "grant", "mara", "--role", "helpdesk", "--org", "museum")
    form = manager.get(f"{site.url}/admin/administrators/appoint")
    assert "Invite them" in form.submit("Give the role", username="anna", role="helpdesk").errors["username"]


@pytest.mark.postgres
@pytest.mark.parametrize("verb", [lifecycle.suspend, lifecycle.end, lifecycle.erase])
def test_the_last_operator_cannot_lock_everybody_out_through_their_account(site, verb):
    olga = appoint(site, "olga", "operator")
    herself = Actor(name=olga.principal_name, grants=COMMAND.grants)
    with site.runtime.writing(herself) as work, pytest.raises(Refusal, match="last operator"):
        verb(work, olga)
    otto = appoint(site, "otto", "operator")
    with site.runtime.writing(herself) as work:
        verb(work, otto)
        assert not roles.in_force(work, otto)
