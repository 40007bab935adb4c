"""What one person leaves in a shared browser: messages, and their language."""

import pytest

from tests.support.admin import answer_for, appoint, sign_in_as
from tests.support.cohorts import SPONSOR, add_cohort, enrol
from tests.support.factor_steps import app_on, give_password
from tests.support.site import PASSWORD, go_through, in_days
from vho.operations.jobs import expiry

SAVED = "Your language is saved."


def unanswered(page, *button, **typed):
    """Sends the form, but the page that would show its message is never loaded."""
    _method, action, fields = page.filled(*button, **typed)
    return page.visitor.post(action, fields, allow_redirects=False).headers["Location"]


def sign_out(site, visitor):
    visitor.get(f"{site.url}/account/sign-out").submit()


@pytest.mark.parametrize("leaves_by", ["staying", "signing out", "timing out", "being replaced"])
def test_a_guests_message_is_shown_to_them_alone(site, guest, clock, leaves_by):
    site.person("bela")
    unanswered(go_through(guest.get(f"{site.url}/account/language")), language="en")
    if leaves_by == "signing out":
        sign_out(site, guest)
    elif leaves_by == "timing out":
        clock.advance(days=1)
    page = go_through(guest.get(site.url + ("/sign-in" if leaves_by == "being replaced" else "/account")), "bela")
    assert page.heading == "Your account"
    assert (SAVED in page.words) == ("bela" not in page.words) == (leaves_by == "staying")


@pytest.mark.parametrize("next_one", ["marta", "bela"])
def test_an_administrators_message_is_shown_to_them_alone(site, clock, next_one):
    site.person(), appoint(site, "marta"), appoint(site, "bela")
    browser = sign_in_as(site, "marta")
    unanswered(browser.get(f"{site.url}/admin/people/anna/suspend"))
    if next_one == "bela":
        clock.advance(days=1)
        page = answer_for(site, browser, "bela").submit()
    else:
        page = browser.get(f"{site.url}/admin")
    assert (page.status, bool(page.soup.select(".notice.success"))) == (200, next_one == "marta")


def test_a_sponsors_message_is_not_shown_to_whoever_is_signed_in(site, guest, clock, mail_server):
    bela = enrol(site, add_cohort(site, days=30), "bela")
    clock.advance(days=10)
    expiry.run(site.runtime)
    link = next(mail.link for mail in mail_server.collect(site.runtime) if mail.to == SPONSOR)
    go_through(guest.get(f"{site.url}/account"))
    assert link.endswith(unanswered(guest.get(link), person=[bela.id], until=str(in_days(site, 99))))
    assert "now lasts" in guest.twin().get(link).words
    assert "now lasts" not in guest.get(f"{site.url}/account").words


def test_the_saved_language_holds_on_every_step_after_the_password(site, wiki, clock):
    site.person(language="hu")
    app = app_on(page := give_password(site.visitor().get(f"{site.url}/account/factors/app")), clock)
    page.submit(code=app.next_code())
    site.person("bela", language="hu", terms=False)

    form = wiki.ask(site.visitor())
    factor = form.submit(username="anna", password=PASSWORD)
    wrong = factor.submit(code="000000")
    consent = wrong.submit(code=app.next_code())
    terms = wiki.ask(site.visitor()).submit(username="bela", password=PASSWORD)
    pages = factor, wrong, consent, consent.submit("accept"), wiki.ask(form.visitor), terms, terms.submit("accept")
    assert [page.soup.html["lang"] for page in (form, *pages)] == ["en"] + ["hu"] * 7
    assert wiki.ask(form.visitor, ForceAuthn=True).submit(password="wrong").soup.html["lang"] == "hu"
    assert wrong.errors and "SAMLResponse" in pages[3].text


def test_only_the_right_password_shows_a_closed_accounts_language(site, vho):
    site.person(language="hu")
    vho("user", "suspend", "anna")
    form = site.visitor().get(f"{site.url}/account")
    pages = [form.submit(username="anna", password=typed) for typed in ("wrong", PASSWORD)]
    assert [(page.status, page.soup.html["lang"]) for page in pages] == [(200, "en"), (403, "hu")]


def test_the_language_switch_wins_over_the_saved_language_until_the_sign_out(site, wiki):
    site.person(language="en"), site.person("bela", language="en")
    browser = site.visitor()
    assert wiki.ask(browser).follow("Magyar").submit(username="anna", password=PASSWORD).soup.html["lang"] == "hu"
    sign_out(site, browser)
    form = wiki.ask(browser)
    assert [page.soup.html["lang"] for page in (form, form.submit(username="bela", password=PASSWORD))] == ["hu", "en"]


@pytest.mark.parametrize("how", ["switched, and closed the browser", "saved, and timed out"])
def test_the_language_of_someone_who_did_not_sign_out_gives_way_to_the_next_ones(site, wiki, clock, how):
    site.person(), site.person("bela", language="en")
    browser = site.visitor()
    if how.startswith("switched"):
        wiki.ask(browser).follow("Magyar")
        browser.http.cookies.clear_session_cookies()
    else:
        go_through(browser.get(f"{site.url}/account/language")).submit(language="hu")
        clock.advance(days=1)
    form = wiki.ask(browser)
    assert [page.soup.html["lang"] for page in (form, form.submit(username="bela", password=PASSWORD))] == ["hu", "en"]
