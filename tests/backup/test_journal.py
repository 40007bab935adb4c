import pytest

from tests.support.authenticator import give_app
from vho.actors import COMMAND
from vho.backup import daily, journal, last_backup_at, replaying
from vho.people import accounts, credentials, lifecycle, passwords, usernames
from vho.people.factors import inventory
from vho.refusals import Refusal
from vho.signon.incidents import holds

pytestmark = pytest.mark.settings(backup={"folder": "../backups", "keep": 2})


def do(site, verb, username, *arguments):
    site.runtime.clock.advance(seconds=1)
    with site.runtime.writing(COMMAND) as work:
        verb(work, accounts.find(work, username), *arguments)


def taken(site, *names):
    with site.runtime.reading() as work:
        return [usernames.is_taken(work, name) for name in names]


@pytest.mark.postgres
def test_the_journal_repeats_what_the_lost_database_knew(site, back_up, restore, empty_database_url, clock, tmp_path):
    for name in ("stays", "leaves", "abuser", "cleared", "coded", "changed"):
        site.person(name)
    site.person("again", password=None)
    do(site, lifecycle.erase, "again")
    clock.advance(seconds=1)
    for name in ("again", "pending", "brief"):
        site.person(name, password=None)
    give_app(site.runtime, "coded")
    journal.bring_up_to_date(site.runtime)
    file, password = back_up(), passwords.hash_of(site.runtime.settings, "quite another pass phrase")
    clock.advance(hours=3)
    site.person("newcomer")
    for name in ("changed", "pending", "brief"):
        do(site, credentials.set_password, name, password)
    for verb, name in (
        *((lifecycle.erase, "leaves"), (lifecycle.erase, "brief"), (inventory.renew_recovery_codes, "coded")),
        *((lifecycle.suspend, "abuser"), (lifecycle.suspend, "cleared"), (lifecycle.resume, "cleared")),
    ):
        do(site, verb, name)
    journal.bring_up_to_date(site.runtime)
    path = journal.path_in(tmp_path / "backups", site.runtime.secret)
    assert "newcomer" not in path.read_text() and path.stat().st_mode & 0o777 == 0o600

    new = restore(file, database_url=empty_database_url)
    assert new.done.replayed == replaying.Replayed(
        2, ["brief", "leaves"], ["abuser"], ["coded"], ["changed", "pending"]
    )
    assert {row.username for row in new.rows("people")}.isdisjoint({"leaves", "brief"})
    assert taken(new, "newcomer", "leaves", "brief", "unused") == [True, True, True, False]
    do(new, lifecycle.resume, "abuser")
    with new.runtime.writing(COMMAND) as work:
        assert replaying.replay(work, journal.read(path, work.secret)) == replaying.Replayed(outdated=["changed"])
    assert "leaves" in {row.username for row in restore(file, seeks_journal=False).rows("people")}


def test_a_hold_begun_after_the_backup_still_bars_erasure(site, back_up, restore, clock, tmp_path):
    for name in ("abuser", "cleared", "dormant"):
        site.person(name)
    do(site, lifecycle.suspend, "dormant")
    file = back_up()
    clock.advance(hours=3)
    for name in ("abuser", "cleared", "dormant"):
        holds.hold(site.runtime, COMMAND, name)
    do(site, holds.release, "cleared")
    journal.bring_up_to_date(site.runtime)

    new = restore(file)
    assert new.done.replayed == replaying.Replayed(suspended=["abuser", "cleared"], held=["abuser", "dormant"])
    for verb in (lifecycle.erase, lifecycle.resume):
        with pytest.raises(Refusal):
            do(new, verb, "abuser")
    do(new, holds.release, "abuser")
    with new.runtime.writing(COMMAND) as work:
        entries = journal.read(journal.path_in(tmp_path / "backups", work.secret), work.secret)
        assert replaying.replay(work, entries) == replaying.Replayed()


def test_a_damaged_journal_is_refused_and_then_made_again(site, back_up, restore, tmp_path, vho):
    file = back_up()
    site.person()
    journal.bring_up_to_date(site.runtime)
    path = journal.path_in(file.parent, site.runtime.secret)
    assert "never been restored" in vho("db", "replay", "--journal", path, status=1).stderr
    path.write_text(path.read_text().replace("issued", "erased"))
    with pytest.raises(Refusal, match=r"journal .* is damaged"):
        restore(file)
    site.person("bela")
    journal.bring_up_to_date(site.runtime)
    assert taken(restore(file), "anna", "bela") == [True, True]


def test_plain_lists_do_without_a_journal(site, vho, tmp_path):
    site.person()
    site.person("pending", password=None)
    (issued := tmp_path / "issued").write_text("# from a service's log\nNew.One@vho.example.org\n\nnot one\n")
    (erased := tmp_path / "erased").write_text("anna\npending\nunknown\n")
    assert "Line 4" in vho("db", "replay", "--reserve", issued, "--erase", erased, status=1).stderr
    assert len(site.rows("people")) == 2
    issued.write_text(issued.read_text().replace("not one", ""))
    assert "Erased: anna, pending" in vho("db", "replay", "--reserve", issued, "--erase", erased).stdout
    assert not site.rows("people") and all(taken(site, "new.one", "anna", "pending", "unknown"))


def test_the_job_takes_one_a_day_and_removes_only_its_own(runtime, back_up, restore, clock):
    by_hand, seen = back_up(), set()
    for _ in range(3):
        clock.advance(days=1)
        daily.run(runtime)
        daily.run(runtime)
        seen |= set(by_hand.parent.iterdir()) - {by_hand}
    assert len(seen) == 3 and set(by_hand.parent.iterdir()) == {by_hand, *sorted(seen)[1:]}
    with runtime.reading() as work:
        assert last_backup_at(work) == restore(max(seen)).done.manifest.made_at
    clock.advance(days=1)
    (runtime.home / "master.secret").unlink()
    with pytest.raises(Refusal):
        daily.run(runtime)
    assert len(list(by_hand.parent.iterdir())) == 3
