"""A cohort's page tells of failed mail, lapsed invitations and purged people."""

import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.cohorts import add_cohort, enrol
from tests.support.visitor import words_of
from vho.operations.jobs import unused_registrations


@pytest.mark.postgres
def test_the_page_follows_the_invitations_of_its_own_people(site, clock, mail_server, vho):
    def notices():
        page = sign_in_as(site, "hedi").get(f"{site.url}/admin/cohorts/{cohort.id}")
        return page, " ".join(map(words_of, page.soup.select("#undelivered, #unreached, #purged")))

    appoint(site, "hedi", "helpdesk")
    cohort, other = add_cohort(site), add_cohort(site, "Other")
    enrol(site, cohort, "active")
    for username in ("failed", "delayed", "ignored", "returned", "deleted"):
        enrol(site, cohort, username, password=None)
    enrol(site, other, "stranger", password=None)
    mail_server.collect(site.runtime)
    assert notices()[1] == ""

    mail_server.refusals |= dict.fromkeys(("failed@example.org", "active@example.org"), "550 5.1.1 No such user")
    mail_server.refusals["delayed@example.org"] = "450 4.2.2 Mailbox full"
    for username in ("active", "failed", "delayed", "ignored", "returned", "stranger"):
        vho("user", "invite", username)
    mail_server.collect(site.runtime)
    page, words = notices()
    assert "1 invitation could not be delivered" in words
    assert "1 invitation could not be sent yet" in words
    assert "Other mail to 1 person" in words
    listed = page.follow("1 invitation could not be delivered").words
    assert "failed@example.org" in listed
    assert "delayed@example.org" not in listed

    clock.advance(days=8)
    assert "2 invitations have lapsed" in notices()[1]
    clock.advance(days=7)
    unused_registrations.purge(site.runtime)
    vho("user", "delete", "deleted", "--yes")
    assert "2 people were deleted" in notices()[1]
    enrol(site, cohort, "returned", password=None)
    page, words = notices()
    assert "1 person was deleted" in words
    assert [words_of(item).split()[0] for item in page.soup.select("#purged li")] == ["ignored"]
