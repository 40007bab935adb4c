"""An invitee and a hosted organisation's manager are led to a sign-in that can work for them."""

from tests.support.admin import sign_in_as
from tests.support.feeds import publish
from tests.support.home import Home
from tests.support.site import go_through


def test_with_no_outside_provider_both_sides_are_told_that_it_takes_an_account(site, manager, mail_server, vho):
    form = manager.get(f"{site.url}/admin/administrators/invite")
    assert "register them first" in form.words
    assert form.follow("Register a person").status == 200
    assert "register them first" in vho("admin", "invite", "--role", "manager", "--org", "uni").stdout
    form.submit("Invite", mail="rita@example.org", language="en")
    (mail,) = mail_server.collect(site.runtime)
    assert "You need an account of this service" in " ".join(mail.text.split())

    page = site.visitor().get(mail.link)
    assert not page.soup.select("input[name=password]")
    assert "No account here yet?" in page.words
    site.person("rita")
    offer = go_through(page.follow("Sign in with an account of this service"), "rita").submit()
    assert offer.submit("Accept the role").status == 200
    assert site.visitor().get(mail.link).heading == "This invitation no longer works"


def test_with_an_outside_provider_the_invitee_chooses_it(site, manager):
    publish(site.runtime, Home(site).metadata())
    shown = manager.get(f"{site.url}/admin/administrators/invite").submit("Invite")
    assert "register them first" not in shown.words
    assert site.visitor().get(shown.soup.select_one("#link").text).heading == "Choose your institution"


def test_a_role_in_a_suspended_organisation_is_not_said_to_work(site, operator, vho):
    site.organisation("museum")
    site.person()
    vho("org", "suspend", "museum")
    link = vho("admin", "invite", "--role", "manager", "--org", "museum").stdout.split()[-1]
    assert "gives no access until" in sign_in_as(site, "anna").get(link).words
    form = operator.get(f"{site.url}/admin/administrators/appoint?org=museum")
    assert "gives no access now" in form.submit("Give the role", username="anna").words
    assert "not now" in vho("admin", "grant", "anna", "--role", "helpdesk", "--org", "museum").stdout


def test_a_hosted_organisation_is_found_at_the_sign_in(site, manager, vho):
    site.organisation("museum", name="Example Museum", name_hu="Példa Múzeum")
    publish(site.runtime, Home(site).metadata())
    choice = site.visitor().get(f"{site.url}/admin")
    found = choice.submit(q="pelda muzeum")
    assert "No institution matches" not in found.words
    assert "Example uni" not in found.words
    assert go_through(choice.follow("Example uni"), "mara").submit().url == f"{site.url}/admin"
    vho("org", "close", "museum", "--yes")
    assert "No institution matches" in choice.submit(q="pelda muzeum").words
