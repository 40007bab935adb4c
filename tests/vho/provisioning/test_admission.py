"""An import's cohort and invitations reach the people who exist already."""

import pytest

from tests.support.cohorts import add_cohort, enrol, new_cohort
from tests.support.plans import Desk, row
from tests.support.site import in_days
from vho.core.actors import COMMAND, Actor, Role
from vho.people.accounts import accounts
from vho.people.activation import invitations, letters, links
from vho.people.lifecycle import cohort_membership, lifecycle
from vho.people.organisations import organisations
from vho.people.roles import roles
from vho.provisioning.plans import plans, summaries

CODE = {"niifPersonOrgID": ["A1"]}


def act(site, verb, username):
    with site.runtime.writing(COMMAND) as work:
        return verb(work, accounts.find(work, username))


def result(site, plan_id):
    with site.runtime.reading(COMMAND) as work:
        return summaries.result(work, plans.find(work, plan_id))


@pytest.mark.postgres
def test_known_people_join_and_an_account_in_use_loses_no_day(site):
    desk, cohort = Desk(site), new_cohort(site)
    enrol(site, add_cohort(site, "Last year"), "back")
    enrol(site, cohort, "dropout")
    for username, days in (("short", 20), ("long", 200), ("own", 20)):
        site.person(username, password=None, expires=str(in_days(site, days)))
        with site.runtime.writing(COMMAND) as work:
            accounts.lock(work, accounts.find(work, username)).activated_at = work.now
    site.person("unused", password=None)
    for username in ("back", "dropout"):
        act(site, lifecycle.end, username)
    expected = {"back": (10, 100), "dropout": (None, -1), "short": (None, 100), "long": (None, 200)}
    expected |= {"unused": (10, 100), "own": (None, 50)}
    file = [
        row(None, None, username=name, expires=str(in_days(site, 50)) if name == "own" else None) for name in expected
    ]
    before = desk.person("back")

    assert result(site, desk.apply(desk.draft(*file), cohort_id=cohort.id)).joined == 5
    for name, (starts, ends) in expected.items():
        account = desk.person(name)
        assert (account.starts_on, account.expires_on) == (starts and in_days(site, starts), in_days(site, ends)), name
        assert act(site, cohort_membership.cohort_of, name).id == cohort.id
    assert (desk.person("back").seed, desk.person("back").affiliations) == (before.seed, before.affiliations)
    assert desk.actions(desk.apply(desk.draft(*file), cohort_id=cohort.id)) == ["unchanged"] * 6


def test_a_cohort_lifts_no_suspension_and_extends_no_higher_administrator(site):
    cohort, boss = new_cohort(site), site.person("boss")
    site.person("banned", expires=str(in_days(site, 5)))
    act(site, lifecycle.suspend, "banned")
    operator = site.person("root", expires=str(in_days(site, 5)))
    with site.runtime.writing(COMMAND) as work:
        roles.grant(work, operator, Role.OPERATOR, None)
        roles.grant(work, boss, Role.MANAGER, organisations.find(work, "uni"))
        manager = Actor(name=boss.principal_name, grants=roles.in_force(work, boss))
    desk = Desk(site, actor=manager)
    plan_id = desk.draft(row(None, None, username="banned"), row(None, None, username="root"))
    assert desk.actions(desk.apply(plan_id, cohort_id=cohort.id)) == ["update", "skipped"]
    assert desk.person("banned").suspended_at
    assert (desk.person("root").expires_on, act(site, cohort_membership.cohort_of, "root")) == (in_days(site, 5), None)


def test_the_command_brings_a_returning_student_back_unless_told_not_to(vho, site):
    cohort = new_cohort(site)
    site.person("anna")
    act(site, lifecycle.end, "anna")

    def bring(*options):
        file = "given_name,surname,mail\nAnna,Példa,anna@example.org"
        return vho("user", "import", "-", "--org", "uni", "--cohort", cohort.name, *options, input=file).stdout

    assert "would join the cohort: 1" in bring("--dry-run")
    assert "0 updated, 1 unchanged" in bring("--only-new")
    assert site.rows("cohort_members") == []
    assert "1 updated, 0 unchanged.\nRegistered already, and joined the cohort: 1." in bring()
    assert site.rows("people")[0].expires_on == cohort.ends_on


@pytest.mark.parametrize("was_sent", [True, False])
@pytest.mark.parametrize(("way", "outcome"), [("invitations", "invited"), ("neither", "postponed")])
def test_a_corrected_address_voids_the_mailed_invitation(site, mail_server, was_sent, way, outcome):
    desk, bela = Desk(site), row("Béla", mail="bela@example.org")
    desk.apply(desk.draft(row(mail="wrong@example.org", attributes=CODE), bela), way="invitations")
    earlier = len(mail_server.collect(site.runtime)) if was_sent else 0
    plan_id = desk.apply(desk.draft(row(mail="right@example.org", attributes=CODE), bela), way=way)
    assert [link.mailed_to for link in site.rows("links")] == ["bela@example.org"] * was_sent
    assert result(site, plan_id).invitations == {outcome: 1}
    expected = ["bela@example.org"] * (not was_sent) + ["right@example.org"] * (outcome == "invited")
    assert (earlier, [mail.to for mail in mail_server.collect(site.runtime)]) == (2 * was_sent, expected)


@pytest.mark.parametrize(
    ("verb", "surname", "state"),
    [(letters.issue, "Minta", "printed"), (letters.issue, "Mintha", "waiting"), (links.issue, "Minta", "waiting")],
)
def test_a_letter_outlives_a_corrected_address_but_not_a_new_name_with_it(site, mail_server, verb, surname, state):
    desk = Desk(site)
    desk.apply(desk.draft(row(mail="anna@exampel.org", attributes=CODE)))
    act(site, verb, "anna.minta")
    desk.apply(desk.draft(row(surname=surname, mail="anna@example.org", attributes=CODE)), way="invitations")
    assert (act(site, invitations.of, "anna.minta").state, len(site.rows("links"))) == (state, state == "printed")


def test_the_command_counts_who_was_invited(mail_server, vho, site):
    site.organisation()
    said = vho("user", "import", "-", "--org", "uni", "--invite", input="surname,mail\nNagy,\nKiss,k@example.org")
    assert "Invited by e-mail: 1.\nNot invited: no e-mail address: 1." in said.stdout
    said = vho("user", "import", "-", "--org", "uni", "--invite", input="surname\nTóth")
    assert "Not invited: no e-mail address: 1.\nNo mail was sent." in said.stdout


def test_a_cohort_gives_the_affiliation_where_the_default_is_not_allowed(vho, site):
    cohort = new_cohort(site)
    with site.runtime.writing(COMMAND) as work:
        organisations.find(work, "uni").affiliations = ["member", "student"]
    bring = "user", "import", "-", "--org", "uni"
    for options in [], ["--dry-run"]:
        assert "Choose a cohort, or add" in vho(*bring, *options, input="surname\nMinta", status=1).stderr
    assert "1 created" in vho(*bring, "--cohort", cohort.name, input="surname\nMinta").stdout
    assert Desk(site).person("minta").affiliations == ["member", "student"]


def test_an_account_that_moved_in_without_a_password_is_not_said_to_have_one(site):
    desk = Desk(site)
    assert result(site, desk.apply(desk.draft(row(username="a.m", legacy_value="a")))).invitations == {
        "lacks_password": 1
    }
