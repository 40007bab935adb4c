"""The help desk takes a call from someone whose name it cannot spell."""

from playwright.sync_api import expect

from tests.support.admin import appoint
from tests.support.chromium import check
from vho.core.actors import COMMAND
from vho.people.lifecycle import lifecycle


def test_the_help_desk_finds_namesakes_near_matches_the_purged_and_whom_to_ask(reader, site, usernames):
    org, page = f"office-{reader.language}", reader.page
    site.organisation(org, name=f"Example International Office {reader.language.upper()}")
    desk = appoint(site, next(usernames), "helpdesk", org, given_name="Hédi")
    appoint(site, next(usernames), "manager", org, given_name="Mara")
    caller, _namesake, _near, gone = (
        site.person(f"{name}{number}.{org}", org, given_name="Lena", surname=surname, password=None)
        for number, (name, surname) in enumerate(
            [("muller", "Müller")] * 2 + [("miller", "Miller"), ("muller", "Müller")]
        )
    )
    with site.runtime.writing(COMMAND) as work:
        lifecycle.purge(work, gone)
        lifecycle.end(work, caller)

    reader.open(f"{site.url}/admin/diagnosis")
    reader.sign_in(desk.username)
    reader.field("Name, username, e-mail address or student code").fill("Dr. Müller")
    reader.press("Search")
    expect(page.locator("#near-matches")).to_contain_text("Lena Miller")
    expect(page.locator("#erased")).to_contain_text(gone.username)
    check(page, f"search-{reader.language}")
    page.get_by_role("link", name=caller.mail).click()
    expect(page.locator(".managers")).to_contain_text("Mara Admin")
    check(page, f"search-whom-to-ask-{reader.language}")
    reader.open(f"{site.url}/admin/people?q=Moller")
    expect(page.locator("#near-matches li")).to_have_count(3)
    check(page, f"search-list-{reader.language}")
