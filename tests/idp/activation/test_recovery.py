"""A forgotten username or password."""

import re

import pytest
from sqlalchemy import update

from tests.support.site import go_through
from tests.support.visitor import words_of
from vho.core.actors import COMMAND
from vho.core.errors import InvalidInput
from vho.models.people import Person
from vho.people.accounts import accounts
from vho.people.activation import links, recovery
from vho.people.activation.recovery import FREE_IN_A_DAY
from vho.people.throttling.throttles import FREE_FAILURES
from vho.support.incidents import holds

NEW = "kilenc sárga gőzmozdony"


def ask(site, mail="anna@example.org", **browser):
    return site.visitor(**browser).get(f"{site.url}/forgot").submit(mail=mail)


def reset(site, link):
    return site.visitor().get(link).submit(password=NEW, password_again=NEW)


@pytest.mark.postgres
def test_every_address_gets_the_same_words_and_work(site, mail_server):
    site.person()
    site.person("bela", mail_verified=False)
    answers = []
    for number, name in enumerate(("anna", "bela", "nobody")):
        with site.statements() as work_done:
            page = ask(site, f"{name}@example.org", address=f"198.51.100.{number}")
        # The throttle rows are written in the order of their keyed hashes.
        answers.append((page.url, page.text, sorted(work_done)))
    assert answers[0] == answers[1] == answers[2]
    assert not [statement for statement in work_done if "people" in statement]
    assert [mail.to for mail in mail_server.collect(site.runtime)] == ["anna@example.org"]
    assert [row.recipient for row in site.rows("outbox")] == ["anna@example.org"]
    assert ask(site, "anna\x00").errors and ask(site, "").errors


@pytest.mark.postgres
def test_one_mail_serves_every_account_and_lifts_no_suspension(site, mail_server, vho):
    site.person()
    site.person("pelda", "museum", mail="anna@example.org")
    site.person("later", mail="anna@example.org", password=None)
    vho("user", "suspend", "pelda")
    sign_in = site.visitor().get(f"{site.url}/account")
    assert sign_in.follow("Forgotten your").submit(mail=" Anna@Example.org").heading == "Check your mail"
    (mail,) = mail_server.collect(site.runtime)
    assert mail.to == "anna@example.org"
    assert all(words in mail.text for words in ("uni is anna.", "museum is pelda.", "is later.", "not activated yet"))
    first, second = re.findall(r"https://\S+", mail.text)
    assert (reset(site, first).heading, reset(site, second).heading) == (
        "Your account is ready",
        "Your password is saved",
    )
    assert go_through(sign_in, "pelda", NEW).heading == "Your account is suspended"
    assert go_through(sign_in, "anna", NEW).heading == "Your account"


def test_a_mailbox_is_not_flooded_and_its_owner_is_not_locked_out(site, mail_server, clock):
    site.person()
    for number in range(10):
        ask(site, address=f"198.51.100.{number}")
    arrived = mail_server.collect(site.runtime)
    assert len(arrived) == FREE_IN_A_DAY
    assert site.visitor().get(arrived[-1].link).heading == "Choose a new password"
    clock.advance(hours=1)
    ask(site), ask(site)
    (mail,) = mail_server.collect(site.runtime)
    assert reset(site, mail.link).heading == "Your account is ready"


def test_asking_again_and_again_has_to_wait(site, mail_server):
    statuses = [ask(site, "nobody@example.org").status for _again in range(FREE_FAILURES + 1)]
    assert statuses == [200] * FREE_FAILURES + [429]


@pytest.mark.parametrize("is_mailed", [False, True])
def test_an_administrators_link_is_never_voided(site, mail_server, is_mailed):
    site.person()
    with site.runtime.writing(COMMAND) as work:
        shown = (links.send if is_mailed else links.issue)(work, accounts.find(work, "anna"))
    (first,) = mail_server.collect(site.runtime)
    ask(site)
    (mail,) = mail_server.collect(site.runtime)
    assert "username at Example uni is anna" in mail.text and "https://" not in mail.text
    assert reset(site, first.link if is_mailed else shown.url).heading == "Your account is ready"


def test_an_expired_link_leads_back_to_recovery(site, mail_server, clock):
    site.person()
    ask(site)
    (mail,) = mail_server.collect(site.runtime)
    clock.advance(hours=2)
    assert site.visitor().get(mail.link).follow("Recover your account").url == f"{site.url}/forgot"


def test_without_a_mail_server_the_verb_refuses(runtime):
    with pytest.raises(InvalidInput, match="No mail server"), runtime.writing() as work:
        recovery.ask(work, "anna@example.org", language="en")


@pytest.mark.postgres
def test_every_name_of_an_account_recovers_it_within_one_limit(site, mail_server, clock):
    site.person(mail="pelda@example.net"), site.person("bela", mail_verified=False)
    with site.runtime.writing(COMMAND) as work:
        work.execute(update(Person).where(Person.username == "anna").values(alias="apelda@uni.example"))
    names = " Anna ", "anna@vho.example.org", "APelda@uni.example", "UNI\\apelda", "apelda", "Pelda <pelda@example.net>"
    assert len({ask(site, name).text for name in (*names, "bela", "nobody")}) == 1
    assert [mail.to for mail in mail_server.collect(site.runtime)] == ["pelda@example.net"] * FREE_IN_A_DAY
    assert {row.recipient for row in site.rows("outbox")} == {"pelda@example.net"}
    for name in names[FREE_IN_A_DAY:]:
        clock.advance(hours=1)
        ask(site, name)
        (mail,) = mail_server.collect(site.runtime)
    assert reset(site, mail.link).heading == "Your account is ready"


def test_a_held_account_is_answered_as_if_there_were_none(site, mail_server):
    site.person()
    holds.hold(site.runtime, COMMAND, "anna")
    assert len({ask(site, name).text for name in ("anna", "anna@example.org", "nobody")}) == 1
    assert (mail_server.collect(site.runtime), site.rows("links")) == ([], [])


def test_a_replaced_or_used_link_leads_back_to_recovery(site, mail_server):
    site.person()
    ask(site), ask(site)
    replaced, used = (mail.link for mail in mail_server.collect(site.runtime))
    reset(site, used)
    for link in replaced, used:
        page = site.visitor().get(link)
        assert (page.status, page.follow("Recover your account").url) == (404, f"{site.url}/forgot")
        assert page.follow("Sign in").heading == "Sign in"


def mailed_on_the_way(site, mail_server, wiki, browser):
    wiki.ask(browser, relay_state="a deep link").follow("Forgotten your").submit(mail="anna")
    return mail_server.collect(site.runtime)[-1].link


def finish(browser, link):
    page = browser.get(link).submit(password=NEW, password_again=NEW)
    return page, {words_of(one): one["href"] for one in page.soup.select("main a.button")}


@pytest.mark.postgres
def test_a_finished_reset_goes_on_with_the_sign_in_even_after_a_dead_link(site, mail_server, wiki, guest):
    replaced = mailed_on_the_way(site, mail_server, wiki, guest)
    ask(site)
    mail_server.collect(site.runtime)
    guest.get(replaced).follow("Recover your account").submit(mail="anna")
    page, _ways = finish(guest, mail_server.collect(site.runtime)[-1].link)
    answer = go_through(page.follow("Continue to Wiki"), "anna@example.org", NEW)
    assert (wiki.receive(answer).status, answer.form_fields["RelayState"]) == (["Success"], "a deep link")


@pytest.mark.parametrize("opened", ["later", "elsewhere"])
def test_without_its_sign_in_a_reset_leads_to_the_registered_address(site, mail_server, wiki, guest, clock, opened):
    form = wiki.ask(guest).follow("Forgotten your")
    clock.advance(minutes=40)
    form.submit(mail="anna")
    link = mail_server.collect(site.runtime)[-1].link
    clock.advance(minutes=40 if opened == "later" else 0)
    _page, ways = finish(guest if opened == "later" else site.visitor(), f"{link}?next=https://other.example/")
    assert ways == {"Go back to Wiki": "https://wiki.example.org/", "Go to your account": "/sign-in"}


@pytest.mark.parametrize("why", ["another is signed in", "the service is gone", "it was another's sign-in"])
def test_a_reset_leads_to_no_service_where_that_would_be_wrong(site, mail_server, wiki, guest, why):
    site.person("bela")
    link = mailed_on_the_way(site, mail_server, wiki, guest)
    if why == "another is signed in":
        go_through(guest.get(f"{site.url}/account"), "bela")
    elif why == "the service is gone":
        del site.entities["wiki"]
        site.service("library")
    else:
        link = site.link("bela")
    assert list(finish(guest, link)[1]) == ["Go to your account"]
