"""The pages that say what else an action does, or why it cannot be done."""

from playwright.sync_api import expect

from tests.support.admin import appoint
from tests.system.browser.guest import Guest
from vho.core.actors import COMMAND, Actor, Role
from vho.people.administrators import invitations
from vho.people.roles import roles
from vho.provisioning.scim import tokens


def test_an_operator_sees_what_stops_and_a_manager_why(reader, new_page, site, usernames):
    slug, sign_in = (
        f"stopping-{reader.language}",
        f"{site.url}/admin/login?entityID={site.runtime.settings.idp_entity_id}",
    )
    name = f"Example Observatory ({reader.language})"
    observatory = site.organisation(slug, name=name)
    boss = appoint(site, next(usernames), "operator", given_name="Olga")
    outsider = site.person(next(usernames), given_name="Márton", surname="Minta")
    site.person(next(usernames), slug)
    with site.runtime.writing(COMMAND) as work:
        number = roles.grant(work, outsider, Role.MANAGER, observatory)
        grants = roles.in_force(work, outsider)
    with site.runtime.writing(Actor(name=outsider.principal_name, grants=grants)) as work:
        token = tokens.add(work, observatory, "Entra ID")
        invitation = invitations.invite(work, Role.HELPDESK, observatory)
    tokens.authenticate(site.runtime, token.secret)

    reader.open(invitation.url)
    reader.sees("You are invited to be an administrator", checked_as="confirm-invited")
    reader.open(sign_in)
    reader.sign_in(boss.username)
    reader.page.wait_for_url(f"{site.url}/admin")
    for path, heading, picture in (
        (f"administrators/{number}/revoke", "Take this role away from {name}?", "revoke"),
        (f"organisations/{slug}/close", "Close {organisation} for good?", "close"),
        (f"organisations/{slug}/suspend", "Suspend {organisation}?", "suspend"),
    ):
        reader.open(f"{site.url}/admin/{path}")
        expect(reader.page.locator("#consequences")).to_contain_text("Entra ID")
        reader.sees(
            heading, checked_as=f"confirm-{picture}", axe=picture == "close", name=outsider.name, organisation=name
        )
    reader.press("Suspend the organisation")
    expect(reader.page.locator("h1")).to_have_text(name)

    manager = Guest(new_page(language=reader.language), reader.language)
    manager.open(sign_in)
    manager.sign_in(outsider.username)
    manager.sees("Your organisation is suspended", checked_as="confirm-locked-out")
