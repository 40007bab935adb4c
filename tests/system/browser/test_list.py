"""A manager works through the list of people: in English with JavaScript, and in Hungarian without."""

import pytest
from playwright.sync_api import expect
from sqlalchemy import delete, select

from admin.web.listing.runs import DONE_AT_ONCE
from tests.support.cohorts import add_cohort
from tests.support.site import in_days
from tests.system.browser.guest import Guest
from vho.core.actors import COMMAND, Role
from vho.models.cohorts import CohortMember
from vho.models.people import Person
from vho.people.activation import letters
from vho.people.groups import groups
from vho.people.lifecycle import lifecycle
from vho.people.lifecycle.details import Details
from vho.people.roles import roles

GIVEN = ["Léa", "Jonas", "Chiara", "Iñigo", "Piet", "Zoë", "Emőke", "Oskar", "Aino", "Tomás", "Maja"]
SURNAMES = ["Beispiel", "Ejemplo", "Esempio", "Esimerkki", "Exemple", "Minta", "Näide", "Példa", "Primer", "Voorbeeld"]


def office_of(site, slug, username):
    """Returns the cohort of its 110 students, of whom every third has a letter."""
    organisation = site.organisation(slug, name=f"Example University ({slug})")
    cohort, account = add_cohort(site, "Erasmus, spring term", slug), site.person(username, slug)
    with site.runtime.writing(COMMAND) as work:
        roles.grant(work, account, Role.MANAGER, organisation)
        groups.add(work, organisation, "Library")
        for number, (surname, given) in enumerate((surname, given) for surname in SURNAMES for given in GIVEN):
            typed = Details(given_name=given, surname=surname, mail=f"student{number}@home-university.example")
            student = lifecycle.register(work, organisation, f"{slug}.{number}", typed, cohort=cohort)
            if number % 3 == 0:
                letters.issue(work, student)
    return cohort


@pytest.fixture(scope="module")
def cohort(site):
    cohort = office_of(site, "list", "list.manager")
    yield cohort
    # They would fill the first page of an operator's list in the other tests.
    with site.runtime.writing() as work:
        work.execute(delete(Person).where(Person.id.in_(select(CohortMember.person_id).filter_by(cohort_id=cohort.id))))


@pytest.mark.parametrize(("language", "javascript", "affiliation"), [("en", True, "faculty"), ("hu", False, "staff")])
def test_ticks_last_and_a_long_action_shows_its_progress(site, cohort, new_page, language, javascript, affiliation):
    assert len(GIVEN) * len(SURNAMES) > DONE_AT_ONCE
    office = Guest(new_page(language=language, javascript=javascript), language)
    page = office.page

    def sees(heading, name):
        office.sees(heading, checked_as=f"list{name}", axe=javascript)

    def tick(name):
        page.get_by_role("checkbox", name=name).check()

    office.open(f"{site.url}/admin/people")
    office.sign_in("list.manager")
    if not javascript:
        office.press("Continue")
    tick("Aino Beispiel")
    if javascript:
        page.get_by_role("link", name="Jonas Beispiel").click()
        page.go_back()
        expect(page.locator(".ticked strong")).to_have_text("1")
    office.press("Next")
    tick("Zoë Minta")
    office.press("Name")
    expect(page.locator("tbody th").first).to_contain_text("Zoë Voorbeeld")
    office.press("Name")
    expect(page.get_by_role("checkbox", name="Aino Beispiel")).to_be_checked()
    page.locator("#q").fill("Beispiel")
    page.locator("#q").press("Enter")
    expect(page.locator("tbody tr")).to_have_count(len(GIVEN))
    if javascript:
        office.field("Tick everyone on this page").check()
    expect(page.locator(".ticked strong")).to_have_text("12" if javascript else "2")
    sees("People", "")

    office.field("What to do").select_option("letters")
    office.press("Continue")
    sees("Print activation letters", "-preview")
    page.get_by_role("link", name=office.words("Cancel")).click()
    page.locator("#q").fill("")
    office.press("Search")
    office.field("For whom").select_option("all")
    office.field("What to do").select_option("affiliate")
    office.press("Continue")
    sees("Set the relationship (affiliation)", "-question")
    page.locator(f"[value={affiliation}]").check()
    office.press("Continue")
    page.locator("main form button").click()
    expect(page.locator("#progress, .success")).to_be_visible()
    office.sees("Done for everyone")

    office.open(f"{site.url}/admin/people?cohort={cohort.id}&ends_to={in_days(site, 200)}")
    with page.expect_download() as download:
        office.press("Export as XLSX")
    assert download.value.suggested_filename.endswith(".xlsx")
