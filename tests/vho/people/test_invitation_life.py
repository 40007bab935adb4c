"""An invitation's life counts from the first day, and its owner is reminded once before it lapses."""

from dataclasses import replace

import pytest

from tests.support.jobs import run_jobs, time_has_passed
from tests.support.mail import invite
from tests.support.site import activate, in_days
from vho.core.actors import COMMAND
from vho.core.i18n import spell_date
from vho.operations.backup import invalidation
from vho.people.accounts import accounts
from vho.people.activation import invitations, letters, links
from vho.people.lifecycle import lifecycle
from vho.people.lifecycle.details import details_of
from vho.support.incidents import holds


def act(site, verb, username="anna"):
    with site.runtime.writing(COMMAND) as work:
        return verb(work, accounts.find(work, username))


def edit(site, username="anna", **details):
    act(site, lambda work, account: lifecycle.edit(work, account, replace(details_of(account), **details)), username)


def last_day(site, username="anna"):
    return act(site, invitations.of, username).expires_at.astimezone(site.runtime.settings.zone).date()


def register(site, username="anna", *, starts_in, **details):
    days = {"starts": str(in_days(site, starts_in)), "expires": str(in_days(site, 300))}
    return site.person(username, password=None, **days | details)


def mail_after(site, clock, mail_server, **duration):
    clock.advance(**duration)
    time_has_passed(site.runtime)
    run_jobs(site.runtime, "registrations")
    return mail_server.collect(site.runtime)


def test_a_letter_printed_two_months_ahead_works_for_a_month_from_the_first_day(site, clock):
    register(site, starts_in=60)
    url = act(site, letters.issue).link.url
    assert last_day(site) == in_days(site, 90)
    clock.advance(days=89)
    assert site.visitor().get(url).status == 200
    clock.advance(days=3)
    assert site.visitor().get(url).status == 410


def test_an_early_invitation_names_both_days_and_can_be_used_at_once(site, mail_server):
    invite(site, starts=str(in_days(site, 42)))
    (mail,) = mail_server.collect(site.runtime)
    first_day = spell_date(in_days(site, 42), "en")
    assert f"until {spell_date(in_days(site, 49), 'en')}, 23:59" in mail.text
    assert f"activate the account now, and sign in from {first_day}" in mail.text
    assert f"You can sign in from {first_day}" in activate(site, mail.link).words


def test_a_link_for_a_new_password_does_not_wait_for_the_first_day(site, clock):
    site.person(starts=str(in_days(site, 42)))
    assert act(site, links.issue).expires_at == clock() + site.runtime.settings.accounts.reset_lifetime


@pytest.mark.postgres
def test_a_moved_first_day_prolongs_within_the_limit_and_never_shortens_or_revives(site, clock):
    register(site, starts_in=20)
    act(site, letters.issue)
    limit = in_days(site, 180 + 30)
    edit(site, starts=str(in_days(site, 50)))
    assert last_day(site) == in_days(site, 80)
    edit(site, starts=str(in_days(site, 5)))
    assert last_day(site) == in_days(site, 80)
    clock.advance(days=70)
    edit(site, starts=str(in_days(site, 200)))
    assert last_day(site) == limit

    register(site, "bela", starts_in=0)
    url = site.link("bela")
    clock.advance(days=8)
    edit(site, "bela", starts=str(in_days(site, 30)))
    assert site.visitor().get(url).status == 410


@pytest.mark.postgres
@pytest.mark.parametrize("used", [0, 1], ids=["first link", "reminder"])
def test_the_one_reminder_holds_a_second_link_that_is_spent_with_the_first(site, clock, mail_server, used):
    invite(site)
    (first,) = mail_server.collect(site.runtime)
    before = act(site, invitations.of)
    assert mail_after(site, clock, mail_server, days=3) == []
    (reminder,) = mail_after(site, clock, mail_server, days=1, hours=1)
    assert reminder.subject == "Reminder: activate your account from Example uni"
    assert mail_after(site, clock, mail_server, days=1) == []
    assert act(site, invitations.of) == replace(before, reminded_at=site.rows("outbox")[-1].sent_at)
    assert [row.event for row in site.rows("audit")].count("link.reminded") == 1

    urls = [first.link, reminder.link]
    assert [site.visitor().get(url).status for url in set(urls)] == [200, 200]
    assert reminder.link.rpartition("/")[2] not in repr(site.stored())
    assert "Your account is ready" in activate(site, urls[used]).words
    assert site.rows("people")[0].mail_verified_by == "link"
    assert [site.visitor().get(url).status for url in urls] == [404, 404]


def test_the_reminder_lapses_with_the_invitation_and_a_new_invitation_gets_its_own(site, clock, mail_server):
    invite(site)
    mail_server.collect(site.runtime)
    (reminder,) = mail_after(site, clock, mail_server, days=5)
    assert mail_after(site, clock, mail_server, days=2) == []
    assert site.visitor().get(reminder.link).status == 410
    act(site, links.send)
    mail_server.collect(site.runtime)
    assert site.visitor().get(reminder.link).status == 404
    assert len(mail_after(site, clock, mail_server, days=5)) == 1


def test_a_secret_that_was_handed_over_is_not_replaced_by_one_in_the_mail(site, clock, mail_server):
    register(site, starts_in=10)
    register(site, "bela", starts_in=10)
    act(site, letters.issue)
    site.link("bela")
    (shown,) = mail_after(site, clock, mail_server, days=16)
    assert (shown.to, "http" in shown.text) == ("bela@example.org", False)
    (printed,) = mail_after(site, clock, mail_server, days=23)
    assert (printed.to, printed.link) == ("anna@example.org", f"{site.url}/letter")
    assert not any(link.reminder_hash for link in site.rows("links"))


def test_nobody_is_reminded_of_an_invitation_that_they_cannot_use(site, clock, mail_server):
    mail_server.refusals["failed@example.org"] = "550 5.1.1 No such user"
    for username in ("failed", "suspended", "ended", "withdrawn", "readdressed", "replaced", "late"):
        invite(site, username)
    register(site, "unreachable", starts_in=0, mail="", mail_verified=None)
    site.link("unreachable")
    mail_server.collect(site.runtime)
    mail_server.refusals.clear()
    act(site, lifecycle.suspend, "suspended")
    act(site, lifecycle.end, "ended")
    clock.advance(days=5)
    time_has_passed(site.runtime)
    run_jobs(site.runtime, "registrations")
    assert len([row for row in site.rows("outbox") if row.kind == "invitation_reminder"]) == 4

    act(site, links.withdraw, "withdrawn")
    edit(site, "readdressed", mail="right@example.org")
    act(site, letters.issue, "replaced")
    clock.advance(days=2)
    assert mail_server.collect(site.runtime) == []


def test_a_postponed_first_day_earns_a_reminder_before_the_new_end(site, clock, mail_server):
    invite(site)
    mail_server.collect(site.runtime)
    assert len(mail_after(site, clock, mail_server, days=5)) == 1
    edit(site, starts=str(in_days(site, 30)))
    assert mail_after(site, clock, mail_server, days=1) == []
    (reminder,) = mail_after(site, clock, mail_server, days=34)
    assert f"until {spell_date(last_day(site), 'en')}" in reminder.text


def test_the_reminder_of_a_letter_follows_a_corrected_address(site, clock, mail_server):
    register(site, starts_in=0)
    act(site, letters.issue)
    assert len(mail_after(site, clock, mail_server, days=28)) == 1
    edit(site, mail="right@example.org")
    assert [mail.to for mail in mail_after(site, clock, mail_server, hours=2)] == ["right@example.org"]


def test_a_reminder_counts_as_sent_once_the_server_has_taken_it(site, clock, mail_server):
    for username in ("anna", "bela"):
        invite(site, username)
    mail_server.collect(site.runtime)
    mail_server.refusals["*"] = "451 4.3.0 Try again later"
    assert mail_after(site, clock, mail_server, days=5) == []
    assert act(site, invitations.of).reminded_at is None
    edit(site, "bela", starts=str(in_days(site, 30)))
    mail_server.refusals.clear()
    assert [mail.to for mail in mail_after(site, clock, mail_server, days=1)] == ["anna@example.org"]
    assert act(site, invitations.of).reminded_at == clock()


@pytest.mark.parametrize(
    "ending",
    [
        links.withdraw,
        letters.issue,
        holds.place,
        lambda work, account: lifecycle.edit(work, account, replace(details_of(account), mail="right@example.org")),
        lambda work, _account: invalidation.unchecked_invalidate(work, work.now, is_moving=False),
    ],
    ids=["withdrawn", "replaced", "held", "readdressed", "restored"],
)
def test_the_second_link_ends_with_the_first(site, clock, mail_server, ending):
    invite(site)
    mails = mail_server.collect(site.runtime) + mail_after(site, clock, mail_server, days=5)
    act(site, ending)
    act(site, holds.release)
    act(site, lifecycle.resume)
    assert [site.visitor().get(mail.link).status for mail in mails] == [404, 404]
