from playwright.sync_api import expect

from tests.support.admin import appoint
from tests.support.chromium import HEIGHT, NARROW, check
from tests.support.site import in_days
from tests.system.browser.mailing_site import follow, site  # noqa: F401
from vho.core.actors import COMMAND
from vho.people.activation import links
from vho.people.organisations import organisations


def test_the_start_page_leads_on_and_the_menu_fits_a_phone(site, mail_server, reader):  # noqa: F811
    appoint(site, "olga", "operator")
    site.person("bela", expires=str(in_days(site, 5)))
    anna = site.person(password=None)
    with site.runtime.writing(COMMAND) as work:
        links.send(work, anna)
        organisations.find(work, "uni").quota = 3
    mail_server.refusals["*"] = "550 5.1.1 No such user"
    mail_server.collect(site.runtime)
    office, page = reader, reader.page
    office.open(f"{site.url}/admin")
    office.sign_in("olga")
    office.sees("What needs doing", checked_as="start")
    assert page.locator("#menu").bounding_box()["height"] < 60
    page.locator(".tasks .failed a").click()
    expect(page.locator("tbody th")).to_contain_text(["anna"])

    page.set_viewport_size({"width": NARROW, "height": HEIGHT})
    assert page.locator(".masthead nav").bounding_box()["height"] < 50
    expect(page.locator("#menu")).to_be_hidden()
    page.get_by_role("button", name=office.words("Menu")).click()
    check(page, f"menu-{office.language}")
    follow(office, "Federation")
    office.sees("Services")
