"""What administrators see while mail is held up, and what a late mail must not do."""

from dataclasses import replace

import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.jobs import run_jobs
from tests.support.mail import invite
from tests.support.site import in_days
from vho.core.actors import COMMAND
from vho.operations.jobs import expiry
from vho.people.credentials import email_verification
from vho.people.lifecycle import lifecycle
from vho.people.lifecycle.details import details_of

pytestmark = pytest.mark.postgres


def test_administrators_see_their_own_mail_that_is_held_up(site, mail_server, clock):
    appoint(site, "mara")
    appoint(site, "olga", "operator")
    manager, operator = sign_in_as(site, "mara"), sign_in_as(site, "olga")

    def warning(visitor):
        return "".join(notice.text for notice in visitor.get(f"{site.url}/admin").soup.select(".tasks .mail"))

    for username, org in (("anna", "uni"), ("bela", "museum")):
        mail_server.refusals[invite(site, username, org=org).mail] = "452 Disk full"
    mail_server.collect(site.runtime)
    assert not warning(operator)
    clock.advance(minutes=5)
    assert "1 e-mail is held up" in warning(manager) and "Disk full" not in warning(manager)
    assert "2 e-mails are held up" in warning(operator) and "452 Disk full" in warning(operator)
    mail_server.refusals.clear()
    assert len(mail_server.collect(site.runtime)) == 2
    assert not warning(operator)


def test_a_mistyped_address_cannot_be_confirmed_after_its_correction(site, mail_server, clock):
    account = site.person()

    def ask(address):
        with site.runtime.writing(COMMAND) as work:
            email_verification.unchecked_request(work, account, address, language="en")

    ask("typo@example.org")
    (mistyped,) = mail_server.collect(site.runtime)
    mail_server.refusals["slow.typo@example.org"] = "450 Greylisted"
    ask("slow.typo@example.org")
    assert site.visitor().get(mistyped.link).status == 404
    assert mail_server.collect(site.runtime) == []

    ask("right@example.org")
    (right,) = mail_server.collect(site.runtime)
    mail_server.refusals.clear()
    clock.advance(minutes=1)
    assert mail_server.collect(site.runtime) == []
    assert "right@example.org" in site.visitor().get(right.link).words


def test_a_waiting_reminder_follows_a_changed_address(site, mail_server, clock):
    account = site.person(expires=str(in_days(site, 20)))
    clock.advance(days=10)
    expiry.run(site.runtime)
    with site.runtime.writing(COMMAND) as work:
        lifecycle.edit(work, account, replace(details_of(account), mail="new@example.org"))
    reminded = [mail.to for mail in mail_server.collect(site.runtime) if "Your account ends on" in mail.subject]
    assert reminded == ["new@example.org"]


def test_a_clock_that_was_ahead_strands_no_mail_and_uses_up_no_allowance(site, mail_server, clock):
    def ask():
        with site.runtime.writing(COMMAND) as work:
            email_verification.unchecked_request(work, account, "new@example.org", language="en")

    account = site.person()
    run_jobs(site.runtime, "mail")
    clock.advance(days=730)
    for _time in range(email_verification.MOST_IN_A_DAY):
        ask()
        run_jobs(site.runtime, "mail")
        clock.advance(seconds=2)
    assert len(mail_server.received) == email_verification.MOST_IN_A_DAY, "mail goes on after a leap"
    mail_server.received.clear()
    invite(site, "bela")
    clock.advance(days=-730)
    run_jobs(site.runtime, "clock", "mail")
    assert [mail.to for mail in mail_server.received] == ["bela@example.org"]
    clock.advance(days=1)
    ask()
