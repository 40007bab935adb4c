"""A manager and a sponsor walk every page about cohorts."""

from playwright.sync_api import expect

from tests.support.cohorts import SPONSOR, enrol
from tests.support.site import in_days
from tests.system.browser.guest import Guest
from vho.core.actors import COMMAND, Role
from vho.people.lifecycle import cohort_membership
from vho.people.roles import roles

GUESTS = [("Léa", "Exemple"), ("Jonas", "Beispiel"), ("Chiara", "Esempio"), ("Iñigo", "Ejemplo")]


def test_a_manager_runs_a_cohort_and_its_sponsor_says_who_stays(site, guest, new_page, usernames):
    account, organisation = site.person(next(usernames), "erasmus"), site.organisation("erasmus")
    with site.runtime.writing(COMMAND) as work:
        roles.grant(work, account, Role.MANAGER, organisation)
    page, name = guest.page, "Erasmus, spring term"

    def follow(text):
        page.get_by_role("link", name=text, exact=True).first.click()

    guest.open(f"{site.url}/admin/cohorts")
    guest.sign_in(account.username)
    follow("Add a cohort")
    guest.field("Name of the cohort").fill(name)
    guest.field("Last day").fill(str(in_days(site, 15)))
    guest.field("Sponsor’s name").fill("Sára Minta")
    guest.press("Add the cohort")
    guest.sees("Add a cohort", checked_as="cohort-form")
    guest.field("Sponsor’s e-mail address").fill(SPONSOR)
    guest.press("Add the cohort")
    guest.sees(name)
    with site.runtime.reading(COMMAND) as work:
        cohort = cohort_membership.find(work, int(page.url.rpartition("/")[2]))
    for given_name, surname in GUESTS:
        enrol(site, cohort, next(usernames), "erasmus", given_name=given_name, surname=surname)
    enrol(site, cohort, next(usernames), "erasmus", given_name="Piet", surname="Voorbeeld", password=None)

    follow("Add existing people")
    guest.sees("Add existing people", checked_as="cohort-add")
    page.get_by_role("checkbox", name=f"({account.username})").check()
    guest.press("Continue")
    guest.press("Add 1 person")
    guest.sees(name, checked_as="cohort")
    guest.field("What to do").select_option("end")
    guest.field("For whom").select_option("all")
    guest.press("Continue")
    guest.sees("End the accounts now", checked_as="cohort-confirm")
    follow("Cancel")
    expect(guest.field("What to do")).to_have_value("end")
    guest.field("What to do").select_option("extend")
    guest.field("For whom").select_option("all")
    guest.press("Continue")
    guest.field("New last day").fill(str(in_days(site, 20)))
    guest.press("Continue")
    guest.press("Extend 5 accounts")
    guest.sees("Done, but not for everyone", checked_as="cohort-report")
    follow("Back to the cohort")

    follow("Make the sponsor’s link")
    guest.sees("Ask the sponsor who stays", checked_as="cohort-ask")
    guest.press("Make the sponsor’s link")
    guest.sees("The sponsor’s link", checked_as="cohort-link")
    sponsor = Guest(new_page())
    sponsor.open(page.locator("#link").inner_text())
    sponsor.sees("Who stays?", checked_as="cohort-renewal")
    sponsor.page.get_by_label("Chiara Esempio").check()
    sponsor.field("New last day").fill(str(in_days(site, 150)))
    sponsor.press("Extend the ticked accounts")
    expect(sponsor.page.get_by_role("status")).to_contain_text("1 account now lasts until")

    follow("Cohorts")
    guest.sees("Cohorts", checked_as="cohorts")
    follow(name)
    follow("Remove the cohort")
    guest.sees(f"Remove the cohort “{name}”?", checked_as="cohort-remove")
    guest.press("Remove the cohort")
    expect(page.get_by_role("status")).to_have_text("The cohort is removed.")
