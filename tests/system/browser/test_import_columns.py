"""A manager says how a file is to be read, and is not asked again about the corrected one."""

from playwright.sync_api import expect

from vho.core.actors import COMMAND, Role
from vho.people.roles import roles

ASKING = "How should the file be read?"
FILE = (
    "Incoming students / Bejövő hallgatók\n"
    "Vezetéknév / Family name;Keresztnév / Given name;Posta;Date of birth;Coordinator’s e-mail\n"
    "Minta;Lea;lea@example.org;1999-06-30;office@example.org\n"
)


def test_a_manager_assigns_the_columns_once(site, reader, usernames):
    slug, page = f"columns-{reader.language}", reader.page
    account, organisation = site.person(next(usernames), slug), site.organisation(slug)
    with site.runtime.writing(COMMAND) as work:
        roles.grant(work, account, Role.MANAGER, organisation)

    def upload(text):
        file = {"name": "incoming.csv", "mimeType": "text/csv", "buffer": text.encode()}
        reader.field("CSV, Excel or ODS file").set_input_files(file)
        reader.press("Check the file")

    reader.open(form := f"{site.url}/admin/imports/new?org={slug}")
    reader.sign_in(account.username)
    upload("Spring\nSukunimi;Etunimi\nMinta;Lea\n")
    reader.sees(ASKING, checked_as="import-header-row")
    reader.field("Or choose another row as the headings").select_option("2")
    reader.press("Continue")
    expect(page.get_by_label("A: Sukunimi")).to_be_visible()

    reader.open(form)
    upload(FILE)
    reader.sees(ASKING, checked_as="import-addresses")
    page.get_by_label("C: Posta").select_option("mail")
    page.get_by_label("D: Date of birth").select_option("")
    reader.press("Continue")
    reader.sees("Preview of the changes")
    reader.open(form)
    upload(FILE.replace("Minta", "Mintás"))
    reader.sees("Preview of the changes", checked_as="import-kept-choices")
    expect(page.locator(".sheet")).to_contain_text("lea@example.org")
    expect(page.locator(".sheet")).not_to_contain_text("1999")
