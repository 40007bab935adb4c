"""Whatever the server refuses, other mail goes on, none is lost to trouble that concerns all, and someone is told."""

import json
from contextlib import suppress

import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.mail import HANG_UP, invite
from tests.support.site import go_through
from vho.core.actors import COMMAND
from vho.core.errors import Refusal
from vho.operations.checks import upkeep
from vho.operations.mail import retries, sending
from vho.people.activation import invitations, links

ABOUT_THE_SENDER = [
    ("MAIL", "550 5.4.5 Daily user sending limit exceeded. - gsmtp"),
    ("MAIL", "550 5.7.0 Mail relay denied [192.0.2.1]. - gsmtp"),
    ("DATA", "550 5.4.5 Daily user sending quota exceeded. - gsmtp"),
    ("DATA", "550 5.7.26 This mail has been blocked. - gsmtp"),
    ("DATA", "554 5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException"),
    ("DATA", "554 5.2.252 SendAsDenied"),
    ("DATA", "554 5.2.2 mailbox full; STOREDRV.Submission.Exception:QuotaExceededException"),
    ("RCPT", "550 5.1.8 Access denied, bad outbound sender"),
    ("RCPT", "550 5.7.54 SMTP; Unable to relay recipient in non-accepted domain"),
    ("RCPT", "554 5.7.1 <guest0@example.org>: Relay access denied"),
    ("RCPT", "454 4.7.1 <guest0@example.org>: Relay access denied"),
    ("RCPT", "550 5.1.0 <vho@example.org>: Sender address rejected: User unknown in local recipient table"),
    ("RCPT", "554 5.7.1 <unknown[192.0.2.1]>: Client host rejected: Access denied"),
    ("RCPT", "504 5.5.2 <vho>: Helo command rejected: need fully-qualified hostname"),
    ("RCPT", "550 relay not permitted"),
]


def invite_many(site, count):
    return [invite(site, f"guest{number}") for number in range(count)]


def states(site, accounts):
    with site.runtime.reading(COMMAND) as work:
        return [invitations.of(work, account).state for account in accounts]


def findings(site):
    return [(finding.level.name, finding.what) for finding in upkeep.mail_refusals(site.runtime)]


def listed(vho):
    return json.loads(vho("mail", "list", "--json").stdout)


@pytest.mark.parametrize(
    ("stage", "answer"),
    [
        ("RCPT", HANG_UP),
        ("DATA", HANG_UP),
        ("RCPT", "421 4.7.0 Try again later, closing connection"),
        ("DATA", "421 4.4.2 Timeout"),
        ("RCPT", "554 5.7.1 <guest0@example.org>: Relay access denied"),
        ("DATA", "550 5.7.1 This message violates the policy"),
    ],
)
def test_trouble_with_one_recipient_holds_up_no_other_mail(site, mail_server, clock, stage, answer):
    mail_server.stage, mail_server.refusals = stage, {"guest0@example.org": answer}
    invite_many(site, 5)
    assert len(mail_server.collect(site.runtime)) == 4
    mail_server.refusals = {}
    clock.advance(seconds=30)
    assert [mail.to for mail in mail_server.collect(site.runtime)] == ["guest0@example.org"]


@pytest.mark.postgres
def test_many_refused_recipients_in_a_row_delay_the_others_only_a_little(site, mail_server, clock):
    accounts = invite_many(site, 9)
    mail_server.refusals = {account.mail: "554 5.7.1 Relay access denied" for account in accounts[:7]}
    for _round in range(3):
        with suppress(Refusal):
            sending.send_due(site.runtime)
        clock.advance(seconds=30)
    assert states(site, accounts) == ["waiting"] * 7 + ["sent"] * 2


@pytest.mark.parametrize(("stage", "answer"), ABOUT_THE_SENDER)
def test_a_refusal_of_the_sender_pauses_the_queue_and_is_reported(site, mail_server, clock, stage, answer):
    mail_server.stage, mail_server.refusals = stage, {"*": answer}
    accounts = invite_many(site, 4)
    with pytest.raises(Refusal, match="mail waits") as raised:
        sending.send_due(site.runtime)
    assert "@" not in str(raised.value), "the log and other people's pages name no recipient"
    assert mail_server.collect(site.runtime) == []
    assert len(mail_server.refused) == (1 if stage == "MAIL" else 3)
    assert states(site, accounts) == ["waiting"] * 4
    [(level, problem)] = findings(site)
    assert (level, answer in problem) == ("CRITICAL", True)

    mail_server.refusals = {}
    clock.advance(seconds=30)
    arrived = mail_server.collect(site.runtime)
    assert (len(arrived), findings(site)) == (4, [])
    assert site.visitor().get(arrived[-1].link).status == 200


@pytest.mark.parametrize("answer", ["550 5.4.5 Daily user sending limit exceeded", "550 Computer says no"])
def test_a_refusal_of_everything_drops_nothing_however_long_it_lasts(site, mail_server, clock, vho, answer):
    mail_server.refusals = {"*": answer}
    accounts = invite_many(site, 4)
    for _round in range(2 * retries.MOST_REFUSALS):
        with pytest.raises(Refusal):
            sending.send_due(site.runtime)
        assert findings(site), "someone is told all along"
        clock.advance(days=40)
    with pytest.raises(Refusal):
        sending.send_due(site.runtime)
    mail_server.refusals = {}
    assert "again: 4." in vho("mail", "retry").output
    assert len(mail_server.collect(site.runtime)) == 4
    assert states(site, accounts) == ["sent"] * 4


@pytest.mark.parametrize(
    "answer",
    [
        "550 5.1.1 <relay.sender@example.org>: Recipient address rejected: User unknown in relay recipient table",
        "550 5.1.10 RESOLVER.ADR.RecipientNotFound",
        "550 5.4.1 Recipient address rejected: Access denied. AS(201806281)",
        "553 5.1.3 The recipient address is not a valid RFC 5321 address",
        "550 <relay.sender@example.org> no such user",
        "550 5.5.0 Requested action not taken: mailbox unavailable",
        "553 5.3.0 <guest0@example.org>... No such user here",
        "550 5.0.0 User unknown",
    ],
)
def test_an_unknown_address_is_given_up_at_once(site, mail_server, answer):
    mail_server.refusals = {"*": answer}
    accounts = invite_many(site, 4)
    assert mail_server.collect(site.runtime) == []
    assert (states(site, accounts), findings(site)) == (["failed"] * 4, [])


@pytest.mark.parametrize(
    ("stage", "answer", "state"),
    [
        ("DATA", "550 5.1.1 User unknown", "failed"),
        ("RCPT", "550 <unknown.guest@example.org>: Administrative prohibition", "waiting"),
    ],
)
def test_the_reply_decides_and_neither_its_moment_nor_the_address_in_it(site, mail_server, stage, answer, state):
    mail_server.stage, mail_server.refusals = stage, {"guest0@example.org": answer}
    accounts = invite_many(site, 2)
    sending.send_due(site.runtime)
    assert states(site, accounts) == [state, "sent"]


@pytest.mark.postgres
def test_a_mail_that_alone_is_refused_again_and_again_is_given_up(site, mail_server, clock):
    mail_server.refusals = {"anna@example.org": "554 5.7.1 <anna@example.org>: Recipient address rejected: Policy"}
    anna = invite(site)
    for number in range(retries.MOST_REFUSALS):
        assert states(site, [anna]) == ["waiting"]
        invite(site, f"guest{number}")
        assert len(mail_server.collect(site.runtime)) == 1
        clock.advance(minutes=15)
    assert states(site, [anna]) == ["failed"]


@pytest.mark.postgres
def test_a_mail_that_is_given_up_is_shown_to_those_who_can_act(site, mail_server, vho):
    appoint(site, "mara")
    appoint(site, "olga", "operator")
    manager, operator = sign_in_as(site, "mara"), sign_in_as(site, "olga")
    mail_server.refusals = dict.fromkeys(["anna@example.org", "bela@example.org"], "550 5.1.1 <b>No such user")
    for account in site.person(), site.person("bela", "museum"):
        with site.runtime.writing(COMMAND) as work:
            links.send(work, account)
    mail_server.collect(site.runtime)

    people = manager.get(f"{site.url}/admin")
    assert "1 e-mail could not be sent" in people.words
    unsent = people.follow("could not be sent")
    assert "<b>No such user" in unsent.words and "bela" not in unsent.words
    assert "An e-mail could not be sent" in unsent.follow("anna").words
    assert len(operator.get(unsent.url).soup.select("#unsent li")) == 2
    assert [level for level, _problem in findings(site)] == ["WARNING"]

    bela, anna = listed(vho)
    assert (anna["state"], anna["kind"], anna["to"], anna["fault"]) == (
        "given up",
        "reset",
        "anna@example.org",
        "address",
    )
    assert "no unsent mail" in vho("mail", "drop", anna["id"], 2**70, status=1).output
    vho("mail", "drop", bela["id"])
    mail_server.refusals = {}
    vho("mail", "retry", anna["id"])
    assert [mail.to for mail in mail_server.collect(site.runtime)] == ["anna@example.org"]
    assert findings(site) == []
    assert not operator.get(people.url).soup.select(".tasks .mail")


def test_the_warning_ends_when_the_mail_is_sent_anew(site, mail_server):
    anna, warnings = site.person(), []
    for refusals in {"*": "550 No such user"}, {}:
        mail_server.refusals = refusals
        with site.runtime.writing(COMMAND) as work:
            links.send(work, anna)
        mail_server.collect(site.runtime)
        warnings.append(len(findings(site)))
    assert warnings == [1, 0]


@pytest.mark.settings(monitoring={"token": "t" * 24})
def test_the_metric_tells_of_a_refused_sender(site, mail_server):
    mail_server.refusals = {"*": "550 5.4.5 Daily user sending limit exceeded"}
    invite(site)
    monitor = {"Authorization": "Bearer " + "t" * 24}
    assert "vho_outbox_blocked 0" in site.visitor().get(f"{site.url}/metrics", headers=monitor).text
    mail_server.collect(site.runtime)
    assert "vho_outbox_blocked 1" in site.visitor().get(f"{site.url}/metrics", headers=monitor).text


def test_the_operator_drops_a_mail_that_would_wait_for_ever(site, mail_server, vho, clock):
    mail_server.refusals = {"*": "554 5.7.1 Relay access denied"}
    anna = invite(site)
    mail_server.collect(site.runtime)
    vho("mail", "drop", listed(vho)[0]["id"])
    clock.advance(hours=1)
    mail_server.collect(site.runtime)
    assert (states(site, [anna]), findings(site), len(mail_server.refused)) == (["failed"], [], 1)


@pytest.mark.parametrize(
    ("answer", "said"), [("550 5.1.1 No such user", "nothing has changed"), ("450 Greylisted", "We keep trying")]
)
def test_the_address_page_says_what_became_of_the_link(site, mail_server, answer, said):
    site.person()
    mail_server.refusals = {"typo@example.org": answer}
    page = go_through(site.visitor().get(f"{site.url}/account/address")).submit(mail="typo@example.org")
    assert "on its way" in page.words
    mail_server.collect(site.runtime)
    page = page.visitor.get(page.url)
    assert "could not be sent to typo@example.org" in page.words and said in page.words
    assert "on its way" not in page.words

    page.submit(mail="right@example.org")
    assert [mail.to for mail in mail_server.collect(site.runtime)] == ["right@example.org"]
    assert "on its way to right@example.org" in page.visitor.get(page.url).words
