import json

import pytest

from tests.support.jobs import time_has_passed
from tests.support.site import at_once, in_days
from vho.core import batching
from vho.core.actors import COMMAND
from vho.operations.jobs import schedule
from vho.people.accounts import accounts
from vho.people.groups import groups
from vho.people.lifecycle import closure, lifecycle, transfer
from vho.people.organisations import organisations


def left_to_end(runtime):
    with runtime.reading(COMMAND) as work:
        return closure.left_to_end(work, organisations.find(work, "uni"))


@pytest.mark.postgres
def test_a_job_finishes_a_closing_that_was_cut_short_and_erasure_follows(site, runtime, clock, vho):
    for number in range(batching.SIZE + 2):
        site.person(f"guest{number}", terms=False)
    site.person("other", "museum")
    closure.close(runtime, COMMAND, "uni", most_batches=1)
    assert left_to_end(runtime) == 2
    assert {row["status"] for row in json.loads(vho("user", "list", "--org", "uni", "--json").stdout)} == {"suspended"}

    assert schedule.run_due(runtime) == []
    assert left_to_end(runtime) == 0
    vho("org", "move", "guest0", "--to", "museum")
    vho("user", "extend", "guest0", "--expires", in_days(site, 330))
    clock.advance(days=runtime.settings.accounts.grace_days + 1)
    time_has_passed(runtime)
    assert schedule.run_due(runtime) == []
    assert [row.username for row in site.rows("people")] == ["guest0", "other"]


def test_the_commands_suspend_resume_and_close(site, vho):
    def state():
        return json.loads(vho("org", "show", "uni", "--json").stdout)["state"]

    site.person()
    for verb, expected in (("suspend", "suspended"), ("suspend", "suspended"), ("resume", "active")):
        vho("org", verb, "uni")
        assert state() == expected
    vho("org", "close", "uni", status=2)
    vho("org", "close", "uni", "--yes")
    assert state() == "closed"
    for verb in ("suspend", "resume"):
        assert "final" in vho("org", verb, "uni", status=1).stderr
    assert "no organisation" in vho("org", "close", "nowhere", "--yes", status=1).stderr


def test_a_move_needs_room_and_leaves_the_old_organisations_groups_and_links_behind(site, runtime, vho):
    site.organisation(mail_domains=["example.org"])
    site.organisation("museum", quota=1)
    site.person("first", "museum")
    anna, link = site.person(password=None, mail_verified=None), site.link()
    with runtime.writing(COMMAND) as work:
        groups.join(work, groups.add(work, organisations.find(work, "uni"), "Readers"), anna)
    move = ("org", "move", "anna", "--to", "museum", "--json")
    assert "limit of 1" in vho(*move, status=1).stderr
    vho("org", "set", "museum", "--quota", "0")
    vho("org", "suspend", "museum")
    assert "suspended or closed" in vho(*move, status=1).stderr
    vho("org", "resume", "museum")

    assert json.loads(vho(*move, "--dry-run").stdout)["lost_groups"] == ["Readers"]
    assert site.rows("memberships")
    assert site.visitor().get(link).status == 200
    vho(*move)
    assert not site.rows("memberships")
    assert site.visitor().get(link).status != 200
    with runtime.reading(COMMAND) as work:
        assert (anna.mail_verified_by, accounts.find(work, "anna").mail_verified_by) == ("domain", None)


@pytest.mark.postgres
def test_two_moves_at_once_cannot_both_take_the_last_place(site, runtime):
    def move(account):
        with runtime.writing(COMMAND) as work:
            return transfer.move(work, account, organisations.find(work, "museum"))

    site.organisation("museum", quota=1)
    outcomes = at_once(move, [site.person("anna"), site.person("bela")])
    assert {type(outcome) for outcome in outcomes} == {transfer.TransferPreview, lifecycle.QuotaReached}
