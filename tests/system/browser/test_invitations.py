"""From the registration form, by way of paper, to an account in use."""

import os
import re
from pathlib import Path

from tests.support.admin import appoint
from tests.support.cohorts import new_cohort
from tests.system.browser.guest import Guest


def test_a_cohort_gets_its_accounts_by_letter(new_page, guest, site, username):
    site.organisation("polytechnic", name="Example College", name_hu="Példa Főiskola", help_mail="guests@example.org")
    cohort, office = new_cohort(site, "polytechnic"), Guest(new_page())
    office.open(f"{site.url}/admin")
    office.sign_in(appoint(site, username, org="polytechnic").username)
    office.sees("What needs doing")

    office.open(f"{site.url}/admin/register?org=polytechnic&cohort={cohort.id}")
    for given_name, surname, language in (("Ольга", "Иванова", "en"), ("Tűzkő", "Árvíz", "hu"), ("Tuzko", "Arviz", "")):
        office.field("Given name").fill(given_name)
        office.field("Preferred language").select_option(language)
        office.field("Not yet: I will invite them later").check()
        office.field("Surname").fill(surname)
        office.field("Surname").press("Enter")
        if language:
            office.page.get_by_role("link", name="Register another person").click()
    office.page.get_by_label("This is someone else").check()
    office.sees("Register a person", checked_as="register-duplicate")
    office.press("Register")
    office.sees("Tuzko Arviz", checked_as="person-uninvited")
    for action, heading in {
        "mail-link": "Send an invitation to Tuzko Arviz?",
        "withdraw": "Withdraw the invitation of Tuzko Arviz?",
        "end": "End the account of Tuzko Arviz now?",
        "letter": "Print a letter for Tuzko Arviz?",
    }.items():
        office.open(f"{site.url}/admin/people/tuzko.arviz2/{action}")
        office.sees(heading, checked_as=action)
    office.press("Make the letter")
    office.sees("1 letter to print")

    office.open(f"{site.url}/admin/cohorts/{cohort.id}/letters")
    office.sees("Print activation letters", checked_as="letters-cohort")
    office.press("Make the letters")
    office.sees("2 letters to print", checked_as="letters")
    folder = os.environ.get("VHO_TEST_SCREENSHOTS")
    for paper in ("A4", "Letter"):
        pdf = office.page.pdf(format=paper, path=folder and Path(folder, f"letters-{paper}.pdf"))
        assert len(re.findall(rb"/Type /Page\b", pdf)) == 2

    guest.open(f"{site.url}/letter")
    guest.field("Code").fill(office.page.locator(".letter[lang=en] code").inner_text().lower())
    guest.sees("Enter the code from your letter", checked_as="letter-code")
    guest.press("Continue")
    guest.activate()
    guest.sees("Your password is saved")
    office.open(f"{site.url}/admin/people")
    office.sees("People", checked_as="people-invited")
