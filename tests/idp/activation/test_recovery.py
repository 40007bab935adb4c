"""A forgotten username or password."""

import re

import pytest

from tests.support.site import go_through
from vho.core.actors import COMMAND
from vho.core.errors import InvalidInput
from vho.people.accounts import accounts
from vho.people.activation import links, recovery
from vho.people.activation.recovery import FREE_IN_A_DAY
from vho.people.throttling.throttles import FREE_FAILURES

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
