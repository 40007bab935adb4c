"""eduPersonAssurance, as a service receives it."""

import json

import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.site import PASSWORD, go_through
from tests.support.slapd import DIRECTORY_PASSWORD
from vho.attributes import assurance
from vho.core.actors import COMMAND
from vho.people.accounts import accounts
from vho.people.assurance import email_trust
from vho.people.credentials import credentials, passwords
from vho.people.lifecycle import migration, test_accounts
from vho.provisioning.directory import sync

ALWAYS = {"", "/version/2"}
UNIQUE = {"/ID/unique", "/ID/eppn-unique-no-reassign"}
LOW = {"/IAP/low"}
MEDIUM = LOW | {"/IAP/medium"}
HIGH = MEDIUM | {"/IAP/high"}
MONTH = {"/ATP/ePA-1m"}
DAY = MONTH | {"/ATP/ePA-1d"}
CAPPUCCINO = {"/profile/cappuccino"}
ESPRESSO = CAPPUCCINO | {"/profile/espresso"}


def short(values):
    return {value.removeprefix("https://refeds.org/assurance") for value in values}


@pytest.fixture
def wiki(site):
    return site.service(requested={"eduPersonAssurance": True, "eduPersonPrincipalName": True})


@pytest.fixture
def told(site, wiki):
    visitor = site.visitor()
    return lambda: short(wiki.sign_on(visitor).attributes.get("eduPersonAssurance", ()))


def check(vho, method="in-person", username="anna", by="Cecil Clerk", **options):
    return vho("proofing", "record", username, "--method", method, "--note", "Passport", "--by", by, **options)


def shown(vho, username="anna"):
    return json.loads(vho("proofing", "show", username, "--json").stdout)


@pytest.mark.postgres
def test_the_values_follow_the_facts_within_the_limits(site, vho, wiki, told):
    anna = site.person(affiliations=["student"])
    vho("rule", "add", "add", "eduPersonAssurance", "--value", assurance.HIGH, "--service", wiki.entity_id)
    vho("user", "set", "anna", "--attribute", f"eduPersonAssurance={assurance.HIGH}", status=1)
    assert told() == ALWAYS | UNIQUE
    assert "may not claim identity checks" in check(vho, status=1).output
    vho("org", "set", "uni", "--highest-proofing", "medium")
    assert told() == ALWAYS | UNIQUE
    with site.runtime.writing(COMMAND) as work:
        email_trust.unchecked_mark_verified(work, anna, anna.mail)
    assert told() == ALWAYS | UNIQUE | LOW
    assert "ways that the organisation may use" in check(vho, "confirmed", status=1).output
    assert "own identity" in check(vho, by="Anna", status=1).output
    check(vho)
    assert told() == ALWAYS | UNIQUE | MEDIUM
    vho("org", "set", "uni", "--manual-freshness", "month", "--directory-freshness", "day")
    assert told() == ALWAYS | UNIQUE | MEDIUM | MONTH | CAPPUCCINO
    vho("org", "set", "uni", "--highest-proofing", "high", "--manual-freshness", "day")
    check(vho, "confirmed")

    consent = wiki.ask(site.visitor()).submit(username="anna", password=PASSWORD)
    assert all(meaning.into("en") in consent.words for meaning in assurance.MEANINGS.values())
    assert "refeds.org" not in consent.words
    assert told() == ALWAYS | UNIQUE | HIGH | DAY | ESPRESSO
    vho("org", "set", "uni", "--no-unique-ids")
    assert told() == ALWAYS | HIGH | DAY
    vho("org", "set", "uni", "--unique-ids", "--highest-proofing", "low")
    assert told() == ALWAYS | UNIQUE | LOW | DAY
    with site.runtime.writing(COMMAND) as work:
        test_accounts.mark(work, accounts.find(work, "anna"), "Tess Tester", [wiki.entity_id])
    assert told() == set()


def test_a_move_brings_the_new_limits_and_revives_no_distrusted_check(site, vho, told):
    site.organisation(highest_proofing="high", manual_freshness="day")
    site.organisation("museum", highest_proofing="medium")
    site.person(affiliations=["affiliate"])
    check(vho, "confirmed")
    assert told() == ALWAYS | UNIQUE | HIGH | ESPRESSO
    vho("org", "move", "anna", "--to", "museum")
    assert told() == ALWAYS | UNIQUE | MEDIUM | CAPPUCCINO
    vho("org", "move", "anna", "--to", "uni")
    assert told() == ALWAYS | UNIQUE


def test_a_check_holds_for_one_name_and_one_holder(site, vho, told):
    site.organisation(highest_proofing="medium")
    site.person()
    earlier = site.link()
    check(vho)
    assert not site.visitor().get(earlier).soup.select("input[type=password]")
    vho("user", "set", "anna", "--display-name", "Someone Else")
    assert told() == ALWAYS | UNIQUE

    def as_operator(verb):
        with site.runtime.writing(COMMAND) as work:
            verb(work, accounts.find(work, "anna"), passwords.hash_of(work.settings, PASSWORD))

    def import_password(work, account, password):
        migration.migrate(work, account, password_hash=password, legacy_value=None)

    for cause, change in {
        "link shown": site.link,
        "address changed": lambda: vho("user", "set", "anna", "--mail", "other@example.org"),
        "password set": lambda: as_operator(credentials.set_password),
        "password imported": lambda: as_operator(import_password),
        "by hand": lambda: vho("proofing", "withdraw", "anna"),
    }.items():
        check(vho)
        assert told() >= MEDIUM
        change()
        assert told() == ALWAYS | UNIQUE, cause
        assert [row for row in site.rows("audit") if row.event == "proofing.withdrawn"][-1].details == {"cause": cause}


def test_freshness_follows_the_last_good_sync(site, vho, wiki, slapd, clock):
    site.organisation(mail_domains=["example.org"], directory_freshness="day", manual_freshness="day")
    directory = slapd.connect(site, org="uni", affiliations=["member"])

    def freshness():
        page = go_through(wiki.ask(site.visitor()), "anna@example.org", DIRECTORY_PASSWORD)
        return short(wiki.receive(page).attributes["eduPersonAssurance"]) & DAY

    sync.sync(site.runtime, COMMAND, directory.id)
    clock.advance(days=1)
    assert freshness() == DAY
    clock.advance(seconds=1)
    assert freshness() == MONTH
    sync.sync(site.runtime, COMMAND, directory.id)
    assert freshness() == DAY
    vho("org", "set", "uni", "--directory-freshness", "none")
    assert freshness() == set()


def test_a_manager_records_a_check_of_anyone_but_themselves_and_the_stronger(site, vho, told):
    site.organisation(highest_proofing="medium")
    site.person()
    site.person("newcomer", password=None)
    for username, role in (("mia", "manager"), ("otto", "operator"), ("hedy", "helpdesk")):
        appoint(site, username, role)
    mia, hedy = sign_in_as(site, "mia"), sign_in_as(site, "hedy")
    address = f"{site.url}/admin/people/{{}}/identity".format
    form, good = mia.get(address("anna")), {"method": "video", "note": "<b>Passport</b>", "checked": "yes"}
    assert form.submit(note="").errors.keys() == {"method", "note", "checked"}
    assert form.submit(**good | {"method": "confirmed", "note": "a\0"}).errors.keys() == {"method", "note"}
    assert form.submit(**good, version="9" * 5000).errors.keys() == {"checked"}
    for visitor, username in ((mia, "mia"), (mia, "otto"), (mia, "newcomer"), (hedy, "anna")):
        assert not visitor.get(address(username)).soup.select("input[name=method]")
        token = visitor.get(address(username)).form_fields["csrf_token"]
        fields = good | {"csrf_token": token, "version": form.form_fields["version"]}
        assert visitor.post(address(username), fields).status >= 400
        assert shown(vho, username)["method"] is None

    vho("user", "set", "anna", "--surname", "Minta")
    stale = form.submit(**good)
    assert "changed while this page was open" in stale.errors["checked"]
    page = stale.submit(checked="yes")
    assert "<b>Passport</b>" in page.words
    assert told() == ALWAYS | UNIQUE | MEDIUM | CAPPUCCINO
    own = go_through(site.visitor().get(f"{site.url}/account"))
    held = json.loads(own.submit("Download your data").text)["account"]
    assert (held["proofing_method"], held["proofed_name"]) == ("video", "Minta, Anna")
    assert (held["proofed_by"], held["proofed_at"]) == ("mia@vho.example.org", site.runtime.clock().isoformat())
    assert "None is recorded" in page.follow("Withdraw the check").submit().words
    assert told() == ALWAYS | UNIQUE

    limits = sign_in_as(site, "otto").get(f"{site.url}/admin/organisations/uni/limits")
    assert limits.submit(highest_proofing="total").errors.keys() == {"highest_proofing"}
    assert "Within 31 days" in limits.submit(manual_freshness="month", claims_unique_ids=None).words
    assert told() == ALWAYS
