"""Only someone who had an invitation, and left it unused, is purged."""

from dataclasses import replace

import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.jobs import run_jobs, time_has_passed
from tests.support.scim_client import Client, user
from tests.support.site import Site, in_days
from vho.core.actors import COMMAND
from vho.operations import instance
from vho.operations.backup import create, restore
from vho.people.accounts import accounts
from vho.people.activation import invitations, letters, links
from vho.people.lifecycle import lifecycle
from vho.people.lifecycle.details import details_of


def left_after(site, clock, days):
    clock.advance(days=days)
    time_has_passed(site.runtime)
    run_jobs(site.runtime, "housekeeping", "registrations", "endings")
    return {row.username for row in site.rows("people")}


def act(site, verb, username):
    with site.runtime.writing(COMMAND) as work:
        return verb(work, accounts.find(work, username))


def correct_address(work, account):
    lifecycle.edit(work, account, replace(details_of(account), mail="right@example.org"))


@pytest.mark.postgres
def test_an_invitation_that_never_arrived_costs_nobody_their_registration(site, clock, mail_server, vho):
    kept = {"never", "refused", "readdressed", "withdrawn", "queued"}
    for username in (*kept, "ignored"):
        site.person(username, password=None, expires=str(in_days(site, 100)))
    mail_server.refusals["refused@example.org"] = "550 5.1.1 No such user"
    for username in ("refused", "readdressed", "withdrawn", "ignored"):
        act(site, links.send, username)
    assert len(mail_server.collect(site.runtime)) == 3
    act(site, links.send, "queued")
    act(site, links.withdraw, "withdrawn")
    act(site, correct_address, "readdressed")
    assert {name for name in (*kept, "ignored") if act(site, invitations.of, name).purge_on} == {"ignored"}
    assert str(in_days(site, 191)) in vho("user", "show", "never", "--json").stdout

    assert left_after(site, clock, 13) == {*kept, "ignored"}
    assert left_after(site, clock, 1) == kept
    assert left_after(site, clock, 83) == kept
    assert act(site, invitations.of, "refused").state == "failed"
    assert left_after(site, clock, 93) == kept
    assert left_after(site, clock, 1) == set()


@pytest.mark.postgres
def test_an_invitation_long_before_the_first_day_still_counts(site, clock, mail_server):
    site.person(password=None, starts=str(in_days(site, 100)))
    act(site, links.send, "anna")
    mail_server.collect(site.runtime)
    assert left_after(site, clock, 113) == {"anna"}
    assert left_after(site, clock, 3) == set()


def test_a_guest_whose_letter_a_restore_has_voided_can_be_invited_again(site, runtime, clock, tmp_path):
    site.person(password=None)
    act(site, letters.issue, "anna")
    assert left_after(site, clock, 10) == {"anna"}
    create.save(runtime.home, runtime.settings, runtime.engine, tmp_path / "backup.zip", now=clock())
    restore.restore(tmp_path / "new", restore.RestoreOptions(file=tmp_path / "backup.zip"), clock=clock)
    restored = Site(instance.open_runtime(tmp_path / "new", clock=clock))
    assert left_after(restored, clock, 0) == left_after(restored, clock, 40) == {"anna"}
    assert restored.visitor().get(restored.link()).status == 200
    restored.runtime.engine.dispose()


@pytest.mark.postgres
def test_nobody_is_purged_whom_a_scim_client_keeps_active(site, clock, mail_server):
    scim = Client(site)
    _, inactive = (scim.send("POST", "/Users", user(name), status=201) for name in ("anna", "bela"))
    assert len(mail_server.collect(site.runtime)) == 2
    scim.send("PUT", f"/Users/{inactive['id']}", user("bela", active=False))
    assert left_after(site, clock, 15) == {"anna"}


@pytest.mark.settings(accounts={"grace_days": 2})
def test_the_page_names_the_day_on_which_the_person_really_goes(site, clock):
    def page(username):
        return mara.get(f"{site.url}/admin/people/{username}").words

    appoint(site, "mara")
    site.person("never", password=None)
    site.person("brief", password=None, expires=str(in_days(site, 1)))
    for username in ("shown", "held"):
        site.person(username, password=None)
    for username in ("shown", "held", "brief"):
        site.link(username)
    act(site, lifecycle.hold, "held")
    mara = sign_in_as(site, "mara")
    assert [name for name in ("never", "brief", "shown", "held") if "registration is deleted" in page(name)] == [
        "shown"
    ]
    assert left_after(site, clock, 4) == {"mara", "never", "shown", "held"}
    assert left_after(site, clock, 10) == {"mara", "never", "held"}
