"""No role can be used with a credential that someone weaker could have set."""

import json

import pytest

from tests.support.admin import answer_for, appoint, past_the_choice, sign_in_as
from tests.support.factor_steps import app_on, give_password, step_of
from tests.support.scim_client import Client, replace, user
from tests.support.site import PASSWORD, activate, go_through
from vho.core.actors import Actor, Grant, Role
from vho.operations.checks import upkeep
from vho.people.lifecycle import lifecycle
from vho.people.lifecycle.details import Details

OWN = "violet anchor beside the mill"
RESTING = "Your role gives no access yet"


def admin_page(site, username="rita", password=PASSWORD):
    return go_through(past_the_choice(site.visitor().get(f"{site.url}/admin")), username, password).submit()


def link_from(site, administrator, username="rita"):
    page = administrator.get(f"{site.url}/admin/people/{username}/new-link").submit("Make the link")
    return next(word for word in page.words.split() if word.startswith(site.url))


def choose(site, link, password=PASSWORD):
    page = site.visitor().get(link).submit(password=password, password_again=password)
    assert not page.errors and page.status == 200, page.words


def add_app(site, clock, username="rita"):
    page = give_password(site.visitor().get(f"{site.url}/account/factors/app"), username)
    page.submit(code=app_on(page, clock).next_code())


def retype_address(site, manager, address):
    page = manager.get(f"{site.url}/admin/people/rita/edit").submit(mail=address)
    assert not page.errors


def recover(site, mail_server, address, password=PASSWORD):
    mail_server.collect(site.runtime)
    site.visitor().get(f"{site.url}/forgot").submit(mail=address)
    (mail,) = mail_server.collect(site.runtime)
    choose(site, mail.link, password)


def role_of(vho, username="rita"):
    (role,) = (one for one in json.loads(vho("admin", "list", "--json").stdout) if one["username"] == username)
    return role


@pytest.mark.postgres
def test_a_managers_password_opens_nothing_after_a_promotion_until_the_operator_gives_a_link(site, vho, manager):
    site.person("rita")
    choose(site, link_from(site, manager))
    waiting = answer_for(site, site.visitor(), "rita").submit().visitor

    assert "vho user reset rita" in vho("admin", "grant", "rita", "--role", "operator").stdout
    for page in (admin_page(site), waiting.get(f"{site.url}/admin/organisations")):
        assert page.status == 403 and RESTING in page.words
    assert (role_of(vho)["in_force"], role_of(vho)["awaits_credentials"]) == (False, True)
    assert "vho user reset rita" in vho("admin", "list").stderr
    assert [finding.fix for finding in upkeep.roles(site.runtime) if "vho user reset rita" in finding.fix]

    choose(site, vho("user", "reset", "rita").stdout.split()[-1], OWN)
    assert admin_page(site, password=OWN).status == 200
    assert waiting.get(f"{site.url}/admin/organisations").url != f"{site.url}/admin/organisations"


def test_changing_that_password_with_itself_does_not_help(site, vho, manager):
    site.person("rita")
    choose(site, link_from(site, manager))
    vho("admin", "grant", "rita", "--role", "operator")
    page = give_password(site.visitor().get(f"{site.url}/account/password"), "rita")
    page.submit(password=OWN, password_again=OWN, current_password=PASSWORD)
    assert RESTING in admin_page(site, password=OWN).words


def test_an_account_made_by_the_command_is_promoted_as_it_is(site, vho, manager):
    link = vho("user", "add", "rita", "--org", "uni", "--given-name", "Rita").stdout.split()[-1]
    activate(site, link)
    link_from(site, manager)
    assert "can sign in at" in vho("admin", "grant", "rita", "--role", "operator").stdout
    assert admin_page(site).status == 200


@pytest.mark.parametrize(
    ("custodian", "role", "org", "counts"),
    [
        ("manager", "manager", "uni", True),
        ("manager", "helpdesk", "uni", True),
        ("manager", "helpdesk", "lib", False),
        ("helpdesk", "helpdesk", "uni", True),
        ("helpdesk", "manager", "uni", False),
        ("operator", "operator", None, True),
    ],
)
def test_a_role_counts_if_whoever_saw_the_invitation_holds_as_much(site, vho, custodian, role, org, counts):
    site.organisation("lib")
    appoint(site, "mara", custodian)
    site.person("rita", password=None)
    activate(site, link_from(site, sign_in_as(site, "mara")))
    vho("admin", "grant", "rita", "--role", role, *(["--org", org] if org else []))
    assert admin_page(site).status == (200 if counts else 403)


def test_a_former_manager_does_not_return_by_a_password_that_they_set(site, vho, manager):
    site.person("rita")
    choose(site, link_from(site, manager))
    vho("admin", "revoke", "mara", "--role", "manager", "--org", "uni")
    vho("admin", "grant", "rita", "--role", "manager", "--org", "uni")
    assert RESTING in admin_page(site).words


def test_taking_a_role_away_names_the_holders_whose_credentials_the_leaver_could_have_set(
    site, vho, manager, operator, clock
):
    for username in ("rita", "tibor"):
        site.person(username)
        choose(site, link_from(site, manager, username))
    add_app(site, clock)
    vho("admin", "grant", "rita", "--role", "helpdesk", "--org", "uni")
    question = f"{site.url}/admin/administrators/{role_of(vho, 'mara')['number']}/revoke"
    assert "Anna Példa rita" in operator.get(question).words and "tibor" not in operator.get(question).words

    warning = vho("admin", "revoke", "mara", "--role", "manager", "--org", "uni").stderr
    assert "mara could have set the credentials of rita" in warning and "tibor" not in warning

    vho("user", "clear-factors", "rita", "--checked", "in person")
    choose(site, site.link("rita"), OWN)
    vho("admin", "grant", "mara", "--role", "manager", "--org", "uni")
    assert vho("admin", "revoke", "mara", "--role", "manager", "--org", "uni").stderr == ""
    assert admin_page(site, password=OWN).status == 200


def test_a_factor_that_the_manager_added_goes_with_the_operators_link(site, vho, manager, clock, stored):
    site.person("rita")
    choose(site, link_from(site, manager))
    add_app(site, clock)
    choose(site, site.link("rita"), OWN)
    assert stored("rita").has_factor

    vho("admin", "grant", "rita", "--role", "operator")
    assert role_of(vho)["awaits_credentials"]
    choose(site, site.link("rita"))
    assert not stored("rita").has_factor
    assert admin_page(site).status == 200

    add_app(site, clock)
    choose(site, site.link("rita"))
    assert step_of(give_password(site.visitor().get(f"{site.url}/account"), "rita")) == "factor"
    assert role_of(vho)["in_force"]


def test_an_address_that_a_manager_typed_recovers_the_account_but_not_the_role(site, vho, mail_server, manager):
    vho("org", "set", "uni", "--mail-domain", "example.org")
    site.person("rita")
    retype_address(site, manager, "mara.private@example.org")
    vho("admin", "grant", "rita", "--role", "operator")
    assert admin_page(site).status == 200

    recover(site, mail_server, "mara.private@example.org", OWN)
    assert RESTING in admin_page(site, password=OWN).words


def test_an_address_that_the_holder_confirmed_recovers_the_role_too(site, vho, mail_server, manager):
    site.person("rita")
    retype_address(site, manager, "rita.new@example.org")
    vho("admin", "grant", "rita", "--role", "operator")
    mail_server.collect(site.runtime)
    give_password(site.visitor().get(f"{site.url}/account/address"), "rita").submit(mail="rita.new@example.org")
    (mail,) = mail_server.collect(site.runtime)
    site.visitor().get(mail.link).submit()

    recover(site, mail_server, "rita.new@example.org", OWN)
    assert admin_page(site, password=OWN).status == 200


def test_an_invitation_mailed_to_an_address_that_a_manager_typed_counts_as_seen(site, vho, mail_server):
    organisation = site.organisation()
    manager = Actor(name="mara", grants=frozenset({Grant(Role.MANAGER, organisation.id)}))
    with site.runtime.writing(manager) as work:
        lifecycle.register(work, organisation, "rita", Details(given_name="Rita", mail="mara@example.org"))
    vho("admin", "grant", "rita", "--role", "operator")
    vho("user", "invite", "rita")
    (mail,) = mail_server.collect(site.runtime)
    activate(site, mail.link)
    assert RESTING in admin_page(site).words


def test_whoever_accepts_an_invitation_chooses_a_new_password_at_once(site, vho, manager):
    site.person("rita")
    choose(site, link_from(site, manager))
    link = vho("admin", "invite", "--role", "operator").stdout.split()[-1]
    offer = answer_for(site, site.visitor(), "rita", link.removeprefix(site.url)).submit()
    assert "you will choose a new one next" in offer.words
    form = offer.submit("Accept the role")
    assert RESTING in admin_page(site).words

    form.submit(password=OWN, password_again=OWN)
    assert admin_page(site, password=OWN).status == 200


def test_a_small_invitation_does_not_wake_a_greater_role(site, vho, manager):
    site.person("rita")
    site.organisation("lib")
    choose(site, link_from(site, manager))
    vho("admin", "grant", "rita", "--role", "operator")
    link = vho("admin", "invite", "--role", "helpdesk", "--org", "lib").stdout.split()[-1]
    page = answer_for(site, site.visitor(), "rita", link.removeprefix(site.url)).submit().submit("Accept the role")
    assert page.status == 403 and RESTING in page.words


def test_the_pages_lead_from_the_appointment_to_the_link(site, manager, operator):
    site.person("rita")
    choose(site, link_from(site, manager))
    page = operator.get(f"{site.url}/admin/administrators/appoint").submit(username="rita", role="operator", org="")
    assert "This role gives no access yet" in page.words
    assert page.follow("Make a link for a new password, and hand it to them yourself.").url.endswith("/rita/new-link")
    choose(site, link_from(site, operator), OWN)
    assert admin_page(site, password=OWN).status == 200


def test_a_former_manager_does_not_return_by_an_address_that_they_confirmed(site, vho, mail_server, manager):
    site.person("rita")
    choose(site, link_from(site, manager))
    mail_server.collect(site.runtime)
    give_password(site.visitor().get(f"{site.url}/account/address"), "rita").submit(mail="mara@example.net")
    (mail,) = mail_server.collect(site.runtime)
    site.visitor().get(mail.link).submit()
    vho("admin", "revoke", "mara", "--role", "manager", "--org", "uni")
    vho("admin", "grant", "rita", "--role", "manager", "--org", "uni")
    choose(site, site.link("rita"))
    assert role_of(vho)["in_force"]

    recover(site, mail_server, "mara@example.net", OWN)
    assert RESTING in admin_page(site, password=OWN).words


def test_a_scim_client_s_address_stays_the_client_s_when_the_command_applies_it(site, vho, mail_server):
    scim = Client(site)
    vho("org", "set", "uni", "--mail-domain", "example.org")
    path = scim.add(user("rita"))
    activate(site, site.link("rita"))
    scim.patch(path, replace("active", False))
    scim.patch(path, replace("active", True), replace("emails", [{"value": "mara@example.org"}]))
    vho("pair", "rejoin", "rita.pelda", "--yes")
    vho("admin", "grant", "rita", "--role", "operator")
    mail_server.collect(site.runtime)
    site.visitor().get(f"{site.url}/forgot").submit(mail="mara@example.org")
    (mail,) = mail_server.collect(site.runtime)
    choose(site, next(word for word in mail.text.split() if "/reset/" in word), OWN)
    assert RESTING in admin_page(site, password=OWN).words
