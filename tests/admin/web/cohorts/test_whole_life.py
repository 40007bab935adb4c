"""One cohort from invitation to erasure, moved along by the scheduled jobs and the clock alone."""

import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.cohorts import SPONSOR
from tests.support.jobs import time_has_passed
from tests.support.site import PASSWORD, go_through, in_days
from vho.core.actors import COMMAND
from vho.core.errors import InvalidInput
from vho.operations.jobs import schedule
from vho.people.groups import groups

NAMES = {
    "stays": ("Ottilie", "Maradó"),
    "returns": ("Bertrand", "Visszatérő"),
    "leaver.one": ("Zenobia", "Kitalált"),
    "leaver.two": ("Quirinus", "Sosemvolt"),
    "no.show": ("Xaverio", "Nemjött"),
}
ERASED = ("leaver.one", "leaver.two", "no.show")
JOBS = [job for job in schedule.JOBS if job.name != "feeds"]


def address(username):
    return f"{NAMES[username][0].lower()}@home.example.net"


def everything_kept(site):
    """The audit rows, all other rows, and the bytes of the database's files if it is SQLite."""
    tables = site.stored()
    files = b"".join(path.read_bytes() for path in site.runtime.home.glob("vho.db*"))
    return repr(tables.pop("audit")), repr(tables), files


@pytest.mark.postgres
def test_a_cohort_goes_from_invitation_to_erasure(site, clock, mail_server, database):
    start = clock.now

    def on_day(number):
        """Returns the day's mail by recipient. The second round sends what the first has queued."""
        clock.now = start
        clock.advance(days=number)
        time_has_passed(site.runtime)
        for _round in range(2):
            assert schedule.run_due(site.runtime, JOBS) == []
            clock.advance(minutes=1)
        arrived, mail_server.received = mail_server.received, []
        by_recipient = {mail.to: mail for mail in arrived}
        assert len(by_recipient) == len(arrived)
        return by_recipient

    def usernames():
        return {row.username for row in site.rows("people")} - {"mara"}

    appoint(site, "mara")
    organisation, wiki = site.organisation(), site.service()
    with site.runtime.writing(COMMAND) as work:
        group = groups.add(work, organisation, "Library")
    last_day, later_day = in_days(site, 60), in_days(site, 300)
    form = sign_in_as(site, "mara").get(f"{site.url}/admin/cohorts").follow("Add a cohort")
    page = form.submit(
        name="Erasmus, spring",
        ends=str(last_day),
        sponsor_name="Sára Minta",
        sponsor_mail=SPONSOR,
        affiliations=["student"],
        group_ids=[group.id],
    )
    cohort_url = page.url
    registration = page.follow("Register a person")
    for username, (given_name, surname) in NAMES.items():
        typed = {"given_name": given_name, "surname": surname, "mail": address(username), "language": "en"}
        assert not registration.submit("Register", username=username, **typed).errors
    guests = [row for row in site.rows("people") if row.username in NAMES]
    assert {(row.expires_on, row.vouched_by, *row.affiliations) for row in guests} == {
        (last_day, "Sára Minta", "member", "student")
    }
    assert len(site.rows("memberships")) == 5

    # Invitation. One mail goes unread, twice, and that registration is purged.
    invitations, name_ids = on_day(0), {}
    assert set(invitations) == set(map(address, NAMES))
    for username in NAMES.keys() - {"no.show"}:
        guest = site.visitor()
        activation = guest.get(invitations[address(username)].link)
        activation.submit("accept", approve="yes", password=PASSWORD, password_again=PASSWORD)
        name_ids[username] = wiki.sign_on(guest, username).name_id
    assert on_day(3) == {}
    sign_in_as(site, "mara").get(cohort_url).follow("Invite them all again").submit("Send 1 invitation")
    assert set(on_day(3.01)) == {address("no.show")}
    rows = [row for row in site.rows("people") if row.username in ERASED]
    private = [text for username in ERASED for text in (*NAMES[username], address(username))]
    private += [row.search_text for row in rows] + [row.password_hash for row in rows if row.password_hash]
    identifiers = [*ERASED, name_ids["leaver.one"], name_ids["leaver.two"]]
    _audit, rest, files = everything_kept(site)
    assert all(text in rest and (database != "sqlite" or text.encode() in files) for text in private + identifiers)
    assert on_day(38) == {}
    assert usernames() == set(name_ids)

    # Three weeks before the end: one reminder each, and one digest that names nobody.
    mails = on_day(39)
    digest = mails.pop(SPONSOR)
    assert set(mails) == set(map(address, name_ids))
    assert all(mail.subject.startswith("Your account ends on") for mail in mails.values())
    assert "4 accounts" in digest.text
    assert not [name for names in NAMES.values() for name in names if name in digest.text]
    assert on_day(40) == on_day(50) == {}

    renewal = site.visitor().get(digest.link)
    stays = next(row.id for row in site.rows("people") if row.username == "stays")
    assert "1 account now lasts until" in renewal.submit(person=[stays], until=str(later_day)).words

    # An account works through its last day, and no longer.
    assert on_day(60) == {}
    wiki = site.service()  # The feed is published anew, since the first has expired.
    assert wiki.sign_on(site.visitor(), "leaver.one").name_id == name_ids["leaver.one"]
    assert on_day(61) == {}
    for username in ("leaver.one", "returns"):
        assert "Its last day was" in go_through(wiki.ask(site.visitor()), username).words
    assert wiki.sign_on(site.visitor(), "stays").name_id == name_ids["stays"]

    # The last day of grace: a returning guest is who they were.
    assert on_day(150) == {}
    assert usernames() == set(name_ids)
    assert site.visitor().get(digest.link).status == 404
    returns = next(row.id for row in site.rows("people") if row.username == "returns")
    expired = sign_in_as(site, "mara").get(cohort_url).follow("Expired (3)")
    expired.submit("Continue", person=[returns]).submit(until=str(later_day)).submit("Extend 1 account")
    assert site.service().sign_on(site.visitor(), "returns").name_id == name_ids["returns"]

    # Erasure. Audit rows keep usernames and identifiers, and nothing else does.
    assert on_day(151) == {}
    assert usernames() == {"stays", "returns"}
    audit, rest, files = everything_kept(site)
    assert [text for text in private if text in audit + rest or text.encode() in files] == []
    assert [row.username for row in rows if row.seed in files or repr(row.seed) in rest] == []
    assert [text for text in identifiers if text in rest or text not in audit] == []
    for table, kept in site.stored().items():
        assert not {getattr(row, "person_id", None) for row in kept} & {row.id for row in rows}, table
    assert len([row for row in site.rows("identifiers") if row.value is None and row.revoked_at]) == 2

    # Those rows go too. The username stays reserved.
    on_day(151 + 179)
    assert "leaver.one" in everything_kept(site)[0]
    on_day(151 + 181)
    audit, rest, files = everything_kept(site)
    assert [text for text in private + identifiers if text in audit + rest or text.encode() in files] == []
    with pytest.raises(InvalidInput, match="in use, or has been"):
        site.person("leaver.one")

    # With its last person, the cohort and its sponsor go.
    on_day(391)
    assert (usernames(), site.rows("cohorts")) == (set(), [])
    on_day(391 + 181)
    audit, rest, files = everything_kept(site)
    assert [text for text in (SPONSOR, "Sára Minta") if text in audit + rest or text.encode() in files] == []
