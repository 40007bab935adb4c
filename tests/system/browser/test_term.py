"""An international office lives through a term with 200 students, from the first list to the renewal.

If VHO_TEST_PICTURES names a folder, the pictures of the administrator's guides are saved there.
"""

import os
from datetime import timedelta
from io import BytesIO
from itertools import product
from pathlib import Path

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.support.admin import appoint
from tests.support.chromium import check
from tests.support.jobs import run_jobs, time_has_passed
from tests.support.site import PASSWORD, in_days
from tests.system.browser.guest import Guest
from tests.system.browser.mailing_site import follow, site  # noqa: F401
from vho.core.actors import COMMAND
from vho.core.i18n import ngettext
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Status
from vho.people.credentials import credentials, passwords

GIVEN_NAMES = [
    "Agnieszka",
    "Baptiste",
    "Chiara",
    "Dimitris",
    "Elif",
    "Françoise",
    "Gonçalo",
    "Henrike",
    "Iñigo",
    "Jürgen",
    "Kateřina",
    "Lorenzo",
    "Maëlle",
    "Niamh",
    "Oskar",
    "Pilar",
    "Rasmus",
    "Solveig",
    "Tuomas",
    "Valentina",
]
SURNAMES = [
    "Beispiel",
    "Ejemplo",
    "Esempio",
    "Esimerkki",
    "Exemple",
    "Mustermüller",
    "Örnek",
    "Příklad",
    "Przykład",
    "Voorbeeld",
]
COHORT = "Erasmus, spring term"
BY_LETTER = range(180, 200)
"""The rows without an address."""
BOUNCES, GOES_ASTRAY, MISSPELT, RETURNS, CALLS, NEVER_COMES = 3, 24, 41, 66, 95, 120


def students():
    """Given name, surname, address and date of birth."""
    return [
        [
            given,
            surname,
            "" if row in BY_LETTER else f"s{row * 7919:07}@students.example.org",
            f"{1990 + row % 12}-0{row % 9 + 1}-1{row % 10}",
        ]
        for row, (given, surname) in enumerate(product(GIVEN_NAMES, SURNAMES))
    ]


def as_file(rows):
    lines = ["First name;Last name;E-mail address (private);Date of birth", *(";".join(row) for row in rows)]
    return {"name": "incoming-spring.csv", "mimeType": "text/csv", "buffer": "\r\n".join(lines).encode("utf-8-sig")}


class Office(Guest):
    def counted(self, singular, plural, count, **facts):
        return ngettext(singular, plural, count, **facts).into(self.language)

    def click(self, role, name):
        self.page.get_by_role(role, name=name).first.click()

    def upload(self, file):
        follow(self, "To do")
        follow(self, "Import a spreadsheet")
        self.field("CSV, Excel or ODS file").set_input_files(file)
        self.press("Check the file")
        self.sees("Preview of the changes")

    def expect_rows(self, **counts):
        tiles = self.page.locator(".counts a")
        shown = tiles.evaluate_all("all => all.map(a => [a.className, a.querySelector('strong').textContent])")
        assert {name.removesuffix("-rows"): int(count) for name, count in shown} == counts

    def act(self, action, whom):
        self.field("What to do").select_option(action)
        self.field("For whom").select_option(whom)
        self.press("Continue")

    def check(self, name):
        check(self.page, f"term-{name}-{self.language}")

    def picture(self, name, height=900):
        self.check(name)
        if folder := os.environ.get("VHO_TEST_PICTURES"):
            self.page.mouse.move(0, 0)
            clip = {"x": 48, "y": 0, "width": 1184, "height": height}
            path = Path(folder, f"{name}.{self.language}.png")
            self.page.screenshot(path=path, full_page=True, clip=clip, caret="initial")


class Term:
    def __init__(self, site, clock, mail_server, new_page, language):  # noqa: F811
        self.site, self.clock, self.mail_server = site, clock, mail_server
        self.visit = lambda: Office(new_page(language=language), language)
        self.office, self.rows, self.inbox = self.visit(), students(), {}
        self.first_day, self.last_day = in_days(site, 62), in_days(site, 200)

    def sign_in(self, office, username):
        office.open(f"{self.site.url}/admin")
        office.sign_in(username)
        office.sees("What needs doing")

    def work_off(self):
        """What the scheduler does within seconds. Returns the mail that has arrived."""
        self.clock.advance(seconds=10)
        run_jobs(self.site.runtime, "imports", "bulk")
        arrived = self.mail_server.collect(self.site.runtime)
        self.inbox |= {mail.to: mail for mail in arrived}
        return arrived

    def wait_until(self, day):
        self.clock.now += day - in_days(self.site, 0)
        time_has_passed(self.site.runtime)
        run_jobs(self.site.runtime, "endings", "registrations", "housekeeping")
        return self.work_off()

    def account(self, row):
        (username,) = (
            one.username for one in self.site.rows("people") if [one.given_name, one.surname] == self.rows[row][:2]
        )
        with self.site.runtime.reading(COMMAND) as work:
            return accounts.find(work, username)

    def head_count(self):
        return len(self.site.rows("cohort_members"))

    def import_the_first_list(self):
        office, page, typed = self.office, self.office.page, students()
        typed[BOUNCES][2] = typed[BOUNCES][2].replace("students", "studnets")
        typed[GOES_ASTRAY][2] = "stranger@students.example.org"
        typed[MISSPELT][1] = "Ejempol"
        self.mail_server.refusals[typed[BOUNCES][2]] = "550 5.1.1 No such user"
        office.upload(as_file(typed))
        follow(office, "Change the columns")
        page.get_by_label("D: Date of birth").select_option("")
        office.press("Continue")
        office.expect_rows(create=199, unchanged=1)
        follow(office, "Continue")
        page.get_by_role("radio", name=office.words("A new cohort")).check()
        office.field("Name of the cohort").fill(COHORT)
        office.field("First day").fill(str(self.first_day))
        office.field("Last day").fill(str(self.last_day))
        office.field("Sponsor’s name").fill("Sára Minta")
        office.field("Sponsor’s e-mail address").fill("sara.minta@example.org")
        page.get_by_role("checkbox", name=office.words("Student"), exact=True).check()
        office.field("Send invitations by e-mail").check()
        office.click("button", office.counted("Create {count} account", "Create {count} accounts", 199))
        assert len(self.work_off()) == 178
        page.reload()
        office.sees("The import has finished")
        expect(page.locator(".outcomes strong")).to_contain_text(["179", "20"])
        office.picture("result", height=720)
        assert self.head_count() == 200

    def find_the_failed_mail(self):
        follow(self.office, "To do")
        self.office.picture("start", height=520)
        self.office.page.locator(".tasks .failed a").click()
        expect(self.office.page.locator("tbody tr")).to_contain_text(["studnets.example.org"])

    def import_the_corrected_list(self):
        office, page, astray = self.office, self.office.page, self.inbox["stranger@students.example.org"]
        office.upload(as_file(self.rows))
        office.expect_rows(question=2, update=1, unchanged=197)
        office.picture("questions", height=1120)
        for question in page.locator("fieldset.question").all():
            question.get_by_role("radio").first.check()
        office.press("Save the answers")
        follow(office, "Continue")
        office.field("Send invitations by e-mail").check()
        office.click("button", office.counted("Update {count} account", "Update {count} accounts", 3))
        assert {mail.to for mail in self.work_off()} == {self.rows[row][2] for row in (BOUNCES, GOES_ASTRAY)}
        assert (self.head_count(), len(self.site.rows("people"))) == (200, 202)
        assert self.site.visitor().get(astray.link).status == 404
        assert self.account(MISSPELT).surname == "Ejemplo"
        assert not [person for person in self.site.rows("people") if person.attributes]
        follow(office, "To do")
        expect(page.locator(".tasks .failed")).to_have_count(0)

    def print_the_letters(self):
        office, page = self.office, self.office.page
        page.locator(".tasks .uninvited a").click()
        office.act("letters", "all")
        office.press("Make the letters")
        expect(page.locator(".letter")).to_have_count(20)
        office.check("letters")
        return page.locator(".letter code").first.inner_text()

    def arrive(self, code):
        """Two months later, the first letter and a first mail still work."""
        assert len(self.site.rows("people")) == 202
        student = self.visit()
        student.open(f"{self.site.url}/letter")
        student.field("Code").fill(code)
        student.press("Continue")
        student.activate()
        student.sees("Your account is ready")
        student.open(self.inbox[self.rows[BOUNCES][2]].link)
        student.activate()
        student.sees("Your account is ready")
        hashed = passwords.hash_of(self.site.runtime.settings, PASSWORD)
        absent = {self.account(row).id for row in (CALLS, NEVER_COMES)}
        others = [one.id for one in self.site.rows("people") if not one.activated_at and one.id not in absent]
        with self.site.runtime.writing(COMMAND) as work:
            for number in others:
                credentials.set_password(work, accounts.by_id(work, number), hashed)

    def call_the_help_desk(self):
        desk, student, address = self.visit(), self.visit(), self.rows[CALLS][2]
        self.sign_in(desk, "hedi")
        follow(desk, "Sign-in problems")
        desk.page.get_by_role("searchbox").first.fill("Mustermueller, Juergen")
        desk.press("Search")
        expect(desk.page.locator("main")).to_contain_text(address)
        desk.click("link", "Jürgen")
        desk.picture("diagnosis", height=610)
        desk.page.locator(".finding a.button, .finding button").first.click()
        desk.press("Send the mail")
        (mail,) = self.work_off()
        student.open(mail.link)
        student.activate()
        student.sees("Your account is ready")
        student.page.context.clear_cookies()
        student.open(f"{self.site.url}/account")
        student.sign_in(address.upper())
        expect(student.page.locator("main")).to_contain_text(self.account(CALLS).username)

    def export(self):
        office, page = self.office, self.office.page
        follow(office, "People")
        office.field("Cohort").select_option(label=COHORT)
        office.press("Search")
        office.picture("people")
        with page.expect_download() as download:
            office.press("Export as XLSX")
        data = download.value.path().read_bytes()
        headings, *rows = load_workbook(BytesIO(data)).active.values
        assert {office.words(name) for name in ("Status", "Cohort", "First day")} <= set(headings)
        assert len(rows) == 199 and all(COHORT in row for row in rows)
        office.upload({"name": "people.xlsx", "mimeType": "application/octet-stream", "buffer": data})
        office.expect_rows(unchanged=199)

    def renew(self):
        """Ticks one person on each of the first two pages."""
        office, page, staying = self.office, self.office.page, []
        page.locator(".tasks .ending a").click()
        for button in ("Next", None):
            page.locator("tbody .tick input").nth(7).check()
            staying.append(page.locator("tbody th .raw").nth(7).inner_text())
            if button:
                office.press(button)
        office.act("extend", "ticked")
        office.field("New last day").fill(str(self.last_day + timedelta(days=150)))
        office.press("Continue")
        office.check("extend")
        office.click("button", office.counted("Extend {count} account", "Extend {count} accounts", 2))
        expect(page.locator(".notice.success")).to_contain_text("2")
        return staying


@pytest.mark.parametrize("language", ["en", pytest.param("hu", marks=pytest.mark.long)])
def test_a_term_needs_no_workaround(site, clock, mail_server, new_page, language):  # noqa: F811
    site.organisation(name="Example University", name_hu="Példa Egyetem")
    appoint(site, "mara", given_name="Mára", surname="Példa")
    appoint(site, "hedi", "helpdesk", given_name="Hédi", surname="Minta")
    given_name, surname, address, _born = students()[RETURNS]
    veteran = site.person(
        "veteran", given_name=given_name, surname=surname, mail=address, expires=str(in_days(site, 0))
    )
    library = site.service("library")
    known_as = library.sign_on(site.visitor(), veteran.username).attributes["eduPersonTargetedID"]
    term = Term(site, clock, mail_server, new_page, language)
    term.wait_until(in_days(site, 1))
    assert term.account(RETURNS).status(in_days(site, 0)) is Status.EXPIRED

    term.sign_in(term.office, "mara")
    term.import_the_first_list()
    term.find_the_failed_mail()
    term.import_the_corrected_list()
    code = term.print_the_letters()

    assert term.wait_until(term.first_day) == []
    term.arrive(code)
    term.call_the_help_desk()
    library = site.service("library")
    assert library.sign_on(site.visitor(), address).attributes["eduPersonTargetedID"] == known_as

    absentee = term.account(NEVER_COMES)
    assert [mail.to for mail in term.wait_until(term.first_day + timedelta(days=5))] == [absentee.mail]
    term.wait_until(term.first_day + timedelta(days=16))
    term.sign_in(term.office, "mara")
    follow(term.office, "Cohorts")
    follow(term.office, COHORT)
    expect(term.office.page.locator("main")).to_contain_text(absentee.username)
    term.office.picture("cohort")
    term.export()

    assert "sara.minta@example.org" in {mail.to for mail in term.wait_until(term.last_day - timedelta(days=14))}
    term.sign_in(term.office, "mara")
    staying = term.renew()
    term.wait_until(term.last_day + timedelta(days=1))
    active = {person.username for person in site.rows("people") if person.expires_on >= in_days(site, 0)}
    assert active == {"mara", "hedi", *staying} and len(active) == 4
