"""Every page about roles, as an operator and an invited colleague meet them."""

from datetime import timedelta

from tests.support.admin import appoint
from tests.support.feeds import publish
from tests.support.home import Home
from tests.support.site import PASSWORD
from tests.system.browser.guest import Guest
from vho.core.actors import Actor, Grant, Role
from vho.people.credentials import credentials, passwords


def test_an_operator_invites_maps_confirms_and_revokes(new_page, site, earlier, usernames):
    site.organisation("roles", name="Example Museum")
    site.organisation("roles-left", name="Example Archive")
    home = Home(site, "roles", name="Example Museum of Arts")
    publish(site.runtime, home.metadata(), name="roles")
    appoint(earlier(timedelta(days=350)), next(usernames), "helpdesk", "roles", given_name="Hédi", surname="Minta")
    boss = appoint(site, next(usernames), "operator", "roles", given_name="Olga")
    invited = site.person(next(usernames), "roles", given_name="Győző")
    operator, colleague = Guest(new_page()), Guest(new_page(language="hu"), "hu")
    start = f"{site.url}/admin/administrators?org=roles"

    def follow(name):
        operator.page.get_by_role("link", name=name).first.click()

    operator.open(f"{site.url}/admin/login?entityID={site.runtime.settings.idp_entity_id}")
    operator.sign_in(boss.username)
    operator.sees("What needs doing")
    operator.open(start)
    follow("Invite an administrator")
    operator.field("For whom").fill("Győző, from the library")
    operator.sees("Invite an administrator", checked_as="roles-invite")
    operator.press("Invite")
    operator.sees("The invitation’s link", checked_as="roles-link", axe=False)
    link = operator.page.locator("#link").inner_text()
    operator.open(start)
    operator.sees("Administrators", checked_as="roles-list")

    colleague.open(f"{site.url}/admin/login?entityID={site.runtime.settings.idp_entity_id}")
    colleague.sign_in(invited.username)
    colleague.page.wait_for_url(f"{site.url}/admin")
    colleague.open(link)
    colleague.sees("You are invited to be an administrator", checked_as="roles-join")
    colleague.press("Accept the role")
    colleague.sees("What needs doing")

    follow("Appoint a registered person")
    operator.press("Give the role")
    operator.sees("Appoint a registered person", checked_as="roles-appoint")
    operator.open(start)
    follow("Hédi Minta")
    operator.sees("Hédi Minta", checked_as="roles-role")
    operator.press("Confirm for another year")
    follow("Hédi Minta")
    follow("Take the role away")
    operator.sees("Take this role away from Hédi Minta?", checked_as="roles-revoke", axe=False)
    operator.press("Take the role away")

    follow("Roles by entitlement")
    follow("Add an entitlement")
    operator.field("Organisation").select_option("roles")
    operator.field("Value of eduPersonEntitlement").fill("urn:geant:niif.hu:niif:entitlement:vhoadmin")
    operator.field("The organisation’s identity provider").fill("museum of arts")
    operator.press("Add the entitlement")
    operator.page.get_by_role("radio", name=home.name).check()
    operator.sees("Add an entitlement", checked_as="roles-map")
    operator.press("Add the entitlement")
    operator.sees("Roles by entitlement", checked_as="roles-mappings")
    follow("Remove")
    operator.sees("Remove this entitlement?", checked_as="roles-unmap", axe=False)
    operator.press("Remove the entitlement")
    operator.sees("Roles by entitlement")


def test_a_promotion_waits_for_the_operators_link(new_page, site, usernames):
    boss = appoint(site, next(usernames), "operator", "promotion", given_name="Olga")
    rita = site.person(next(usernames), "promotion", given_name="Rita")
    with site.runtime.writing(
        Actor(name="mara", grants=frozenset({Grant(Role.MANAGER, rita.organisation_id)}))
    ) as work:
        credentials.set_password(work, rita, passwords.hash_of(work.settings, PASSWORD))
    operator, promoted = Guest(new_page()), Guest(new_page(language="hu"), "hu")

    operator.open(f"{site.url}/admin/administrators/appoint")
    operator.sign_in(boss.username)
    operator.field("Username").fill(rita.username)
    operator.page.get_by_role("radio", name="Operator").check()
    operator.press("Give the role")
    operator.sees(rita.name, checked_as="roles-resting")
    promoted.open(f"{site.url}/admin")
    promoted.sign_in(rita.username)
    promoted.sees("These pages are for administrators", checked_as="roles-no-access-yet")

    operator.page.get_by_role("link", name="Make a link for a new password").click()
    operator.press("Make the link")
    promoted.open(operator.page.locator("#link").inner_text())
    promoted.choose_password()
    promoted.press("Save the password")
    promoted.open(f"{site.url}/admin")
    promoted.sign_in(rita.username)
    promoted.sees("What needs doing")

    promoted.open(f"{site.url}/admin/administrators")
    promoted.page.get_by_role("row").filter(has_text=boss.principal_name).get_by_role("link").click()
    promoted.page.get_by_role("link", name=promoted.words("Take the role away")).click()
    promoted.sees("Take this role away from {name}?", name=boss.name, checked_as="roles-revoke-custodian")
    assert rita.username in promoted.page.locator(".notice.warning").inner_text()
