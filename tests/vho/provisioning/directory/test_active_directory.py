"""Against a real domain controller. The tests share it, each in an organisational unit and with logins of its own."""

import socket

import pytest

from tests.support.samba import DISABLED, DOMAIN, LOCKOUT_THRESHOLD, LONG_AGO, domain_controller, require_free
from tests.support.site import go_through
from tests.support.slapd import DIRECTORY_PASSWORD
from vho.core.actors import COMMAND
from vho.models.directories import SyncOutcome
from vho.people.accounts import accounts
from vho.people.groups import groups
from vho.provisioning.directory import connection_test
from vho.provisioning.directory import sync as directory_sync


@pytest.fixture(scope="module")
def samba(tmp_path_factory):
    with domain_controller(tmp_path_factory.mktemp("samba")) as server:
        yield server


def sync(site, directory, outcome=SyncOutcome.DONE):
    run = directory_sync.sync(site.runtime, COMMAND, directory.id)
    assert run.outcome == outcome, run.cause
    return run


def attempt(site, username, password=DIRECTORY_PASSWORD, visitor=None):
    return go_through((visitor or site.visitor()).get(f"{site.url}/account"), username, password)


def last_cause(site):
    return [row.details["cause"] for row in site.rows("audit") if "cause" in row.details][-1]


def suspended(site):
    return {row.username for row in site.rows("people") if row.suspended_at}


def groups_of(site, username):
    with site.runtime.reading(COMMAND) as work:
        return {one.name for one in groups.of_person(work, accounts.find(work, username))}


def test_a_port_that_is_taken_stops_the_fixture_before_it_connects():
    with socket.create_server(("127.0.0.1", 0)) as other:
        with pytest.raises(pytest.fail.Exception, match="Stop the server that has it"):
            require_free([other.getsockname()[1]])
        other.setblocking(False)
        with pytest.raises(BlockingIOError):
            other.accept()


@pytest.mark.parametrize("url", ["ldaps://127.0.0.1", "ldap://127.0.0.1"])
def test_the_whole_domain_is_synced_and_a_person_signs_on(site, samba, url):
    login = url.partition(":")[0] + "-anna"
    unit = samba.unit(login)
    dn, directory = samba.user(login, unit), samba.connect(site, DOMAIN, url=url, filter=f"sAMAccountName={login}*")
    samba.user(f"{login}-off", unit, userAccountControl=DISABLED)
    samba.user(f"{login}-old", unit, accountExpires=LONG_AGO)
    assert connection_test.probe(site.runtime, COMMAND, directory.id).disabled == 2
    sync(site, directory)
    assert [row.username for row in site.rows("people")] == [login]

    samba.admin.modify_dn(dn, "CN=Renamed", new_superior=samba.unit("Moved", unit))
    wiki = site.service()
    assert wiki.receive(go_through(wiki.ask(site.visitor()), login, DIRECTORY_PASSWORD)).assertion is not None
    for wrong in ("", "wrong"):
        assert "password is wrong" in attempt(site, login, wrong).words
    assert last_cause(site) == "wrong_password"


def test_the_preset_leaves_out_built_in_accounts_and_computers(site, samba):
    samba.admin.add(f"CN=pc,CN=Computers,{DOMAIN}", "computer", {"sAMAccountName": "pc$", "userAccountControl": 0x1000})
    _directory, reading = connection_test.read_interactively(site.runtime, COMMAND, samba.connect(site, DOMAIN).id)
    logins = {entry.username.lower() for entry in reading.entries}
    assert "reader" in logins
    assert not logins & {"administrator", "krbtgt", "guest", "dc$", "pc$"}


def test_groups_nest_and_two_of_one_name_stay_apart(site, samba):
    unit = samba.unit("Groups")
    bela, cili = samba.user("bela", unit, cn="Kis\\, Béla"), samba.user("cili", unit)
    physics = samba.group("Admins", samba.unit("Physics", unit), bela)
    samba.group("Admins", samba.unit("Law", unit), cili)
    science = samba.group("Science", unit, physics)
    samba.change(physics, member=[bela, science])
    directory = samba.connect(site, unit, group_base_dn=unit)
    sync(site, directory)
    assert groups_of(site, "bela") == {"Admins (Physics)", "Science"}
    assert groups_of(site, "cili") == {"Admins (Law)"}
    numbers = {row.id for row in site.rows("groups")}

    samba.admin.modify_dn(physics, "CN=Managers")
    samba.change(science, member=[])
    sync(site, directory)
    assert (groups_of(site, "bela"), groups_of(site, "cili")) == ({"Managers"}, {"Admins (Law)"})
    assert {row.id for row in site.rows("groups")} == numbers


@pytest.mark.parametrize(
    ("cause", "change", "heading"),
    [
        ("disabled", {"userAccountControl": DISABLED}, "Your institution has disabled your account"),
        ("expired", {"accountExpires": LONG_AGO}, "Your account at your institution has expired"),
        ("must_change", {"pwdLastSet": 0}, "You have to change your password"),
        ("password_expired", None, "Your password has expired"),
        ("restricted", {"userWorkstations": "LIBRARY-PC"}, "Your institution limits when and where you sign in"),
    ],
)
def test_only_the_right_password_learns_why_it_is_refused(site, samba, cause, change, heading):
    unit = samba.unit(cause)
    dn, directory = samba.user(cause, unit), samba.connect(site, unit)
    samba.user(f"{cause}-2", unit)
    sync(site, directory)
    if change:
        samba.change(dn, **change)
    else:
        samba.expire_password(dn)

    page = attempt(site, cause)
    assert (page.status, page.heading, last_cause(site)) == (403, heading, f"directory_{cause}")
    assert attempt(site, cause, "wrong").errors == attempt(site, "nobody", "wrong").errors != {}
    sync(site, directory)
    assert suspended(site) == ({cause} if cause in ("disabled", "expired") else set())


def test_a_lock_is_audited_and_told_only_to_a_browser_that_has_signed_in(site, samba, clock):
    unit, own = samba.unit("Lock"), site.visitor()
    dn, directory = samba.user("dora", unit), samba.connect(site, unit)
    sync(site, directory)
    assert attempt(site, "dora", visitor=own).heading == "Your account"
    for _ in range(LOCKOUT_THRESHOLD):
        attempt(site, "dora", "wrong", site.visitor(address="192.0.2.9"))
        assert last_cause(site) == "wrong_password"

    unknown = attempt(site, "nobody").errors
    for password in (DIRECTORY_PASSWORD, "wrong"):
        assert (attempt(site, "dora", password).errors, last_cause(site)) == (unknown, "directory_locked")
    clock.advance(days=1)
    assert attempt(site, "dora", visitor=own).heading == "Your institution has locked your account"
    sync(site, directory)
    samba.change(dn, lockoutTime=0)
    assert attempt(site, "dora", visitor=own).heading == "Your account"


def test_flags_that_cannot_be_read_count_as_disabled_but_never_suspend_many(site, samba):
    unit = samba.unit("Hidden")
    first, second, *_ = (samba.user(f"elek{number}", unit) for number in range(6))
    directory = samba.connect(site, unit)
    sync(site, directory)

    samba.hide_flags(first)
    assert attempt(site, "elek0").heading == "We cannot check your account"
    assert last_cause(site) == "directory_status_unreadable"
    assert any(first in str(note) for note in connection_test.probe(site.runtime, COMMAND, directory.id).notes)
    assert f"userAccountControl of 1 of the 6 entries: {first}" in sync(site, directory).cause["en"]
    assert suspended(site) == {"elek0"}

    samba.hide_flags(second)
    assert "userAccountControl of 2 of the 6" in sync(site, directory, SyncOutcome.FAILED).cause["en"]
    assert suspended(site) == {"elek0"}
    assert [attempt(site, name).status for name in ("elek1", "elek2")] == [403, 200]
