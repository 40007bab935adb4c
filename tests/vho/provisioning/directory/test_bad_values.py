"""A bad value is dropped, and holds up nothing that its entry takes away."""

import json
from dataclasses import replace

import pytest

from tests.support.site import go_through, in_days
from tests.support.slapd import DIRECTORY_PASSWORD, GROUPS, PEOPLE, dn_of, person
from vho.attributes.catalogue import ENTITLEMENT
from vho.core.actors import COMMAND, Actor, Grant, Role
from vho.core.errors import InvalidInput
from vho.models.directories import SyncOutcome
from vho.operations.checks import provisioning
from vho.people.accounts import accounts, dropped_values
from vho.people.groups import groups
from vho.people.lifecycle import lifecycle
from vho.people.lifecycle.details import details_of
from vho.people.roles import roles
from vho.provisioning import languages
from vho.provisioning.directory import sync as directory_sync
from vho.provisioning.entries import Entry, Source, SourceType
from vho.provisioning.plans import apply, changes, plans
from vho.support import data_export

MAP = {"affiliations": "employeeType", "mobile": "mobile", "language": "preferredLanguage", ENTITLEMENT: "description"}
BOOKS, MAPS = "urn:example:uni:books", "urn:example:uni:maps"


@pytest.fixture
def directory(site, slapd):
    site.organisation(entitlement_prefixes=["urn:example:uni"], affiliations=["student", "staff", "alum", "affiliate"])
    slapd.change(dn_of("anna"), employeeType="student", mobile="+36 30 555 0100", description=[BOOKS, MAPS])
    directory = slapd.connect(site, group_base_dn=GROUPS, attribute_map=MAP)
    sync(site, directory)
    return directory


def sync(site, directory):
    run = directory_sync.sync(site.runtime, COMMAND, directory.id)
    assert run.outcome == SyncOutcome.DONE, run.cause
    return run


def state(site, username="anna"):
    """The account, the names of its groups, and its dropped values."""
    with site.runtime.reading(COMMAND) as work:
        account = accounts.find(work, username)
        dropped = [(one.field, one.value) for one in dropped_values.of_person(work, account)]
        return account, [one.name for one in groups.of_person(work, account)], dropped


def findings(site):
    return " ".join(finding.what for finding in provisioning.left_out(site.runtime))


@pytest.mark.postgres
def test_the_rest_is_applied_and_the_value_is_named_until_it_is_mended(site, slapd, directory):
    slapd.change(f"cn=staff,{GROUPS}", member=[dn_of("bela")])
    bad = {"mobile": "0", "mail": "anna@corp.local", "description": [BOOKS, "urn:example:other:all"]}
    slapd.change(dn_of("anna"), employeeType="alum", **bad)
    sync(site, directory)
    anna, in_groups, dropped = state(site)
    assert (anna.affiliations, in_groups, anna.mail, anna.attributes) == (["alum"], [], None, {ENTITLEMENT: [BOOKS]})
    assert dropped == [(ENTITLEMENT, "urn:example:other:all"), ("mail", "anna@corp.local"), ("mobile", "0")]
    assert "“0” as the mobile of anna" in findings(site)
    with site.runtime.reading() as work:
        assert json.loads(data_export.as_json(work, anna))["dropped_values"][2]["value"] == "0"

    assert sync(site, directory).counts == {"unchanged": 3}
    slapd.change(dn_of("anna"), mobile="4711", mail="anna@example.org", description=[])
    sync(site, directory)
    assert (state(site)[0].mail, state(site)[2]) == ("anna@example.org", [("mobile", "4711")])
    with site.runtime.writing(COMMAND) as work:
        lifecycle.erase(work, anna)
    assert (site.rows("dropped_values"), findings(site)) == ([], "")


def test_newcomers_get_their_accounts(site, slapd, directory):
    slapd.add(
        person("dora", mobile="4711", mail="dora@corp.local", preferredLanguage="fr, en;q=0.8", employeeType="dean"),
        person("elek", givenName="El\x07ek", preferredLanguage="Hungarian, mostly", employeeType="faculty"),
        (f"cn=second,{PEOPLE}", person("bela", cn="second", givenName="Other")[1]),
    )
    assert sync(site, directory).counts == {"create": 3, "unchanged": 3}
    dora, _groups, dropped = state(site, "dora")
    assert (dora.language, dora.affiliations) == ("fr", ["member", "staff"])
    assert dropped == [("affiliations", "dean"), ("mail", "dora@corp.local"), ("mobile", "4711")]
    elek = state(site, "elek")[0]
    # The directory's default is for those who name no affiliation, and would give more than the entry does.
    assert (elek.given_name, elek.surname, elek.language, elek.affiliations) == (None, "Példa", None, ["affiliate"])
    assert ("given_name", "El\N{REPLACEMENT CHARACTER}ek") in state(site, "elek")[2]
    second = site.rows("people")[-1]
    assert (second.alias, state(site, "bela")[0].alias) == (None, "bela@example.org")
    assert state(site, second.username)[2] == [("alias", "bela@example.org")]
    assert sync(site, directory).counts == {"unchanged": 6}


@pytest.mark.postgres
@pytest.mark.parametrize("fault", [{"sn": "\x07", "givenName": []}, {"uid": []}], ids=["no name", "no login"])
def test_an_entry_that_is_faulty_as_a_whole_takes_away_and_gives_nothing(site, slapd, directory, fault):
    with slapd._as_root() as root:
        root.modify_dn(dn_of("anna"), "cn=anna", delete_old_dn=False)
    anna, more = f"cn=anna,{PEOPLE}", "urn:example:uni:more"
    slapd.add((f"cn=new,{GROUPS}", {"objectClass": "groupOfNames", "member": anna}))
    slapd.change(anna, employeeType="staff", description=[BOOKS, more], mail="new@example.org", **fault)
    assert sync(site, directory).counts["faulty"] == 1
    account, in_groups, _dropped = state(site)
    assert (account.affiliations, account.attributes[ENTITLEMENT], in_groups) == (["member"], [BOOKS], [])
    assert (account.name, account.mail) == ("Anna Példa", None)
    assert "an entry for anna" in findings(site)
    assert "could not apply: 1 (anna)" in findings(site)
    audited = site.rows("audit")
    assert (sync(site, directory).counts["faulty"], site.rows("audit")) == (1, audited)

    slapd.change(anna, sn="Példa", uid="anna")
    sync(site, directory)
    assert (state(site)[0].affiliations, state(site)[1:], findings(site)) == (["member", "staff"], (["new"], []), "")


def test_a_change_since_the_plan_was_made_holds_up_no_withdrawal(site, slapd, directory):
    slapd.change(f"cn=staff,{GROUPS}", member=[dn_of("bela")])
    plan_id = directory_sync.dry_run(site.runtime, COMMAND, directory.id)
    with site.runtime.writing(COMMAND) as work:
        anna = accounts.find(work, "anna")
        lifecycle.edit(work, anna, replace(details_of(anna), surname="Edited"))
        apply.unchecked_confirm(work, plans.find(work, plan_id))
    apply.run(site.runtime, plan_id)
    with site.runtime.reading(COMMAND) as work:
        assert plans.counts(work, plans.find(work, plan_id))["skipped"] == 1
    assert (state(site)[0].surname, state(site)[1]) == ("Edited", [])


def test_the_command_names_what_it_left_out(site, slapd, directory, vho):
    slapd.change(dn_of("anna"), mobile="0")
    expected = {"person": "anna", "field": "mobile", "value": "0"}
    for options in ["--dry-run"], [], ["--dry-run"], []:
        (dropped,) = json.loads(vho("directory", "sync", "Staff", "--json", *options).stdout)["dropped"]
        assert expected.items() < dropped.items()
    slapd.add(person("dora", sn="\x07", givenName="\x07"))
    told = vho("directory", "sync", "Staff", status=1)
    assert ("anna    mobile  0" in told.stdout, "dora@example.org" in told.stdout) == (True, True)
    assert "could not be applied: 1" in told.stderr


class Pusher:
    """A source that speaks only of changes, with a manager's rights."""

    def __init__(self, site, **profile):
        self.site, self.source = site, Source(SourceType.SCIM, site.organisation(**profile).id)

    def send(self, fields=(), **rest):
        actor = Actor(name="client", grants=frozenset({Grant(Role.MANAGER, self.source.organisation_id)}))
        entry = Entry(place=1, username="anna", external_id="1", fields={"surname": "Minta", **dict(fields)}, **rest)
        with self.site.runtime.writing(actor) as work:
            changes.apply(work, self.source, changes.decide(work, self.source, entry))
        return state(self.site)


def test_a_bad_date_never_lengthens_a_stay_and_is_remembered_while_unmentioned(site):
    pusher, start, end = Pusher(site), in_days(site, 5), in_days(site, 9)
    with pytest.raises(InvalidInput):
        pusher.send({"expires": "2001-01-01"})
    pusher.send({"starts": str(start), "expires": str(end)})
    for bad in "soon", "2999-01-01":
        anna, _groups, dropped = pusher.send({"starts": "?", "expires": bad}, groups=["unknown"])
        assert (anna.starts_on, anna.expires_on) == (start, end)
        assert dropped == [("expires", bad), ("groups", "unknown"), ("starts", "?")]
    assert pusher.send({"starts": str(start)})[2] == [("expires", "2999-01-01")]
    assert "The SCIM client of uni sent “2999-01-01” as the expires of anna" in findings(site)
    anna = pusher.send({"expires": str(in_days(site, 2))})[0]
    assert anna.starts_on == anna.expires_on == in_days(site, 2)


def test_nobody_keeps_an_affiliation_for_want_of_an_allowed_one(site):
    pusher = Pusher(site, affiliations=["student"])
    pusher.send(affiliations=["student"], alias="anna@example.org")
    anna, _groups, dropped = pusher.send(affiliations=["alum"], alias="no alias")
    assert (anna.affiliations, anna.alias) == ([], None)
    assert dropped == [("affiliations", "alum"), ("alias", "no alias")]
    with site.runtime.writing(COMMAND) as work:
        lifecycle.extend(work, anna, str(in_days(site, 3)))


def test_someone_with_no_affiliation_signs_on_without_one(site, slapd):
    site.organisation(affiliations=["staff"])
    slapd.change(dn_of("anna"), employeeType="alum")
    sync(site, slapd.connect(site, attribute_map=MAP))
    wiki = site.service(requested={"eduPersonPrincipalName": True, "eduPersonScopedAffiliation": True})
    anna, bela = (
        wiki.receive(go_through(wiki.ask(site.visitor()), one, DIRECTORY_PASSWORD)) for one in ("anna", "bela")
    )
    assert ["eduPersonScopedAffiliation" in one.attributes for one in (anna, bela)] == [False, True]


def test_a_role_beyond_the_source_s_reach_holds_up_no_withdrawal_and_is_not_taken_over(site):
    pusher = Pusher(site)
    anna = pusher.send({"mail": "anna@example.org"}, affiliations=["student"])[0]
    museum = site.organisation("museum")
    with site.runtime.writing(COMMAND) as work:
        roles.grant(work, anna, Role.MANAGER, museum)
    anna = pusher.send({"mail": "new@example.org", "surname": "Other"}, affiliations=["alum"], is_active=False)[0]
    assert (anna.mail, anna.surname, anna.affiliations) == ("anna@example.org", "Minta", ["affiliate"])
    assert anna.suspended_at
    assert pusher.send(is_active=True)[0].suspended_at


@pytest.mark.parametrize(
    ("text", "language"),
    [
        *[("fr, en;q=0.8", "fr"), ("da;q=0.5, en-GB ; Q=0.9,,de;q=0.9", "en-GB"), ("*, hu;q=0.1", "hu")],
        *[("hu;q=0", ""), ("", ""), ("en;q=2", "en;q=2")],
    ],
)
def test_a_list_of_languages_gives_the_preferred_one(text, language):
    assert languages.preferred(text) == language
