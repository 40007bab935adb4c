"""Printed letters, and the cohorts that they are printed for."""

import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.cohorts import new_cohort
from tests.support.site import PASSWORD
from tests.support.visitor import words_of
from vho.core.actors import COMMAND
from vho.people.activation import letters

CHOSEN = {"approve": "yes", "password": PASSWORD, "password_again": PASSWORD}
FORM = "Activate your account"


def codes(page):
    return [code.text for code in page.soup.select(".letter code")]


def enter(site, code, **visitor):
    return site.visitor(**visitor).get(f"{site.url}/letter").submit(code=code)


@pytest.fixture
def code(site):
    anna = site.person(password=None, mail="", mail_verified=None)
    with site.runtime.writing(COMMAND) as work:
        return letters.issue(work, anna).code


@pytest.mark.postgres
def test_a_letter_activates_once_and_the_address_is_confirmed_by_mail(site, mail_server, manager, stored):
    printed = manager.get(f"{site.url}/admin/register").submit(
        username="anna", surname="<i>Példa</i>", language="en", way="letter"
    )
    [code] = codes(printed)
    assert "Dear <i>Példa</i>," in printed.words
    assert code.replace("-", "") not in repr(site.stored()) + str(printed.response.history[0].headers)
    assert codes(manager.get(printed.url)) == []
    assert printed.follow("Register another person").form_fields["way"] == "letter"
    assert "Letter printed" in manager.get(f"{site.url}/admin/people").words

    form = enter(site, f" {' '.join(code.lower().replace('0', 'o').replace('1', 'l'))}\u00a0")
    assert form.soup.select_one("a[href$='/organisations/uni']")
    assert site.visitor().get(f"{site.url}/letter/{code.replace('-', '')}").status == 404
    form = form.submit("accept", **CHOSEN | {"mail": "nowhere", "password_again": ""})
    assert (set(form.errors), form.form_fields["mail"]) == ({"mail", "password_again"}, "nowhere")
    ready = form.submit("accept", **CHOSEN, mail="anna@example.org")
    assert "We are sending a link to anna@example.org" in ready.words
    assert (bool(stored("anna").activated_at), stored("anna").mail) == (True, None)
    [mail] = mail_server.collect(site.runtime)
    assert (mail.to, "/verify/" in mail.link) == ("anna@example.org", True)
    assert list(enter(site, code).errors) == ["code"]


def test_without_a_mail_server_no_address_is_asked_for(site, code):
    form = enter(site, code)
    assert "mail" not in form.form_fields
    assert form.submit("accept", **CHOSEN).heading == "Your account is ready"


def test_a_code_lasts_30_days(site, code, clock):
    clock.advance(days=30, seconds=-1)
    assert enter(site, code).heading == FORM
    clock.advance(seconds=1)
    assert enter(site, code).heading == "This link has expired"


@pytest.mark.postgres
@pytest.mark.settings(limits={"failures_per_address": 20})
def test_wrong_codes_hold_back_their_own_address_but_not_the_qr_code(site, code, clock):
    link = enter(site, code).url
    form = site.visitor().get(f"{site.url}/letter")
    for odd in ("", "ABC", "A" * 5000):
        assert "Enter all 12" in form.submit(code=odd).errors["code"]
    assert {form.submit(code=wrong).status for wrong in ["ŐŰ李" * 4, *(f"{n:012}" for n in range(19))]} == {200}
    before, held = site.stored(), form.submit(code=code)
    assert (held.status, site.stored()) == (429, before)
    assert "Wait 10 minutes, then try again. To get in now, scan the letter’s QR code" in held.errors["code"]
    assert enter(site, code, address="192.0.2.2").heading == site.visitor().get(link).heading == FORM
    clock.advance(minutes=10)
    assert form.submit(code=code).heading == FORM


def test_people_are_registered_into_a_cohort_and_get_their_letters_together(site, manager, stored, vho):
    cohort = new_cohort(site)
    form = manager.get(f"{site.url}/admin/register?org=uni&cohort={cohort.id}")
    for name, language in (("Zeta", "hu"), ("Alfa", "en"), ("Beta", "de"), ("Holder", "en"), ("Invited", "en")):
        page = form.submit("Register", surname=name, language=language, way="later")
        form = page.follow("Register another person")
    assert form.form_fields["way"] == "later"
    assert page.soup.select_one(f"a[href$='/cohorts/{cohort.id}']").text == "Erasmus"
    last = stored("invited")
    assert (last.starts_on, last.expires_on) == (cohort.starts_on, cohort.ends_on)
    assert (last.vouched_by, last.affiliations) == ("Dr. Minta", ["member", "student"])
    link = site.link("invited")
    vho("admin", "grant", "holder", "--role", "manager", "--org", "uni")

    appoint(site, "hedi", "helpdesk")
    question = sign_in_as(site, "hedi").get(f"{site.url}/admin/cohorts/{cohort.id}/letters")
    printed = question.submit("Make the letters")
    sheets = [(words_of(sheet.select_one(".addressee strong")), sheet["lang"]) for sheet in printed.soup("article")]
    assert sheets == [("Alfa", "en"), ("Beta", "en"), ("Zeta", "hu")]
    assert "Felhasználónév" in words_of(printed.soup("article")[2])
    assert "Holder: This person is an administrator" in printed.words
    reloaded = question.submit("Make the letters")
    assert (reloaded.heading, codes(reloaded)) == ("Nobody was changed", [])
    assert enter(site, codes(printed)[0]).heading == site.visitor().get(link).heading == FORM

    replacing = question.follow("Replace their invitations too")
    assert "4 invitations that work now will stop working. 3 of them are printed letters" in replacing.words
    assert len(codes(replacing.submit("Make the letters"))) == 4
    assert enter(site, codes(printed)[0]).errors
    assert site.visitor().get(link).status == 404


def test_a_cohort_of_another_organisation_is_not_found(site, manager, operator):
    foreign = new_cohort(site, "museum").id
    assert manager.get(f"{site.url}/admin/cohorts/{foreign}/letters").status == 404
    for number in (foreign, "x", 10**30):
        assert operator.get(f"{site.url}/admin/register?org=uni&cohort={number}").status == 404
    assert "Nobody is in this list" in operator.get(f"{site.url}/admin/cohorts/{foreign}/letters").words
