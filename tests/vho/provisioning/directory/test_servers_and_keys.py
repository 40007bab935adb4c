"""A second server, and the choice of the key attribute."""

import json
from dataclasses import replace
from uuid import UUID

import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.site import go_through
from tests.support.slapd import DIRECTORY_PASSWORD, GROUPS, READER_PASSWORD, Slapd, dn_of, group, person
from vho.core import stale
from vho.core.actors import COMMAND
from vho.core.errors import InvalidInput
from vho.models.directories import SyncOutcome
from vho.people.directories import checks as directory_checks
from vho.people.directories import directories
from vho.people.directories.config import config_of
from vho.provisioning.directory import connection_test, key_change, runs
from vho.provisioning.directory import sync as directory_sync

LOGINS = ["anna", "bela", "cili"]
STAFF = group("staff", [])[0]


def sync(site, directory, outcome=SyncOutcome.DONE):
    run = directory_sync.sync(site.runtime, COMMAND, directory.id)
    assert run.outcome == outcome, run.cause
    return run


def sign_in(site, username="anna", password=DIRECTORY_PASSWORD):
    return go_through(site.visitor().get(f"{site.url}/account"), username, password)


def change(site, directory, **changes):
    with site.runtime.reading(COMMAND) as work:
        stored = directories.find(work, directory.id)
    key_change.change(
        site.runtime, COMMAND, stored.id, replace(config_of(stored), **changes), seen=stale.stamp(stored.version)
    )


def ns_key(number):
    return f"6644600{number}-1DD211B2-a0b1c2d3-00000000"


def give_ns_keys(slapd):
    for number, login in enumerate(LOGINS):
        slapd.change(dn_of(login), nsUniqueId=ns_key(number))


def people(site):
    return {(row.id, row.username, row.alias, row.suspended_at) for row in site.rows("people")}


@pytest.fixture
def replica(slapd, tmp_path):
    with Slapd(tmp_path / "replica", [person(login, entryUUID=key) for login, key in slapd.keys().items()]) as server:
        yield server


def test_the_second_server_syncs_and_signs_in_while_the_first_is_down(site, slapd, replica):
    directory = slapd.connect(site, second_url=replica.url)
    replica.change(dn_of("anna"), userPassword="the one before")
    sync(site, directory)
    assert "password is wrong" in sign_in(site, password="the one before").words
    before = people(site)

    slapd.stop()
    assert sign_in(site, "bela").heading == "Your account"
    assert (sync(site, directory).found, people(site)) == (3, before)
    [note] = [
        str(note) for note in connection_test.probe(site.runtime, COMMAND, directory.id).notes if "two" in str(note)
    ]
    assert f"{slapd.url} does not" in note

    replica.stop()
    assert sign_in(site, "bela").status == 503
    cause = sync(site, directory, SyncOutcome.FAILED).cause["en"]
    assert slapd.url in cause and replica.url in cause


def test_a_first_server_that_hung_is_passed_over_until_the_second_fails(site, slapd, replica, monkeypatch):
    sync(site, slapd.connect(site, second_url=replica.url))
    replica.change(dn_of("anna"), userPassword="only at the replica")
    with slapd.hung(), monkeypatch.context() as hurried:
        hurried.setattr(directory_checks, "SIGN_IN_SECONDS", 2)
        assert sign_in(site, password="only at the replica").heading == "Your account"
    assert sign_in(site, password="only at the replica").heading == "Your account"
    replica.stop()
    assert sign_in(site).heading == "Your account"


def test_a_second_server_is_checked_like_the_first(site, slapd, replica, vho):
    directory = slapd.connect(site)
    for url, fault in {slapd.url: "another server", "http://x": "in the form", replica.url: "password again"}.items():
        assert fault in vho("directory", "set", "Staff", "--second-url", url, status=1).stderr
    with pytest.raises(InvalidInput, match="second_url: Use ldaps"):
        change(site, directory, second_url="ldap://ldap.example.org", start_tls=False, password=READER_PASSWORD)
    vho("directory", "set", "Staff", "--second-url", replica.url, "--password-stdin", input=READER_PASSWORD)
    assert "same people" not in vho("directory", "test", "Staff").stdout
    replica.delete("cili")
    assert "do not list the same people" in vho("directory", "test", "Staff").stdout

    vho("directory", "set", "Staff", "--url", replica.url, "--second-url", "")
    shown = json.loads(vho("directory", "show", "Staff", "--json").stdout)
    assert (shown["url"], shown["second_url"], shown["key_attribute"]) == (replica.url, "", "entryUUID")


@pytest.mark.parametrize(
    ("attribute", "key"), [("nsuniqueid", ns_key(1)), ("ipaUniqueID", "5C3F0A1E-7b2d-11ee-8c99-0242ac120002")]
)
def test_a_chosen_key_finds_the_entry_after_a_renaming(site, slapd, attribute, key):
    slapd.change(dn_of("anna"), **{attribute: key})
    sync(site, slapd.connect(site, key_attribute=attribute, filter=f"{attribute}=*"))
    slapd.rename("anna", "panna")
    assert [row.external_id for row in site.rows("origins")] == [key.lower()]
    assert sign_in(site).heading == "Your account"
    with pytest.raises(InvalidInput, match="never given to another"):
        slapd.connect(site, name="Other", key_attribute="uid")


def test_the_command_chooses_the_key(site, slapd, vho):
    sync(site, slapd.connect(site))
    give_ns_keys(slapd)
    before = people(site)
    assert "never given to another" in vho("directory", "set", "Staff", "--key-attribute", "uid", status=1).stderr
    for _time in range(2):
        vho("directory", "set", "Staff", "--key-attribute", "nsUniqueId")
        assert json.loads(vho("directory", "show", "Staff", "--json").stdout)["key_attribute"] == "nsUniqueId"
        assert (people(site), sign_in(site).heading) == (before, "Your account")


@pytest.mark.postgres
def test_another_key_keeps_every_person_and_group(site, slapd):
    slapd.add(*map(person, ["dora", "elek"]))
    directory = slapd.connect(site, group_base_dn=GROUPS, filter="(&(uid=*)(!(ou=away)))")
    sync(site, directory)
    slapd.delete("dora")
    slapd.change(dn_of("elek"), ou="away", nsUniqueId=ns_key(8))
    sync(site, directory)
    give_ns_keys(slapd)
    slapd.change(STAFF, objectClass=["groupOfNames", "extensibleObject"], nsUniqueId=ns_key(9))
    before = people(site), site.rows("groups"), site.rows("memberships")

    change(site, directory, key_attribute="nsUniqueId")
    assert sign_in(site).heading == "Your account"
    sync(site, directory)
    assert (people(site), site.rows("groups"), site.rows("memberships")) == before
    slapd.change(dn_of("elek"), ou=[])
    sync(site, directory)
    assert (len(people(site)), sign_in(site, "elek").heading) == (5, "Your account")


@pytest.mark.postgres
def test_keys_that_cross_over_swap_nobody(site, slapd):
    directory, old = slapd.connect(site), slapd.keys()
    sync(site, directory)
    for login, other in zip(LOGINS, [*LOGINS[1:], LOGINS[0]], strict=True):
        slapd.change(dn_of(login), ipaUniqueID=old[other])
    before = people(site)
    change(site, directory, key_attribute="ipaUniqueID")
    sync(site, directory)
    assert people(site) == before


def test_a_new_server_may_hold_the_old_keys_in_another_attribute(site, slapd, tmp_path):
    directory = slapd.connect(site)
    sync(site, directory)
    before = people(site)
    with Slapd(tmp_path / "new", [person(login, ipaUniqueID=key) for login, key in slapd.keys().items()]) as new:
        change(site, directory, url=new.url, password=READER_PASSWORD, key_attribute="ipaUniqueID")
        sync(site, directory)
    assert people(site) == before


def test_a_key_that_would_lose_or_merge_somebody_changes_nothing(site, slapd):
    def refused(words):
        with pytest.raises(InvalidInput, match=words):
            change(site, directory, key_attribute="nsUniqueId", name="Renamed")
        assert (site.rows("origins"), site.rows("directories")[0].name) == (origins, "Staff")

    directory = slapd.connect(site)
    sync(site, directory)
    origins = site.rows("origins")
    give_ns_keys(slapd)
    for key, words in [([], r"\(1 in all\): bela\."), ("17", r": bela\."), (ns_key(0), r": anna; bela\.")]:
        slapd.change(dn_of("bela"), nsUniqueId=key)
        refused(words)
    slapd.delete("bela")
    refused("sync first")
    with pytest.raises(InvalidInput, match="known by it"), site.runtime.writing(COMMAND) as work:
        directories.change(work, directory, replace(config_of(directory), key_attribute="nsUniqueId"))
    slapd.stop()
    refused("has to be read")
    with site.runtime.writing(COMMAND) as work:
        runs.begin(work, directory.id)
    refused("is being synced")


def test_the_operator_sets_both_on_the_page(site, slapd, replica):
    directory = slapd.connect(site)
    sync(site, directory)
    appoint(site, "olga", "operator")
    form = sign_in_as(site, "olga").get(f"{site.url}/admin/directories/{directory.id}/edit")
    form = form.submit(second_url=replica.url, password=READER_PASSWORD, key_attribute="nsUniqueId")
    assert list(form.errors) == ["key_attribute"]
    give_ns_keys(slapd)
    page = form.submit(password=READER_PASSWORD)
    assert replica.url in page.words and "nsUniqueId" in page.words
    assert {UUID(row.external_id) for row in site.rows("origins")} == {UUID(ns_key(number)) for number in range(3)}
