"""A manager walks every page about importing a spreadsheet."""

from playwright.sync_api import expect

from vho.core.actors import COMMAND, Role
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

    def upload(rows, **checking):
        file = {"name": "summer-school.csv", "mimeType": "text/csv", "buffer": (HEADER + rows).encode()}
        guest.field("CSV, Excel or ODS file").set_input_files(file)
        guest.press("Check the file")
        guest.sees("How should the file be read?", **checking)
        page.get_by_role("radio", name="The surname").check()
        guest.press("Continue")

    guest.open(f"{site.url}/admin")
    guest.sign_in(account.username)
    follow("Import a spreadsheet")
    guest.sees("Import a spreadsheet", checked_as="import-upload")
    upload(ROWS.replace("zoltan@", "zoltan at "), checked_as="import-columns")
    guest.sees("Preview of the changes", checked_as="import-faults")
    upload(ROWS)
    guest.sees("Preview of the changes", checked_as="import-questions")
    page.get_by_role("radio", name="The same person").check()
    guest.press("Save the answers")
    follow("With changes")
    guest.sees("Preview of the changes", checked_as="import-updates")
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
