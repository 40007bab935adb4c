"""The person's own pages."""

import pytest

from tests.support.site import PASSWORD, go_through
from vho.people.throttling.throttles import FREE_FAILURES

NEW = "kilenc sárga gőzmozdony"
FIREFOX = "Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:128.0) Gecko/20100101 Firefox/128.0"
PAGES = ("", "/password", "/address", "/language", "/sessions", "/services", "/request", "/request/deletion")


def at(site, visitor, path="", username="anna"):
    page = visitor.get(f"{site.url}/account{path}")
    return page.submit(username=username, password=PASSWORD) if "/sign-in/" in page.url else page


def is_signed_in(site, visitor):
    return visitor.get(f"{site.url}/account").heading == "Your account"


def change_password(page, current=PASSWORD, new=NEW, again=NEW):
    return page.submit(current_password=current, password=new, password_again=again)


def test_a_sign_in_leads_back_to_the_page_that_was_wanted(site, guest):
    assert at(site, guest, "/sessions").heading == "Where you are signed in"
    assert at(site, guest).follow("How Example uni handles").url == f"{site.url}/organisations/uni"


def test_a_form_acts_only_for_the_person_who_opened_it(site, guest):
    site.person("bela")
    token = at(site, guest, "/request/deletion").form_fields["csrf_token"]
    at(site, guest).submit("Sign out")
    for _nobody_then_someone_else in range(2):
        before = site.stored()
        for path in PAGES:
            fields = {"csrf_token": token, "owner": "anna", "others": "yes"}
            assert guest.post(f"{site.url}/account{path}", fields).heading == "Nothing was saved"
        assert site.stored() == before
        at(site, guest, username="bela")


@pytest.mark.postgres
def test_odd_input_never_breaks_a_page(site, guest, mail_server):
    fields = at(site, guest, "/password").form_fields
    for odd in "\x00", "9" * 40, "<b>" * 400, "":
        names = ("session", "service", "language", "mail", "expires", "note", "password")
        for path in (*PAGES[1:], "/request/extension"):
            page = guest.post(f"{site.url}/account{path}", fields | dict.fromkeys(names, odd), params={"sign_in": odd})
            assert page.status in (200, 400) and not page.soup.select("main b"), path


@pytest.mark.postgres
def test_a_new_password_keeps_this_session_alone_and_is_announced(site, regular, wiki, mail_server):
    other, copy = site.visitor(), site.visitor()
    at(site, other)
    copy.http.cookies.update(regular.http.cookies)
    form = at(site, regular, "/password")
    assert list(change_password(form, current="not the password").errors) == ["current_password"]
    assert list(change_password(form, new="password1234").errors) == ["password"]
    assert list(change_password(form, new=PASSWORD, again=PASSWORD).errors) == ["password"]
    assert list(change_password(form, again=PASSWORD).errors) == ["password_again"]
    assert is_signed_in(site, other) and not mail_server.collect(site.runtime)

    assert "Your password is changed" in change_password(form).words
    assert wiki.receive(wiki.ask(regular)).status == ["Success"]
    assert not is_signed_in(site, other) and not is_signed_in(site, copy)
    assert [mail.subject for mail in mail_server.collect(site.runtime)] == ["Your password has been changed"]
    assert at(site, other).errors
    assert go_through(other.get(f"{site.url}/account"), password=NEW).heading == "Your account"


def test_guessing_the_current_password_is_throttled(site, guest, clock):
    form = at(site, guest, "/password")
    for _guess in range(FREE_FAILURES):
        change_password(form, current="not the password")
    assert "too many attempts" in change_password(form).errors["current_password"]
    clock.advance(minutes=1)
    assert change_password(form).heading == "Your account"


def test_the_language_is_stored_and_spoken_at_once(site, guest):
    page = at(site, guest, "/language").submit(language="hu")
    assert page.soup.html["lang"] == at(site, site.visitor()).soup.html["lang"] == "hu"
    assert "Példa Anna" in page.words and "Your language" not in page.words
    assert at(site, guest, "/language").submit(language="tlh").errors


@pytest.mark.postgres
def test_sessions_are_told_apart_and_ended(site, guest, wiki, clock):
    site.person("bela")
    at(site, site.visitor(address="203.0.113.9"))
    clock.advance(hours=1)
    laptop, phone, tablet, bela = site.visitor(address="198.51.100.7"), site.visitor(), site.visitor(), site.visitor()
    laptop.http.headers["User-Agent"] = FIREFOX
    wiki.sign_on(laptop)
    at(site, phone), at(site, tablet), at(site, bela, username="bela")
    page = at(site, guest, "/sessions")
    assert all(words in page.words for words in ("Firefox on Windows", "198.51.100.7", "Wiki", "This browser"))
    assert "203.0.113.9" not in page.words

    guest.post(page.url, page.form_fields | {"session": site.rows("sessions")[-2].id})
    page = page.submit("End this session")
    assert [is_signed_in(site, one) for one in (laptop, phone, bela)] == [False, True, True]
    page.submit("End all other sessions")
    assert [is_signed_in(site, one) for one in (phone, tablet, guest, bela)] == [False, False, True, True]


@pytest.mark.postgres
def test_releases_are_listed_and_a_withdrawn_consent_is_asked_again(site, guest, wiki):
    wiki.ask(guest).submit(username="anna", password=PASSWORD).submit("accept", share=["displayName"])
    with site.statements() as for_one:
        page = guest.get(f"{site.url}/account/services")
    facts = {row.dt.text: row.dd.text for row in page.soup.select(".facts > div")}
    assert "mail" in facts["You held back"] and "mail" not in facts["What it got then"]

    library = site.service("library")
    library.sign_on(guest)
    with site.statements() as for_two:
        page = guest.get(f"{site.url}/account/services")
    assert len(for_two) == len(for_one)
    assert "Library" in page.submit("Withdraw consent").words
    assert library.ask(guest).heading == "Share your details with Library?"
    assert wiki.receive(wiki.ask(guest)).status == ["Success"]


@pytest.mark.postgres
def test_the_download_has_the_persons_data_and_no_secret(site, regular, wiki):
    site.person("bela")
    wiki.sign_on(site.visitor(), "bela")
    saved = at(site, regular).submit("Download your data")
    data, person = saved.response.json(), site.rows("people")[0]
    assert saved.headers["Content-Disposition"] == 'attachment; filename="account-anna.json"'
    assert data["account"]["surname"] == "Példa" and data["attributes"]["mail"] == ["anna@example.org"]
    assert [one["value"] for one in data["identifiers"]] == wiki.sign_on(regular).attributes["eduPersonTargetedID"]
    assert data["consents"][0]["service"] == data["sessions"][0]["services"][0] == wiki.entity_id
    assert [row["event"] for row in data["history"]][-2:] == ["sign_on.answered", "person.downloaded"]
    assert not [word for word in ("bela@", person.password_hash, '"seed"', "_hash") if word in saved.text]


@pytest.mark.postgres
def test_a_new_address_needs_the_password_and_counts_only_after_a_post(site, guest, mail_server, clock):
    form = at(site, guest, "/address")
    clock.advance(minutes=5)
    form = form.submit(mail="new@example.net")
    assert list(form.errors) == ["current_password"] and form.form_fields["mail"] == "new@example.net"
    assert form.submit(current_password="not the password").errors and not mail_server.collect(site.runtime)
    assert "on its way to new@example.net" in form.submit(current_password=PASSWORD).words

    (mail,) = mail_server.collect(site.runtime)
    page = site.visitor().get(mail.link)
    assert mail.to in page.words and site.rows("people")[0].mail == "anna@example.org"
    assert page.submit().heading == "Your address is verified"
    assert site.rows("people")[0].mail == "new@example.net"
    assert [notice.to for notice in mail_server.collect(site.runtime)] == ["anna@example.org"]
    assert page.submit().status == 404


@pytest.mark.parametrize("mail", ["anna@example.org", ""])
def test_the_consent_page_offers_verification_and_the_sign_in_goes_on(site, wiki, mail_server, mail):
    site.person(mail=mail, mail_verified=False)
    guest = site.visitor()
    consent = wiki.ask(guest).submit(username="anna", password=PASSWORD)
    waiting = consent.follow("Verify your e-mail address").submit(mail="anna@example.org")
    assert waiting.follow("Continue to Wiki").url == consent.url
    (sent,) = mail_server.collect(site.runtime)
    consent = guest.get(sent.link).submit().follow("Continue to Wiki")
    assert "Verify your" not in consent.words
    assert wiki.receive(consent.submit("accept")).attributes["mail"] == ["anna@example.org"]


def test_with_no_mail_server_no_page_promises_mail(site, wiki):
    site.person(mail_verified=False)
    guest = site.visitor()
    form = wiki.ask(guest)
    for page in form, form.submit(username="anna", password=PASSWORD), guest.get(f"{site.url}/help"):
        assert not page.soup.select("a[href*='/forgot'], a[href*='/account/address']")
    for page in guest.get(f"{site.url}/forgot"), guest.get(f"{site.url}/forgot/sent"), at(site, guest, "/address"):
        assert "This site sends no mail" in page.words and not page.soup.select("main form")
    assert guest.get(f"{site.url}/help").follow("printed letter").status == 200
