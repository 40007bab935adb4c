"""A person looks after their second factors at /account."""

import json
from urllib.parse import urljoin

import pyotp
import pytest

from tests.support.site import PASSWORD, go_through

NEW_PASSWORD = "seven lanterns by the river"


def app_on(page):
    return pyotp.parse_uri(page.soup.select_one("a[href^='otpauth:']")["href"])


def codes_on(page):
    return [code.text for code in page.soup.select("#codes code")]


class Owner:
    def __init__(self, site, clock, username="anna"):
        site.person(username)
        self.site, self.clock, self.visitor = site, clock, site.visitor()
        go_through(self.open(""), username)

    def open(self, path="/factors"):
        return self.visitor.get(f"{self.site.url}/account{path}")

    def add_app(self, name="Phone"):
        form = self.open("/factors/app")
        self.app = app_on(form)
        return form.submit(code=self.code(), name=name)

    def code(self):
        self.clock.advance(seconds=30)
        return self.app.at(self.clock.now)


@pytest.fixture
def anna(site, clock):
    return Owner(site, clock)


def test_an_app_is_added_after_a_mistyped_code_then_renamed_and_removed(site, anna):
    form = anna.open().follow("Add an authenticator app")
    anna.app = app_on(form)
    assert "".join(form.soup.select_one("#key").text.split()) == anna.app.secret
    again = form.submit(code="12345", name="Old <b>phone")
    assert list(again.errors) == ["code"]
    assert app_on(again).secret == anna.app.secret
    code = anna.code()
    shown = again.submit(code=f"{code[:3]} {code[3:]}")
    assert len(set(codes_on(shown))) == 10
    listed = shown.follow("I have saved them")
    assert "Old <b>phone" in listed.words
    assert "10 unused codes" in listed.words
    assert not any(secret in listed.text for secret in [anna.app.secret, *codes_on(shown)])

    faulty = listed.follow("Rename").submit(name="a\x00b")
    assert list(faulty.errors) == ["name"]
    question = faulty.submit(name="Tablet").follow("Remove")
    assert question.heading == "Remove “Tablet”?"
    assert "You have none yet" in question.submit("Remove it").words
    assert site.rows("factors") == site.rows("recovery_codes") == []
    assert question.submit("Remove it").status == 404


def test_a_first_factor_needs_a_recent_password(site, anna, clock):
    left_open = anna.open("/factors/app")
    clock.advance(minutes=16)
    refused = left_open.submit(code=app_on(left_open).at(clock.now))
    assert (refused.status, site.rows("factors")) == (403, [])
    assert refused.follow("Open the page again").submit(password=PASSWORD).heading == "Add an authenticator app"


def test_changes_need_the_factor_again_and_return_to_the_task(site, anna, clock, mail_server):
    anna.add_app()
    removal = f"/factors/{site.rows('factors')[0].id}/remove"
    typed = {
        "/factors/app": {"code": "123456"},
        "/factors/passkey": {"passkey": "{}"},
        "/factors/codes": {"owner": "anna"},
        removal: {"owner": "anna"},
        "/password": {"current_password": PASSWORD, "password": NEW_PASSWORD, "password_again": NEW_PASSWORD},
        "/address": {"mail": "other@example.org"},
    }
    forms = {path: anna.open(path) for path in typed}
    clock.advance(minutes=16)
    before = [site.rows(table) for table in ("people", "factors", "recovery_codes", "links")]
    for path, form in forms.items():
        assert form.submit(**typed[path]).heading == "Nothing was saved", path
        assert "/sign-in/" in anna.open(path).url
    assert [site.rows(table) for table in ("people", "factors", "recovery_codes", "links")] == before

    assert anna.open(removal).submit(password=PASSWORD).submit(code=anna.code()).heading == "Remove “Phone”?"
    assert "on its way" in anna.open("/address").submit(**typed["/address"]).words
    assert "Your password is changed" in anna.open("/password").submit(**typed["/password"]).words


def test_new_recovery_codes_void_the_old_and_stay_out_of_the_download(site, anna):
    old = codes_on(anna.add_app())
    new = codes_on(anna.open().follow("Make new recovery codes").submit("Make new codes"))
    asked = site.visitor().get(f"{site.url}/account/factors").submit(username="anna", password=PASSWORD)
    refused = asked.submit(code=old[0])
    assert list(refused.errors) == ["code"]
    assert "9 unused codes" in refused.submit(code=new[0]).words

    download = anna.open("").submit("Download your data").text
    data = json.loads(download)
    assert [(factor["kind"], factor["name"]) for factor in data["factors"]] == [("app", "Phone")]
    assert data["recovery_codes_left"] == 9
    assert not any(secret in download for secret in [anna.app.secret, *new])


def test_the_last_factor_stays_while_one_is_required(site, anna, vho):
    anna.add_app()
    question = anna.open().follow("Remove")
    vho("factor", "require", "--org", "uni")
    assert question.submit("Remove it").heading == "You cannot remove “Phone” yet"
    anna.add_app("Tablet")
    anna.visitor.get(question.url).submit("Remove it")
    assert [row.name for row in site.rows("factors")] == ["Tablet"]


def test_bad_input_and_the_factors_of_others_change_nothing(site, anna, clock):
    anna.add_app()
    links = [urljoin(site.url, link["href"]) for link in anna.open().soup.select(".factors a")]
    before, bela = site.rows("factors"), Owner(site, clock, "bela")
    fields = bela.open("/factors/app").form_fields
    for url in [*links, f"{site.url}/account/factors/{10**30}/remove"]:
        assert bela.visitor.get(url).status == bela.visitor.post(url, fields | {"name": "Mine"}).status == 404
    for ticket in ("", "zz", "\x00", "00" * 200, anna.open("/factors/app").form_fields["ticket"]):
        assert "scan this new one" in bela.open("/factors/app").submit(ticket=ticket, code="123456").errors["code"]
    for answer in ("", "[]", '{"id": "\x00"}'):
        assert list(bela.open("/factors/passkey").submit(passkey=answer).errors) == ["passkey"]
    assert list(bela.open("/factors/passkey").submit(passkey_name="n" * 61).errors) == ["passkey_name"]
    assert bela.open("/factors/codes").heading == "Your second factors"
    assert site.rows("factors") == before
