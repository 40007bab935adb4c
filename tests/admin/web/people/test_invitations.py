"""The ways into an account, from the form that registers a person to the job that purges them."""

import json
from datetime import UTC, datetime

import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.site import activate
from tests.support.visitor import words_of
from vho.operations.jobs import unused_registrations

ANNA = {"given_name": "Anna", "surname": "Kőműves", "mail": "anna@example.org"}
NO_SERVER = "No mail server is set up"


def register(site, administrator, **typed):
    return administrator.get(f"{site.url}/admin/register?org=uni").submit("Register", **ANNA | typed)


def state(page):
    return words_of(page.soup.select_one("#invitation .tag"))


def test_an_invitation_is_followed_from_its_failure_to_its_use(site, mail_server, manager, stored):
    mail_server.refusals["ana@example.org"] = "550 No such <b>mailbox</b>"
    assert list(register(site, manager, mail="").errors) == ["mail"]
    page = register(site, manager, mail="ana@example.org", vouched_by="Dr. Minta")
    assert state(page) == "Waiting to be sent"
    assert "Vouched for by Dr. Minta" in page.words
    assert page.follow("Register another person").heading == "Register a person"
    assert mail_server.collect(site.runtime) == []
    assert "Sending failed" in manager.get(f"{site.url}/admin/people").words
    page = manager.get(page.url)
    assert "550 No such <b>mailbox</b>" in page.words

    page = page.follow("Edit").submit(mail=ANNA["mail"]).follow("Invite by e-mail").submit("Send the mail")
    [first] = mail_server.collect(site.runtime)
    page = manager.get(page.url)
    assert state(page) == "Invitation sent"
    page = page.follow("Send again").submit("Send the mail")
    [second] = mail_server.collect(site.runtime)
    assert [site.visitor().get(mail.link).status for mail in (first, second)] == [404, 200]
    page = page.follow("Withdraw the invitation").submit("Withdraw the invitation")
    assert (state(page), site.visitor().get(second.link).status) == ("No invitation", 404)

    page.follow("Invite by e-mail").submit("Send the mail")
    activate(site, mail_server.collect(site.runtime)[0].link)
    assert stored("anna.komuves").mail_verified_by == "link"
    assert "Invitation used" in manager.get(page.url).words


def test_without_a_mail_server_the_link_is_shown_and_verifies_nothing(site, manager, stored, vho):
    form = manager.get(f"{site.url}/admin/register")
    assert NO_SERVER in form.words
    assert list(form.submit(way="mail", **ANNA).errors) == ["way"]
    shown = form.submit(**ANNA)
    assert NO_SERVER in shown.words
    assert NO_SERVER in manager.get(f"{site.url}/admin/people/anna.komuves/mail-link").words
    assert NO_SERVER in vho("user", "invite", "anna.komuves", status=1).stderr
    activate(site, shown.soup.select_one("#link").text)
    anna = stored("anna.komuves")
    assert (bool(anna.activated_at), anna.mail_verified_by) == (True, None)


def test_the_help_desk_mails_a_password_link_and_never_sees_it(site, mail_server):
    site.person()
    appoint(site, "hedi", "helpdesk")
    desk = sign_in_as(site, "hedi")
    form = desk.get(f"{site.url}/admin/people/anna").follow("Mail a password link")
    page = form.submit("Send the mail")
    [mail] = mail_server.collect(site.runtime)
    assert site.visitor().get(mail.link).heading == "Choose a new password"
    assert "/reset/" not in page.text + desk.get(page.url).text
    for action in ("new-link", "letter", "withdraw"):
        assert desk.get(f"{page.url}/{action}").status == 403
        assert desk.post(f"{page.url}/{action}", form.form_fields).status in (403, 409)
    assert site.visitor().get(mail.link).status == 200


def test_a_username_is_suggested_before_anything_is_stored(site, manager):
    site.person("anna.komuves", "museum", **ANNA)
    form = manager.get(f"{site.url}/admin/register")
    assert list(form.submit("suggest").errors) == ["given_name"]
    form = form.submit("suggest", **ANNA)
    assert (form.form_fields["username"], len(site.rows("people"))) == ("anna.komuves2", 2)
    # The namesake with the same address is another organisation's, and so draws no warning.
    assert "anna.komuves2 is registered" in form.submit("Register").words


def test_a_likely_duplicate_has_to_be_told_apart_and_a_form_sent_twice_is_stopped(site, manager):
    site.person("old", given_name="Komuves", surname="Anna Mária")
    warned = register(site, manager, expires="soon")
    assert list(warned.errors) == ["duplicates", "expires"]
    assert "Komuves Anna Mária" in warned.words
    seen = warned.soup.select_one("[name=different_from]")["value"]
    confirmed = warned.submit("Register", different_from=seen, mail="nowhere", expires="")
    assert list(confirmed.errors) == ["mail"]
    assert "is registered" in confirmed.submit("Register", mail="").words
    assert list(confirmed.submit("Register", mail="").errors) == ["duplicates"]
    assert len(site.rows("people")) == 3


def test_a_returning_guest_is_pointed_to_the_account_that_was_ended(site, clock, vho, stored):
    clock.now = datetime(2031, 5, 1, 12, tzinfo=UTC)
    old = site.person(surname="Leánykori")
    appoint(site, "mara")
    manager = sign_in_as(site, "mara")
    question = manager.get(f"{site.url}/admin/people/anna").follow("End the account now")
    page = question.submit("End the account now")
    assert "Expired" in page.words
    assert all("erased on 30 July 2031" in each.words for each in (question, page))
    assert "erased on 2031-07-30" in vho("user", "end", "anna").stdout
    assert "not erased" in vho("user", "end", appoint(site, "hedi", "helpdesk").username).stdout
    page = register(site, manager, mail="ANNA@example.org").follow("Extend their old account").submit("Save")
    assert "Can sign in until" in page.words
    assert stored("anna").seed == old.seed


def test_the_page_of_someone_in_a_suspended_organisation_says_so(site, mail_server, operator, vho):
    site.person("anna", "museum", password=None)
    vho("org", "suspend", "museum")
    page = operator.get(f"{site.url}/admin/people/anna")
    assert "the whole organisation is suspended" in page.words
    assert "Invite by e-mail" not in page.words
    assert "suspended or has ended" in operator.get(f"{page.url}/letter").words
    assert operator.get(f"{site.url}/admin/register?org=museum").status == 403


def test_the_command_invites_warns_and_withdraws(site, mail_server, vho):
    site.organisation()
    add = ("user", "add", "--org", "uni", "--surname", "Иванова", "--given-name", "Ольга", "--vouched-by", "Dr. Minta")
    assert "no e-mail address" in vho(*add, "--invite", status=1).stderr
    assert vho(*add, "--mail", "olga@example.org", "--invite").stderr == ""
    [mail] = mail_server.collect(site.runtime)
    shown = json.loads(vho("user", "show", "olga.ivanova", "--json").stdout)
    assert (shown["invitation"], shown["vouched_by"]) == ("sent", "Dr. Minta")
    vho("user", "withdraw", "olga.ivanova")
    assert site.visitor().get(mail.link).status == 404
    twin = vho(*add)
    assert "olga.ivanova has the same name" in twin.stderr
    assert "/activate/" in twin.stdout.splitlines()[-1]


@pytest.mark.postgres
def test_a_registration_is_purged_once_its_time_is_over_and_no_sooner(site, mail_server, clock, vho):
    clock.now = datetime(2031, 5, 1, 12, tzinfo=UTC)
    for username in ("never", "shown", "again", "withdrawn", "printed", "waiting", "holder"):
        site.person(username, password=None)
    site.person("later", password=None, starts="2031-05-20")
    appoint(site, "mara")
    vho("admin", "grant", "holder", "--role", "helpdesk", "--org", "uni")
    for username in ("shown", "withdrawn", "later"):
        site.link(username)
    vho("user", "invite", "waiting")
    sign_in_as(site, "mara").get(f"{site.url}/admin/people/printed/letter").submit("Make the letter")

    def purged(**interval):
        clock.advance(**interval)
        before = {row.username for row in site.rows("people")}
        unused_registrations.purge(site.runtime)
        return before - {row.username for row in site.rows("people")}

    assert purged(days=7, seconds=-1) == set()
    site.link("again")
    vho("user", "withdraw", "withdrawn")
    assert purged(days=7) == set()
    assert purged(seconds=1) == {"shown"}
    assert purged(days=7) == {"again"}
    assert purged(days=6) == set()
    assert "Invitation lapsed" in sign_in_as(site, "mara").get(f"{site.url}/admin/people?q=later").words
    assert purged(days=6) == set()
    assert purged(days=1) == {"later"}
    assert purged(days=3, seconds=-1) == set()
    assert purged(seconds=1) == {"printed"}
    assert purged(days=100) == set()
    assert site.person("shown").username == "shown"
