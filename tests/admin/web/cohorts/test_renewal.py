"""Reminders, the sponsor's digest and page, and what is never erased."""

import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.cohorts import SPONSOR, add_cohort, enrol
from tests.support.site import at_once, in_days
from vho.core.actors import COMMAND
from vho.operations.jobs import expiry
from vho.people.lifecycle import lifecycle


def after_job(site, mail_server):
    expiry.run(site.runtime)
    return mail_server.collect(site.runtime)


def digests(mails):
    return [mail for mail in mails if mail.to == SPONSOR and "/renew/" in mail.text]


def listed(page):
    return {int(box["value"]) for box in page.soup.select("input[name=person]")}


@pytest.mark.postgres
def test_the_link_extends_those_on_its_list_and_nobody_else(site, clock, mail_server, stored, vho):
    cohort = add_cohort(site, days=30)
    anna, bela = enrol(site, cohort, "anna"), enrol(site, cohort, "bela", expires=str(in_days(site, 40)))
    others = [
        *(enrol(site, cohort, name) for name in ("suspended", "ended", "admin")),
        enrol(site, cohort, "pending", password=None),
        enrol(site, cohort, "sponsor", mail=SPONSOR.upper()),
        enrol(site, cohort, "far.off", expires=str(in_days(site, 200))),
        enrol(site, add_cohort(site, "Other", days=30, sponsor_mail="other@example.org"), "other"),
    ]
    vho("admin", "grant", "admin", "--role", "operator")
    clock.advance(days=10)
    (digest,) = digests(after_job(site, mail_server))
    with site.runtime.writing(COMMAND) as work:
        lifecycle.suspend(work, others[0])
        lifecycle.end(work, others[1])
    before = [stored(account.username) for account in others]

    page = site.visitor().get(digest.link)
    assert listed(page) == {anna.id, bela.id}
    assert set(page.submit().errors) == {"person", "until"}
    for faulty in (in_days(site, 20), in_days(site, 400), "x"):
        again = page.submit(person=[anna.id], until=str(faulty))
        assert (set(again.errors), again.form_fields["person"]) == ({"until"}, str(anna.id))
    ticked = {"person": [anna.id, *(account.id for account in others), 10**17], "until": str(in_days(site, 99))}
    assert listed(page.submit(**ticked)) == {bela.id}
    assert "dealt with already" in page.submit(**ticked | {"until": str(in_days(site, 300))}).words
    assert stored("anna").expires_on == in_days(site, 99)
    assert [stored(account.username) for account in others] == before
    (row,) = [row for row in site.rows("audit") if row.event == "person.extended"]
    assert (row.username, row.actor) == ("anna", f"Sára Minta <{SPONSOR}>")
    assert digest.link.rpartition("/")[2] not in repr(site.stored())
    assert site.visitor().get(digest.link[:-1]).heading == "This link does not work"

    # A sponsor who is late can still answer for two weeks.
    clock.advance(days=44)
    assert bela.id in listed(site.visitor().get(digest.link))
    clock.advance(days=1)
    assert site.visitor().get(digest.link).status == 404


def test_everyone_means_those_whom_the_sponsor_saw_and_a_link_is_handed_over_without_mail(site, manager, stored):
    cohort = add_cohort(site, days=10)
    url = f"{site.url}/admin/cohorts/{cohort.id}"
    assert "nothing to decide" in manager.get(f"{url}/sponsor").words
    for number in range(6):
        enrol(site, cohort, f"guest{number}")

    def new_link():
        page = manager.get(url).follow("Make the sponsor’s link").submit("Make the sponsor’s link")
        assert manager.get(page.url).heading == "A link is shown only once"
        return page.soup.select_one("#link").text

    old, new = new_link(), new_link()
    assert site.visitor().get(old).status == 404
    assert "6 accounts are on the sponsor’s list" in manager.get(url).words
    page = site.visitor().get(new)
    seen = page.form_fields["listed"].split()
    page.submit(everyone="yes", listed=" ".join(seen[:5]), until=str(in_days(site, 50)))
    assert [stored(f"guest{n}").expires_on for n in range(6)] == [in_days(site, 50)] * 5 + [cohort.ends_on]
    assert page.submit(everyone="yes", until=str(in_days(site, 60))).heading == "There is nothing more to decide"
    assert site.rows("outbox") == []


def test_the_page_tells_how_the_digest_fares_and_a_new_sponsor_replaces_the_old(site, clock, mail_server):
    appoint(site, "mara")
    cohort = add_cohort(site, days=30, sponsor_language="hu")
    enrol(site, cohort, "anna")
    url = f"{site.url}/admin/cohorts/{cohort.id}"
    assert "The sponsor will be asked by e-mail" in sign_in_as(site, "mara").get(url).words
    clock.advance(days=10)
    manager, mail_server.refusals[SPONSOR] = sign_in_as(site, "mara"), "550 No such mailbox"
    expiry.run(site.runtime)
    assert "waiting to be sent" in manager.get(url).words
    mail_server.collect(site.runtime)
    assert "550 No such mailbox" in manager.get(url).words

    mail_server.refusals.clear()
    assert "/renew/" not in manager.get(url).follow("Ask the sponsor now").submit("Ask the sponsor now").text
    (first,) = mail_server.collect(site.runtime)
    assert first.subject == "Ki marad? Erasmus, spring"
    assert site.visitor().get(first.link).heading == "Ki marad?"
    assert "Sent to the sponsor" in manager.get(url).words

    manager.get(f"{url}/edit").submit(sponsor_mail="next@example.org")
    (second,) = mail_server.collect(site.runtime)
    assert (second.to, site.visitor().get(first.link).status) == ("next@example.org", 404)
    assert site.visitor().get(second.link).status == 200


@pytest.mark.postgres
def test_simultaneous_jobs_remind_once_and_each_new_end_is_reminded_anew(site, clock, mail_server, stored):
    cohort = add_cohort(site, days=30)
    enrol(site, cohort, "anna")
    site.person("alone", expires=str(in_days(site, 30)))
    clock.advance(days=10)
    at_once(expiry.run, [site.runtime] * 3)
    with site.runtime.writing(COMMAND) as work:
        lifecycle.extend(work, stored("alone"), str(in_days(site, 60)))
    assert sorted(mail.to for mail in mail_server.collect(site.runtime)) == ["anna@example.org", SPONSOR]
    clock.advance(days=40)
    assert [mail.to for mail in after_job(site, mail_server)] == ["alone@example.org"]


@pytest.mark.settings(accounts={"grace_days": 0})
def test_erasure_needs_no_mail_server_and_spares_whoever_holds_a_role(site, clock):
    appoint(site, "mara", expires=str(in_days(site, 1)))
    site.person("anna", expires=str(in_days(site, 1)))
    clock.advance(days=3)
    expiry.run(site.runtime)
    assert [row.username for row in site.rows("people")] == ["mara"]
