"""A manager walks every page about importing a spreadsheet."""

from playwright.sync_api import expect

from tests.support.cohorts import add_cohort
from tests.support.site import in_days
from vho.core.actors import COMMAND, Role
from vho.people.lifecycle import lifecycle
from vho.people.roles import roles

HEADER = "Név;E-mail cím;Megjelenítendő név;Szoba\n"
ROWS = "Minta Győző;gyozo@example.org;;B12\nPélda Emőke;;Emi;B13\nPróba Zoltán;zoltan@example.org;;B14\n"


def test_a_manager_imports_a_spreadsheet(site, guest, usernames):
    account = site.person(next(usernames), "summer", given_name="Emőke", surname="Példa")
    organisation, page = site.organisation("summer"), guest.page
    with site.runtime.writing(COMMAND) as work:
        roles.grant(work, account, Role.MANAGER, organisation)

    def follow(text):
        page.get_by_role("link", name=text).first.click()

    def upload(rows):
        file = {"name": "summer-school.csv", "mimeType": "text/csv", "buffer": (HEADER + rows).encode()}
        guest.field("CSV, Excel or ODS file").set_input_files(file)
        guest.press("Check the file")

    guest.open(f"{site.url}/admin/people")
    guest.sign_in(account.username)
    follow("Import a spreadsheet")
    guest.sees("Import a spreadsheet", checked_as="import-upload")
    upload(ROWS.replace("zoltan@", "zoltan at "))
    guest.sees("How should the file be read?", checked_as="import-columns")
    page.get_by_role("radio", name="The surname").check()
    guest.press("Continue")
    guest.sees("Preview of the changes", checked_as="import-faults")
    upload(ROWS)
    guest.sees("Preview of the changes", checked_as="import-questions", axe=False)
    page.get_by_role("radio", name="The same person").check()
    guest.press("Save the answers")
    follow("With changes")
    guest.sees("Preview of the changes", checked_as="import-updates", axe=False)
    follow("Continue")
    guest.sees("Confirm the import", checked_as="import-confirm", axe=False)
    guest.field("Print letters with a code").check()
    guest.press("Create 2 and update 1")
    guest.sees("The import has finished", checked_as="import-done", axe=False)
    follow("Withdraw these people")
    guest.sees("Withdraw the people of this import?", checked_as="import-withdraw", axe=False)
    guest.press("Withdraw 2 people")
    expect(page.get_by_role("status")).to_have_text("2 people are withdrawn.")
    follow("Imports")
    guest.sees("Imports", checked_as="imports", axe=False)


CORRECTED = """Surname;Given name;Email;Neptun code;Date of birth;Relationship
Rossi;Maria;maria.rossi@new.example;AB12CD;2004-05-06;
Verdi;Ugo;ugo.verdi@example.org;;;faculty
Verdi;Ugo;ugo.vredi@example.org;;;
Neri;Ida;;;;
"""


def test_a_manager_decides_on_duplicates_and_makes_the_cohort(site, reader, usernames):
    org, page = f"term-{reader.language}", reader.page
    boss, known = site.person(next(usernames), org), {"niifPersonOrgID": ["AB12CD"], "schacDateOfBirth": ["20040506"]}
    maria = site.person(f"maria.{reader.language}", org, given_name="Maria", surname="Rossi", attributes=known)
    organisation = site.organisation(org)
    add_cohort(site, org=org, affiliations=["student"])
    with site.runtime.writing(COMMAND) as work:
        roles.grant(work, boss, Role.MANAGER, organisation)
        lifecycle.end(work, maria)

    reader.open(f"{site.url}/admin/imports/new")
    reader.sign_in(boss.username)
    reader.field("Rows copied from a spreadsheet").fill(CORRECTED)
    reader.press("Check the rows")
    reader.sees("Preview of the changes", checked_as="reimport-questions")
    page.locator(f"[name=row-1][value='{maria.id}']").check()
    page.locator("[name=row-3][value=skip]").check()
    reader.press("Save the answers")
    page.get_by_role("link", name=reader.words("With changes")).click()
    page.get_by_text(reader.words("Change the answer")).click()
    reader.sees("Preview of the changes", checked_as="reimport-answered")
    page.get_by_role("link", name=reader.words("Continue")).click()

    expect(reader.field("Name of the cohort")).to_be_hidden()
    reader.field("A new cohort").check()
    reader.field("Name of the cohort").fill("Summer school")
    reader.field("Last day").fill(str(in_days(site, 60)))
    reader.field("Sponsor’s name").fill("Sára Minta")
    reader.field("Sponsor’s e-mail address").fill("sara@example.org")
    reader.field("Not yet: I will invite them later").check()
    reader.sees("Confirm the import", checked_as="reimport-confirm")
    page.get_by_role("button", name=reader.words("Create {new} and update {changed}", new=2, changed=1)).click()
    page.get_by_role("link", name=reader.words("Not invited: no e-mail address")).click()
    reader.sees("The import has finished", checked_as="reimport-result")
    page.get_by_role("link", name="Summer school").click()
    expect(page.get_by_role("link", name="Maria Rossi")).to_be_visible()
