"""Before its button, a person's page says what else will happen, and whether it can be done at all."""

import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.mail import invite
from tests.support.scim_client import Client, user
from tests.support.site import PASSWORD, in_days
from vho.core.actors import COMMAND
from vho.core.i18n import spell_date
from vho.people.accounts import accounts
from vho.people.lifecycle import account_requests, lifecycle


@pytest.fixture
def open_page(site):
    appoint(site, "olga", "operator")
    olga = sign_in_as(site, "olga")
    return lambda path: olga.get(f"{site.url}/admin/{path}")


def act(site, verb, username="anna"):
    with site.runtime.writing(COMMAND) as work:
        verb(work, accounts.find(work, username))


def has_button(page):
    return bool(page.soup.select("main form button"))


def last_day(site):
    return site.rows("people")[-1].expires_on


def test_no_button_is_offered_that_would_be_refused_or_do_nothing(site, mail_server, open_page):
    site.person()
    site.person("held")
    site.person("ended", password=None)
    act(site, lifecycle.hold, "held")
    act(site, lifecycle.end, "ended")
    expected = {
        **dict.fromkeys(("olga/suspend", "olga/end", "olga/delete"), "This is the last operator"),
        **dict.fromkeys(("held/resume", "held/delete", "held/new-link", "held/mail-link"), "security incident"),
        "held/suspend": "suspended already",
        "anna/resume": "not suspended",
        "ended/end": "has ended already",
        "ended/withdraw": "no invitation to withdraw",
    }
    before = site.rows("people"), site.rows("roles")
    for path, reason in expected.items():
        page = open_page(f"people/{path}")
        assert (page.status, reason in page.words, has_button(page)) == (200, True, False), path
    assert (site.rows("people"), site.rows("roles")) == before
    assert "password link" not in open_page("people/held").words
    assert "can make a link" not in open_page("people/held/mail-link").words
    assert "not erased while the operator holds" in open_page("people/held/end").words


def test_the_further_effects_are_named(site, mail_server, open_page, vho):
    appoint(site, "mara")
    Client(site).send("POST", "/Users", user("sent"), status=201)
    site.person(expires=str(in_days(site, 10)))
    vho("user", "set", "anna", "--mail", "right@example.net")
    site.person("gone")
    act(site, lifecycle.suspend, "gone")
    act(site, lifecycle.end, "gone")
    site.person("far", password=None, starts=str(in_days(site, 200)), expires=str(in_days(site, 300)))
    expected = {
        "mara/suspend": "is locked out of this role",
        "mara/delete": "is left without a manager",
        "sent/delete": "If that system sends them again",
        "sent/suspend": "still lets them choose a password",
        "anna/suspend": f"erased, on {spell_date(in_days(site, 101), 'en')}",
        "anna/end": "confirm right@example.net stops working",
        "anna/new-link": "confirm right@example.net stops working",
        "gone/resume": "still cannot sign in until you extend",
        "gone/new-link": "does not let them sign in",
        "far/mail-link": "It lapses before their first day",
    }
    for path, effect in expected.items():
        page = open_page(f"people/{path}")
        assert effect in page.words, path
        assert has_button(page)
    assert not site.rows("people")[1].suspended_at


def test_a_request_for_deletion_cannot_be_granted_during_a_hold(site, open_page):
    site.person()
    act(site, lambda work, anna: account_requests.ask(work, anna, account_requests.RequestType.DELETION))
    assert open_page("people/anna/request").soup.select("button[name=grant]")
    act(site, lifecycle.hold)
    page = open_page("people/anna/request")
    assert "security incident" in page.words
    assert [button["name"] for button in page.soup.select("main form button")] == ["decline"]


def test_extending_to_an_earlier_day_asks_first(site, open_page):
    site.person(expires=str(in_days(site, 100)))
    form = open_page("people/anna/extend")
    asked = form.submit(expires=str(in_days(site, 40)))
    assert asked.heading == "Shorten the account of Anna Példa?"
    assert "60 days earlier" in asked.words
    assert last_day(site) == in_days(site, 100)
    assert "on or after today" in form.submit(expires=str(in_days(site, -1))).errors["expires"]
    assert "is saved" in asked.submit("Shorten the account").words
    assert last_day(site) == in_days(site, 40)
    assert open_page(f"people/anna/shorten?expires={in_days(site, 40)}").heading.startswith("Extend")


def test_a_day_that_has_become_earlier_meanwhile_asks_too(site, open_page, vho):
    site.person(expires=str(in_days(site, 10)))
    form = open_page("people/anna/extend")
    vho("user", "extend", "anna", "--expires", in_days(site, 100))
    assert form.submit(expires=str(in_days(site, 50))).heading.startswith("Shorten")
    assert "is saved" in form.submit(expires=str(in_days(site, 150))).words
    assert last_day(site) == in_days(site, 150)


def test_the_edit_form_asks_before_it_shortens_and_keeps_what_was_typed(site, open_page):
    site.person(expires=str(in_days(site, 100)))
    asked = open_page("people/anna/edit").submit("Save", surname="Minta", expires=str(in_days(site, 40)))
    assert "60 days earlier" in asked.errors["expires"]
    assert (site.rows("people")[-1].surname, last_day(site)) == ("Példa", in_days(site, 100))
    asked = asked.submit("Save", agreed=str(in_days(site, 40)), expires=str(in_days(site, 4)))
    assert "96 days earlier" in asked.errors["expires"]
    assert not asked.soup.select_one("[name=agreed]").has_attr("checked")
    assert "are saved" in asked.submit("Save", agreed=str(in_days(site, 4))).words
    assert (site.rows("people")[-1].surname, last_day(site)) == ("Minta", in_days(site, 4))


def test_a_corrected_address_is_followed_until_it_is_confirmed(site, mail_server, open_page):
    site.person()
    mail_server.refusals["rihgt@example.net"] = "550 5.1.1 No such user"
    form = open_page("people/anna/edit")
    assert "Services get no address until it is confirmed" in form.words
    saved = form.submit("Save", mail="rihgt@example.net")
    assert "mailed to rihgt@example.net. It asks for their password" in saved.words
    assert "Until they confirm it, services get no address" in saved.words
    mail_server.collect(site.runtime)
    assert "refused the confirmation mail" in open_page("people/anna").words

    saved = open_page("people/anna/edit").submit("Save", mail="right@example.net")
    (first,) = (mail for mail in mail_server.collect(site.runtime) if mail.to == "right@example.net")
    saved.submit("Send again")
    (second,) = mail_server.collect(site.runtime)
    assert site.visitor().get(first.link).status == 404
    site.visitor().get(second.link).submit(current_password=PASSWORD)
    assert "services get no address" not in open_page("people/anna").words
    assert "verified already" in saved.submit("Send again").words


def test_the_edit_form_says_what_a_new_address_would_void(site, mail_server, open_page):
    invite(site, "bela")
    (mail,) = mail_server.collect(site.runtime)
    form = open_page("people/bela/edit")
    assert "the invitation to the present address stops working" in form.words
    assert "No invitation" in form.submit("Save", mail="right@example.net").words
    assert site.visitor().get(mail.link).status == 404


def test_a_full_quota_is_shown_before_the_form_is_filled_in(site, open_page):
    site.organisation("museum", quota=1)
    assert not open_page("register?org=museum").soup.select("#quota")
    site.person(org="museum")
    page = open_page("register?org=museum")
    assert "Nobody can be registered now. The organisation is at its limit of 1 person." in page.words
    assert page.follow("Raise the limit").status == page.follow("See the accounts that have ended").status == 200
