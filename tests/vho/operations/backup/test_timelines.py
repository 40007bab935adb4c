"""Second restores, late and stale journals, wrong clocks and numbers that are given out twice."""

import pytest
from sqlalchemy import delete

from tests.support.admin import appoint
from tests.support.jobs import time_has_passed
from tests.vho.operations.backup.steps import (
    NEW_PASSWORD,
    account,
    change_password,
    do,
    opens,
    repeated,
    replay,
    write_journal,
)
from vho.core import audit
from vho.core.actors import COMMAND, Role
from vho.operations.backup.journal import journal_file, snapshots
from vho.operations.backup.report import ReplayReport
from vho.people.accounts import accounts, usernames
from vho.people.groups import groups
from vho.people.lifecycle import lifecycle
from vho.people.roles import roles

pytestmark = pytest.mark.settings(backup={"folder": "../backups"})


def add_group(site, name):
    organisation = site.organisation()
    with site.runtime.writing(COMMAND) as work:
        return groups.add(work, organisation, name)


def remove_group(site, group):
    with site.runtime.writing(COMMAND) as work:
        groups.remove(work, group)


def names(site, table="people", column="username"):
    return {getattr(row, column) for row in site.rows(table)}


def test_a_second_restore_repeats_both_timelines_from_any_backup(site, back_up, restore):
    for name in ("anna", "bela", "cili"):
        site.person(name)
    appoint(site, "mia")
    old_group = add_group(site, "Old")
    oldest = back_up("oldest.zip")
    do(site, roles.revoke, "mia", Role.MANAGER, site.organisation())
    older = back_up("older.zip")
    site.person("dora"), add_group(site, "New")
    newest = back_up("newest.zip")
    do(site, lifecycle.suspend, "anna"), do(site, lifecycle.suspend, "bela"), change_password(site, "cili")
    write_journal(site)

    first = restore(older)
    do(first, lifecycle.resume, "bela"), change_password(first, "cili", "the third of her pass phrases")
    remove_group(first, old_group)
    first.person("emil")
    write_journal(first)
    for file in (oldest, older, newest):
        new = restore(file)
        assert [bool(account(new, name).suspended_at) for name in ("anna", "bela")] == [True, False]
        assert opens(new, "cili", "the third of her pass phrases") and not new.rows("roles")
        assert ("dora" in names(new), names(new, "groups", "name")) == (
            (True, {"New"}) if file == newest else (False, set())
        )
        with new.runtime.reading() as work:
            assert usernames.is_taken(work, "dora") and usernames.is_taken(work, "emil")


def test_a_restore_warns_only_if_the_instance_has_since_run_on_less(site, back_up, restore, vho, tmp_path):
    def warns(file):
        return any("went back to an older state" in advice for advice in restore(file).done.replayed.attention)

    site.person("anna")
    oldest = back_up("oldest.zip")
    site.person("bela")
    older = back_up("older.zip")
    site.person("cili")
    newest = back_up("newest.zip")
    write_journal(site)
    first = restore(older)
    assert not warns(newest), "a restore that never ran"

    first.person("dora")
    write_journal(first)
    own = back_up("own.zip", of=first)
    assert list(map(warns, (oldest, older, newest, own))) == [False, False, True, False]
    checked = vho("restore", newest, "--check", "--home", tmp_path / "unused").stdout
    assert f"On {site.runtime.clock():%Y-%m-%d %H:%M} UTC the instance went back" in checked

    write_journal(restore(newest))
    assert warns(own)


def test_a_restore_without_the_journal_neither_spoils_it_nor_is_undone_later(site, back_up, restore, clock):
    site.person(), site.person("bela")
    file = back_up()
    change_password(site, "anna"), do(site, lifecycle.erase, "bela")
    write_journal(site)
    undone = restore(file, seeks_journal=False)
    write_journal(undone)
    clock.advance(minutes=1)
    assert names(restore(back_up("later.zip", of=undone))) == {"anna", "bela"}
    again = restore(file)
    assert names(again) == {"anna"} and not opens(again, "anna") and opens(again, "anna", NEW_PASSWORD)


def test_a_journal_that_turns_up_late_spares_what_was_done_since(site, back_up, restore, tmp_path):
    for name in ("anna", "bela"):
        site.person(name)
    old_group = add_group(site, "Old")
    file = back_up()
    change_password(site, "anna"), change_password(site, "bela"), site.person("twice")
    remove_group(site, old_group)
    path = write_journal(site).rename(tmp_path / "late.journal")

    new = restore(file)
    thief = new.visitor()
    thief.get(f"{new.url}/account").submit(username="anna", password="plum tractor under glass")
    change_password(new, "bela", "the third of his pass phrases"), add_group(new, "New"), new.person("twice")
    done = replay(new, path)
    assert repeated(done) == {"passwords": ["anna"], "groups": ["Old in uni"]}
    assert thief.get(f"{new.url}/account").soup.select_one("[name=password]")
    assert opens(new, "bela", "the third of his pass phrases") and names(new, "groups", "name") == {"New"}
    assert not opens(new, "twice") and not opens(new, "twice", NEW_PASSWORD)
    assert [advice.partition(":")[0] for advice in done.attention] == [
        "Suspended twice",
        "Look over the password of bela",
    ]
    do(new, lifecycle.resume, "twice")
    assert replay(new, path) == ReplayReport()


def test_a_journal_older_than_the_backup_takes_nothing_back_and_is_completed(site, back_up, restore):
    site.person()
    older = back_up("older.zip")
    do(site, lifecycle.suspend, "anna")
    write_journal(site)
    do(site, lifecycle.resume, "anna"), change_password(site, "anna"), site.person("bela")
    new = restore(back_up())
    assert new.done.replayed == ReplayReport() and opens(new, "anna", NEW_PASSWORD)
    write_journal(new)
    assert not opens(restore(older), "anna")


def test_a_journal_from_elsewhere_is_kept_for_the_next_restore(site, back_up, restore, tmp_path):
    file = back_up()
    site.person()
    restore(file, journal_file=write_journal(site).rename(tmp_path / "offsite.journal"))
    assert restore(file).done.replayed.reserved == 1


@pytest.mark.postgres
@pytest.mark.parametrize("has_journal", [True, False])
def test_no_row_number_is_given_out_twice(site, back_up, restore, empty_database_url, has_journal):
    file = back_up()
    lost = site.person(), add_group(site, "Lost")
    write_journal(site)
    new = restore(file, database_url=empty_database_url, seeks_journal=has_journal)
    assert new.person("bela").id > lost[0].id and add_group(new, "New").id > lost[1].id


def test_a_username_that_was_never_activated_is_followed_to_its_holder(site, back_up, restore):
    site.person("again", password=None, given_name="First")
    file = back_up()
    do(site, lifecycle.erase, "again")
    site.person("again", given_name="Second")
    write_journal(site)
    later = back_up("later.zip")
    assert not restore(file).rows("people") and opens(restore(later), "again")


def test_nothing_of_an_erased_person_stays_in_the_journal(site, back_up, restore):
    site.person()
    file = back_up()
    change_password(site, "anna"), do(site, lifecycle.suspend, "anna")
    write_journal(site)
    do(new := restore(file), lifecycle.erase, "anna")
    kept = journal_file.read(write_journal(new), site.runtime.secret)
    sealed = [entry.snapshot for entries in kept.entries.values() for entry in entries.values()]
    opened = [snapshots.unseal(site.runtime.secret, one) for one in sealed if one != journal_file.NO_SNAPSHOT]
    assert opened and not any(any(state.rows.values()) for state in opened)
    assert not restore(file).rows("people")


@pytest.mark.parametrize("wrong_by", [{"days": 730}, {"days": -730}, {"hours": 2}, {"hours": -2}])
def test_a_wrong_clock_loses_no_entry(site, back_up, restore, clock, wrong_by):
    for name in ("before", "during", "after"):
        site.person(name)
    file, right = back_up(), clock.now
    for name, moment in (("before", {}), ("during", wrong_by), ("after", {})):
        clock.now = right
        clock.advance(**moment)
        do(site, lifecycle.suspend, name)
        write_journal(site)
    assert repeated(restore(file).done.replayed) == {"suspended": ["after", "before", "during"]}


def test_old_entries_go_and_a_restore_says_that_they_are_missing(site, back_up, restore, clock):
    site.person()
    file = back_up()
    do(site, lifecycle.suspend, "anna")
    write_journal(site)
    clock.advance(days=91)
    time_has_passed(site.runtime)
    write_journal(site)
    new = restore(file)
    assert "no longer reaches back" in new.done.replayed.attention[0] and new.done.are_jobs_held
    assert not restore(back_up("new.zip")).done.replayed.attention


def test_audit_numbers_that_are_used_again_hide_nothing(site, back_up, restore, clock):
    site.person(), site.person("bela")
    file = back_up()
    do(site, lifecycle.suspend, "bela")
    write_journal(site)
    with site.runtime.writing() as work:
        work.execute(delete(audit.AuditRow))
    clock.advance(hours=1)
    do(site, lifecycle.suspend, "anna")
    write_journal(site)
    assert repeated(restore(file).done.replayed) == {"suspended": ["anna", "bela"]}


@pytest.mark.parametrize("database", ["postgres"], indirect=True)
def test_a_change_that_is_committed_after_a_later_one_is_not_missed(site, back_up, restore):
    site.person(), site.person("bela")
    with site.runtime.writing(COMMAND) as work:
        lifecycle.suspend(work, accounts.find(work, "anna"))
        change_password(site, "bela")
        file = back_up()
        write_journal(site)
    write_journal(site)
    assert repeated(restore(file).done.replayed) == {"suspended": ["anna"]}
