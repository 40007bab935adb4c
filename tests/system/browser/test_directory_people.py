"""What someone whose password is kept in a directory sees."""

from tests.support.slapd import DIRECTORY_PASSWORD, dn_of
from tests.system.browser.guest import Guest
from tests.system.browser.mailing_site import site  # noqa: F401
from vho.core.actors import COMMAND
from vho.provisioning.directory import sync


def test_the_password_page_an_outage_and_old_data(site, slapd, new_page, clock):  # noqa: F811
    site.organisation(name="Example University", help_mail="help@example.org")
    sync.sync(site.runtime, COMMAND, slapd.connect(site).id)
    guest = Guest(new_page())
    guest.open(f"{site.url}/account/password")
    guest.sign_in("anna@example.org", DIRECTORY_PASSWORD)
    guest.page.locator("button[name=accept]").click()
    guest.sees("Change your password", checked_as="directory-password")

    clock.advance(days=1)
    slapd.change(dn_of("anna"), userAccountControl="514")
    guest.open(f"{site.url}/account")
    guest.sign_in("anna", DIRECTORY_PASSWORD)
    guest.sees("Your institution has disabled your account", checked_as="directory-disabled")

    slapd.stop()
    for days, heading in {1: "We cannot check your password just now", 7: "Your details are out of date"}.items():
        clock.advance(days=days)
        guest.open(f"{site.url}/account")
        guest.sign_in("anna", DIRECTORY_PASSWORD)
        guest.sees(heading, checked_as=f"directory-after-{days}", axe=False)
