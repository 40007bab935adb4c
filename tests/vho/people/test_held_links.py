"""A held account gets no link, by any way, and none works for it."""

import pytest
from sqlalchemy import update

from tests.support.mail import invite
from vho.core.actors import COMMAND
from vho.core.errors import Refusal
from vho.models.people import Person
from vho.people.accounts import accounts
from vho.people.activation import letters, links, recovery
from vho.people.credentials import email_verification
from vho.people.lifecycle import lifecycle


def hold_all(site):
    """As a restore's journal does: without revoking anything."""
    with site.runtime.writing(COMMAND) as work:
        work.execute(update(Person).values(held_at=work.now, suspended_at=work.now))


@pytest.mark.parametrize("password", ["plum tractor under glass", None], ids=["active", "pending"])
def test_no_administrator_makes_a_link(site, mail_server, vho, password):
    anna = site.person(password=password)
    with site.runtime.writing(COMMAND) as work:
        lifecycle.hold(work, anna)
    for verb in (links.issue, links.send, letters.issue):
        with pytest.raises(Refusal, match="security incident"), site.runtime.writing(COMMAND) as work:
            verb(work, anna)
    for command in ("reset", "invite"):
        assert "security incident" in vho("user", command, "anna", status=1).output
    assert site.rows("links") == []


def test_no_queued_or_requested_mail_brings_a_link(site, mail_server):
    anna, bela = site.person(), site.person("bela")
    mail_server.collect(site.runtime)
    invite(site, "cili")
    with site.runtime.writing(COMMAND) as work:
        links.send(work, anna)
        email_verification.unchecked_request(work, bela, "new@example.org", language="en")
    hold_all(site)
    with site.runtime.writing(COMMAND) as work:
        recovery.ask(work, "anna@example.org", language="en")
    assert mail_server.collect(site.runtime) == site.rows("links") == []


def test_recovery_still_serves_another_account_at_the_same_address(site, mail_server):
    site.person()
    site.person("twin", mail="anna@example.org")
    mail_server.collect(site.runtime)
    with site.runtime.writing(COMMAND) as work:
        lifecycle.hold(work, accounts.find(work, "anna"))
        recovery.ask(work, "anna@example.org", language="en")
    (mail,) = mail_server.collect(site.runtime)
    assert mail.text.count("/reset/") == 1
    assert "is twin" in mail.text


def test_an_earlier_link_does_not_work(site):
    site.person()
    site.person("bela", password=None)
    urls = [site.link(), site.link("bela")]
    hold_all(site)
    assert [site.visitor().get(url).status for url in urls] == [404, 404]
