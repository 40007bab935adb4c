import time
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import replace

import pytest

from tests.support.site import Site, go_through, in_days
from tests.support.slapd import DIRECTORY_PASSWORD, GROUPS, PEOPLE, READER_PASSWORD, Slapd, dn_of, group, person
from vho.core import stale
from vho.core.actors import COMMAND, Actor, Grant, Role
from vho.core.bulkheads import Bulkheads
from vho.core.errors import InvalidInput, NotAllowed, NotFound, Refusal
from vho.ldap.verdicts import Verdict
from vho.models.directories import SyncOutcome
from vho.operations.jobs import syncs
from vho.people.accounts import accounts
from vho.people.directories import checks as directory_checks
from vho.people.directories import directories
from vho.people.directories.config import config_of
from vho.people.groups import groups
from vho.people.lifecycle import lifecycle
from vho.people.organisations import organisations
from vho.provisioning.directory import connection_test, runs
from vho.provisioning.directory import sync as directory_sync


def sync(site, directory, outcome=SyncOutcome.DONE, **options):
    run = directory_sync.sync(site.runtime, COMMAND, directory.id, **options)
    assert run.outcome == outcome, run.cause
    return run


def account(site, username):
    with site.runtime.reading(COMMAND) as work:
        return accounts.find(work, username)


def groups_of(site, username):
    with site.runtime.reading(COMMAND) as work:
        return [one.name for one in groups.of_person(work, accounts.find(work, username))]


def add_groups(site, *names):
    organisation = site.organisation()
    with site.runtime.writing(COMMAND) as work:
        for name in names:
            groups.add(work, organisation, name)


def suspended(site):
    return sorted(row.username for row in site.rows("people") if row.suspended_at)


def opens(site, username, password=DIRECTORY_PASSWORD):
    return directory_checks.check_password(site.runtime, account(site, username), password) == Verdict(True)


def act(site, verb, username):
    with site.runtime.writing(COMMAND) as work:
        verb(work, accounts.find(work, username))


def test_1500_people_and_a_group_of_1501_come_in_and_one_signs_on(site, tmp_path):
    logins = [f"p{number}" for number in range(1500)]
    with Slapd(tmp_path / "slapd", [*map(person, logins), group("all", ["outsider", *logins])]) as slapd:
        directory = slapd.connect(site, group_base_dn=GROUPS)
        add_groups(site, "all")
        assert sync(site, directory).found == len(site.rows("people")) == len(site.rows("memberships")) == 1500
        wiki = site.service()
        received = wiki.receive(go_through(wiki.ask(site.visitor()), "p1499@example.org", DIRECTORY_PASSWORD))
    assert received.attributes["eduPersonPrincipalName"] == ["p1499@vho.example.org"]
    assert {row.password_hash for row in site.rows("people")} == {None}
    assert not site.rows("outbox")


@pytest.mark.postgres
def test_identity_follows_the_key_not_the_login(site, slapd):
    directory = slapd.connect(site, url=slapd.plain_url)
    sync(site, directory)
    slapd.change(dn_of("anna"), userPassword="only Anna’s\u00a0own")
    for names in ("anna", "spare"), ("bela", "anna"), ("spare", "bela"):
        slapd.rename(*names)
    slapd.delete("cili")
    slapd.add(person("cili", givenName="Cecília"))
    assert opens(site, "anna", "only Anna’s\u00a0own")
    assert not any([opens(site, "anna"), opens(site, "cili"), opens(site, "bela", ""), opens(site, "bela", "\ud800")])

    sync(site, directory)
    anna, bela, cili, new = site.rows("people")
    assert [row.alias for row in (anna, bela, cili)] == ["bela@example.org", "anna@example.org", None]
    assert (new.alias, new.given_name, suspended(site)) == ("cili@example.org", "Cecília", ["cili"])
    assert opens(site, new.username)


def test_leavers_are_suspended_and_only_that_suspension_is_lifted(site, slapd, clock):
    slapd.add(("cn=everyone," + GROUPS, {"objectClass": "groupOfNames", "member": f"CN=Staff, {GROUPS}"}))
    directory = slapd.connect(site, group_base_dn=GROUPS)
    assert str(connection_test.probe(site.runtime, COMMAND, directory.id).notes[-1]).endswith(": everyone, staff")
    add_groups(site, "staff")
    sync(site, directory)
    assert (groups_of(site, "anna"), groups_of(site, "cili")) == (["everyone", "staff"], [])
    wiki = site.service()
    go_through(wiki.ask(site.visitor()), "anna", DIRECTORY_PASSWORD)
    identifiers = site.rows("identifiers")
    act(site, lifecycle.suspend, "bela")
    slapd.change(dn_of("anna"), userAccountControl="514")
    slapd.add(person("dora", givenName="\x07", sn="\x07"))
    assert not opens(site, "anna")
    assert sync(site, directory).counts["faulty"] == 1
    assert suspended(site) == ["anna", "bela"]
    assert site.rows("identifiers") == identifiers != []

    clock.advance(days=400)
    slapd.change(dn_of("anna"), userAccountControl="512", accountExpires="9223372036854775807")
    slapd.change(f"cn=staff,{GROUPS}", member=[dn_of("cili")])
    sync(site, directory)
    assert suspended(site) == ["bela"]
    assert all(row.expires_on > in_days(site, 0) for row in site.rows("people"))
    assert (groups_of(site, "anna"), groups_of(site, "cili")) == ([], ["everyone", "staff"])


def test_a_doubtful_run_changes_nobody_until_it_is_accepted(site, slapd):
    slapd.add(person("dora"), person("elek"))
    directory = slapd.connect(site)
    good = sync(site, directory)
    slapd.delete("anna", "bela", "cili")
    first = sync(site, directory, SyncOutcome.STOPPED)
    assert "3 of 5 people" in first.cause["en"]
    with pytest.raises(Refusal, match="Only the latest"):
        sync(site, directory, accept=good.id)
    slapd.delete("dora")
    second = sync(site, directory, SyncOutcome.STOPPED, accept=first.id)
    assert suspended(site) == []
    sync(site, directory, accept=second.id)
    slapd.delete("elek")
    assert "Nobody was found" in sync(site, directory, SyncOutcome.STOPPED).cause["en"]
    slapd.stop()
    assert "failed" in sync(site, directory, SyncOutcome.FAILED).cause["en"]
    assert suspended(site) == ["anna", "bela", "cili", "dora"]
    with pytest.raises(directory_checks.DirectoryUnreachable):
        opens(site, "elek")


@pytest.mark.postgres
def test_the_schedule_moves_end_dates_quietly_and_keeps_sign_ins_open(site, slapd, clock):
    def run_due():
        return len([thread.join() for thread in syncs.run_due(site.runtime)])

    def is_stale():
        with site.runtime.reading(COMMAND) as work:
            return directories.is_stale(work, accounts.find(work, "anna"))

    directory = slapd.connect(site)
    assert connection_test.probe(site.runtime, COMMAND, directory.id).found == 3
    directory_sync.dry_run(site.runtime, COMMAND, directory.id)
    assert (run_due(), site.rows("people")) == (0, [])
    with site.runtime.writing(COMMAND) as work:
        runs.request(work, directory.id)
    assert (run_due(), run_due()) == (1, 0)
    act(site, lifecycle.end, "cili")
    before = site.stored()
    clock.advance(days=7)
    assert not is_stale()
    clock.advance(seconds=1)
    assert (is_stale(), run_due(), is_stale()) == (True, 1, False)
    with site.runtime.reading() as work:
        end = organisations.default_end(directory.organisation, work.today)
    assert [row.expires_on for row in site.rows("people")] == [end, end, before["people"][2].expires_on]
    assert all(site.rows(table) == before[table] for table in ("audit", "outbox", "plans"))


def test_a_sync_on_a_fast_clock_does_not_put_off_the_next(site, slapd, clock):
    directory = slapd.connect(site)
    clock.advance(days=2)
    sync(site, directory)
    clock.advance(days=-2)
    with site.runtime.reading(COMMAND) as work:
        assert runs.due(work) == [directory.id]


def test_active_directory_keys_with_a_backslash_work(site, slapd):
    keys = {"dora": b"\\5c\\41\\\\*()\0\xff\xfe ab"[:16], "elek": bytes(range(0x50, 0x60)), "feri": b"\\" * 16}
    slapd.add(
        *(
            person(login, sAMAccountName=login.upper(), objectGUID=key, userAccountControl="512")
            for login, key in keys.items()
        )
    )
    slapd.add(person("geza", sAMAccountName="geza", objectGUID=bytes(16), accountExpires="130000000000000000"))
    assert (
        "has no objectGUID"
        in sync(site, slapd.connect(site, name="Wrong", preset="ad", filter="sn=*"), SyncOutcome.FAILED).cause["en"]
    )
    assert sync(site, slapd.connect(site, preset="ad", filter="sAMAccountName=*")).found == 3
    assert [opens(site, login) for login in keys] == [True] * 3


def test_a_hung_directory_holds_few_threads_and_delays_no_other(runtime, slapd, tmp_path, clock):
    def attempt(username):
        try:
            return [opens(site, username)]
        except directory_checks.DirectoryUnreachable:
            return ["unreachable"]

    site, callers = Site(replace(runtime, bulkheads=Bulkheads(threads=128))), 128 // 8 + 1
    with Slapd(tmp_path / "other", [person("dora")]) as other, ThreadPoolExecutor(callers) as pool:
        for directory in slapd.connect(site), other.connect(site, "museum"):
            sync(site, directory)
        clock.advance(hours=1)
        with slapd.hung():
            started = time.monotonic()
            stuck, free = syncs.run_due(site.runtime)
            waiters = [pool.submit(attempt, "anna") for _ in range(callers)]
            assert [one.result() for one in wait(waiters, return_when=FIRST_COMPLETED).done] == [["unreachable"]]
            assert pool.submit(attempt, "dora").result() == [True]
            free.join()
            assert time.monotonic() - started < directory_checks.SIGN_IN_SECONDS
            assert [row.outcome for row in site.rows("directory_runs")].count("done") == 3
            assert syncs.run_due(site.runtime) == []
        stuck.join()
        wait(waiters)


def test_only_the_operator_names_a_host_and_bad_settings_are_refused(site, slapd):
    directory = slapd.connect(site)
    sync(site, directory)
    assert READER_PASSWORD.encode() not in site.rows("directories")[0].sealed_password
    kept, own = config_of(directory), directory.organisation_id
    for organisation_id, refusal in (own, NotAllowed), (own + 1, NotFound):
        with site.runtime.writing(Actor(name="m", grants=frozenset({Grant(Role.MANAGER, organisation_id)}))) as work:
            with pytest.raises(NotAllowed):
                directories.add(work, directory.organisation, slapd.setup(name="Mine"))
            with pytest.raises(refusal):
                directories.change(work, directory, kept)
            with pytest.raises(refusal):
                directories.remove(work, directory)
    with site.runtime.writing(COMMAND) as work:
        for field, changes in [
            ("url", {"url": "ldap://ldap.example.invalid", "start_tls": False}),
            *(("url", {"url": url}) for url in ("", "ldapi://x", "ldaps://x:99999", "ldaps://[:::]", "ldaps://a@b")),
            ("password", {"url": slapd.plain_url}),
            ("ca_certificates", {"ca_certificates": "é\0"}),
            *(
                ("filter", {"filter": text})
                for text in ("(a=b", "(&)", "a", "(a=b)(c=d)", "(!" * 600 + "(a=b)" + ")" * 600 + "x")
            ),
            ("base_dn", {"base_dn": "people"}),
            *(
                ("attribute_map", {"attribute_map": one})
                for one in ({"cn": "userPassword"}, {"\ud800": "a"}, {"login": ""})
            ),
            ("interval_minutes", {"interval_minutes": "9" * 5000}),
            ("preset", {"preset": "ad"}),
        ]:
            with pytest.raises(InvalidInput) as faulty:
                directories.change(work, directory, replace(kept, **changes))
            assert field in faulty.value.errors
        directories.change(work, directory, replace(kept, filter="uid=anna", base_dn=PEOPLE), seen=stale.stamp(1))
        with pytest.raises(Refusal, match="Someone else"):
            directories.change(work, directory, kept, seen=stale.stamp(1))
    assert (opens(site, "anna"), opens(site, "bela")) == (True, False)
    with site.runtime.writing(COMMAND) as work:
        directories.remove(work, directory)
    assert (opens(site, "anna"), len(site.rows("people")), site.rows("origins")) == (False, 3, [])


def test_a_login_in_the_domain_of_another_organisation_gives_no_alias(site, slapd):
    slapd.add(*(person(f"boss@{domain}", mail="boss@example.org") for domain in ("other.example", "own.example")))
    directory = slapd.connect(site)
    sync(site, directory)
    assert "boss@other.example" in {row.alias for row in site.rows("people")}
    slapd.connect(site, "other", login_domain="other.example")
    sync(site, directory)
    assert [row.alias for row in site.rows("people")][3:] == [None, "boss@own.example"]
