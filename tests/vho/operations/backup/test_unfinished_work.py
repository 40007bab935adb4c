"""A restore does not take up again what would go on giving access by itself."""

import pytest

from tests.support.cohorts import add_cohort, enrol
from tests.support.mail import invite
from tests.vho.operations.backup.steps import account, write_journal
from vho.core.actors import COMMAND
from vho.operations.jobs import bulk_actions, unused_registrations
from vho.people.bulk import runs
from vho.people.bulk.actions import BulkAction, BulkRequest
from vho.people.cohorts import cohorts
from vho.people.groups import groups

pytestmark = pytest.mark.settings(backup={"folder": "../backups"})


def test_the_link_of_a_reminder_outlives_only_a_move(site, clock, mail_server, back_up, restore):
    invite(site)
    mail_server.collect(site.runtime)
    clock.advance(days=5)
    unused_registrations.run(site.runtime)
    (reminder,) = mail_server.collect(site.runtime)
    file = back_up()
    assert restore(file).visitor().get(reminder.link).status == 404
    assert restore(file, is_moving=True).visitor().get(reminder.link).status == 200


def test_a_bulk_action_does_not_go_on(site, vho, back_up, restore):
    anna = site.person()
    vho("user", "suspend", "anna")
    with site.runtime.writing(COMMAND) as work:
        runs.start(work, BulkRequest(BulkAction.RESUME), [anna.id])
    new = restore(back_up())
    for each in (site, new):
        bulk_actions.run_due(each.runtime)
    assert [bool(account(each, "anna").suspended_at) for each in (site, new)] == [False, True]


def test_a_group_that_has_dropped_a_cohort_does_not_take_its_newcomers(site, back_up, restore):
    organisation, cohort = site.organisation(), add_cohort(site)
    with site.runtime.writing(COMMAND) as work:
        cohorts.add_group(work, cohort, group := groups.add(work, organisation, "lab"))
    file = back_up()
    kept = restore(file)
    with site.runtime.writing(COMMAND) as work:
        cohorts.remove_group(work, cohort, group)
    write_journal(site)
    dropped = restore(file)
    for each in (kept, dropped):
        enrol(each, cohort, "anna")
    assert [len(each.rows("memberships")) for each in (kept, dropped)] == [1, 0]
