import signal
import subprocess
import sys
from datetime import timedelta

import pytest

from tests.support.cohorts import add_cohort
from tests.support.plans import Desk, row
from tests.support.site import in_days
from vho.core.actors import COMMAND, JOB, Actor, Role
from vho.core.errors import InvalidInput, NotFound, Refusal
from vho.models.cohorts import Cohort
from vho.operations.jobs import imports
from vho.people.accounts import accounts
from vho.people.cohorts import cohorts
from vho.people.groups import groups
from vho.people.lifecycle import cohort_membership, lifecycle
from vho.people.lifecycle.details import Details
from vho.people.organisations import organisations
from vho.people.roles import roles
from vho.provisioning.entries import SourceType
from vho.provisioning.plans import apply, plans, questions
from vho.provisioning.plans.changes import Action
from vho.provisioning.plans.inviting import InvitationMethod
from vho.provisioning.sheets import uploads

OLD_HASH = "{SSHA}DkMTwBl+a/3DQTxCYEApdUtNXGgdUac3"


def manager(site):
    account = site.person("boss", given_name="Fő")
    with site.runtime.writing(COMMAND) as work:
        roles.grant(work, account, Role.MANAGER, organisations.find(work, "uni"))
        return Actor(name=account.principal_name, grants=roles.in_force(work, account))


@pytest.mark.postgres
def test_rows_match_on_username_external_id_or_address_and_the_same_file_changes_nothing(site):
    desk = Desk(site)
    file = [row(), row(), row("Béla", external_id="7"), row("Cili", mail="Cili@example.org")]
    file.append(row(username="Anna.Minta"))
    made = desk.changes(desk.apply(desk.draft(*file)))
    assert [c.username for c in made] == ["anna.minta2", "anna.minta3", "bela.minta", "cili.minta", "anna.minta"]
    before = site.rows("people")
    assert desk.actions(desk.apply(desk.draft(*file))) == ["unchanged"] * 5
    assert site.rows("people") == before

    renamed = [row(None, "Új", external_id="7"), row(None, "Új", mail="cili@EXAMPLE.org")]
    assert desk.actions(desk.apply(desk.draft(*renamed))) == ["update"] * 2
    assert [desk.person(name).name for name in ("bela.minta", "cili.minta")] == ["Béla Új", "Cili Új"]


def test_a_namesake_is_a_question_and_the_answer_is_remembered(site):
    desk, known = Desk(site), site.person("anna", surname="Minta")
    stranger = site.person("other", org="other", surname="Minta")
    plan_id = desk.draft(row(), row())
    assert [change.namesakes for change in desk.changes(plan_id)] == [(known.id,)] * 2
    with pytest.raises(Refusal, match="Answer the 2 questions"):
        desk.confirm(plan_id)
    with site.runtime.writing(COMMAND) as work:
        questions.answer(work, plan_id, 1, known.id)
        with pytest.raises(NotFound):
            questions.answer(work, plan_id, 2, stranger.id)
        with pytest.raises(Refusal, match="Another row"):
            questions.answer(work, plan_id, 2, known.id)
    questions.answer_all_new(site.runtime, COMMAND, plan_id)
    assert desk.actions(desk.apply(plan_id)) == ["unchanged", "create"]
    assert desk.actions(desk.draft(row(), row())) == ["unchanged"] * 2


@pytest.mark.postgres
def test_a_faulty_file_changes_nothing_and_names_each_cell(site):
    site.person("theirs", org="other")
    desk = Desk(site, actor=manager(site))
    before = site.rows("people")
    plan_id = desk.draft(
        row(username="twice"),
        row(username="TWICE"),
        row(username="theirs"),
        row("A\0\ud800", external_id="\0\ud800", alias="\0"),
        row(password_hash=OLD_HASH, legacy_value="x"),
        row(expires="2999-01-01", groups=["None"]),
        row("Fő", username="boss", mail="thief@example.org"),
    )
    found = desk.changes(plan_id)
    assert [sorted(change.errors) for change in found] == [
        *([], ["username"], ["username"], ["alias", "external_id", "given_name"]),
        *(["legacy_value", "password_hash"], ["expires", "groups"], ["mail"]),
    ]
    assert (found[2].person, found[2].errors["username"]) == (None, lifecycle.USERNAME_TAKEN)
    assert found[5].errors["expires"].into("hu") != str(found[5].errors["expires"])
    with pytest.raises(Refusal, match="6 faulty rows"):
        desk.confirm(plan_id)
    assert site.rows("people") == before
    assert OLD_HASH not in str(site.rows("plan_rows"))


@pytest.mark.postgres
def test_the_quota_refuses_a_file_whole_and_holds_while_it_is_applied(site):
    desk = Desk(site, quota=3)
    with pytest.raises(Refusal, match="room for 3 more, and this would add 4"):
        desk.confirm(desk.draft(*[row()] * 4))
    plan_id = desk.confirm(desk.draft(*[row()] * 3))
    site.person()
    apply.run(site.runtime, plan_id)
    assert desk.actions(plan_id) == ["create", "create", "skipped"]
    assert len(site.rows("people")) == 3


@pytest.mark.postgres
def test_what_happened_since_the_preview_is_not_overwritten_or_repeated(site):
    desk, anna = Desk(site), site.person()
    file = [row(username="anna"), row("Béla"), row("Cili", mail="cili@example.org"), row(username="dora")]
    first, second = desk.draft(*file), desk.draft(*file)
    with site.runtime.writing(COMMAND) as work:
        lifecycle.edit(work, anna, Details(surname="Közben"))
    assert desk.actions(desk.apply(first)) == ["skipped", "create", "create", "create"]
    assert desk.actions(desk.apply(second)) == ["skipped"] * 4
    assert (desk.person("anna").surname, len(site.rows("people"))) == ("Közben", 4)
    with pytest.raises(Refusal, match="confirmed already"):
        desk.confirm(first)


def test_no_verb_acts_on_a_directory_s_plan(site):
    desk = Desk(site, SourceType.DIRECTORY)
    plan_id = desk.draft(row(external_id="1"))
    for verb in (apply.confirm, plans.discard):
        with pytest.raises(NotFound), site.runtime.writing(COMMAND) as work:
            verb(work, plan_id)
    with pytest.raises(NotFound):
        questions.answer_all_new(site.runtime, COMMAND, plan_id)
    assert [plan.state for plan in site.rows("plans")] == ["draft"]
    desk.apply(plan_id)
    with pytest.raises(NotFound):
        apply.withdraw(site.runtime, COMMAND, plan_id)
    assert len(site.rows("people")) == 1


def test_confirming_needs_a_known_invitation_method_and_an_open_cohort(site):
    desk, cohort = Desk(site), add_cohort(site, "Spring")
    plan_id = desk.draft(row())
    with site.runtime.writing(COMMAND) as work:
        work.db.get_one(Cohort, cohort.id).starts_on = work.today - timedelta(days=2)
        work.db.get_one(Cohort, cohort.id).ends_on = work.today - timedelta(days=1)
    with pytest.raises(InvalidInput, match="way: Choose how"):
        desk.confirm(plan_id, way="pigeon")
    with pytest.raises(InvalidInput, match="cohort: That cohort has ended"):
        desk.confirm(plan_id, cohort_id=cohort.id)


@pytest.mark.parametrize("verb", [apply.confirm, plans.discard])
def test_the_uploaded_file_goes_with_its_draft(site, verb):
    plan_id, organisation = Desk(site).draft(row()), site.organisation()
    with site.runtime.writing(COMMAND) as work:
        uploads.link(work, uploads.keep(work, organisation, "people.csv", b"surname").id, plan_id, {})
        with pytest.raises(Refusal, match="larger than 20 MB"):
            uploads.keep(work, organisation, "large.csv", bytes(21 * 2**20))
    assert len(site.rows("uploads")) == 1
    with site.runtime.writing(COMMAND) as work:
        verb(work, plan_id)
    assert site.rows("uploads") == []


def test_the_confirmer_acts_with_the_roles_that_they_hold_now(site):
    desk = Desk(site, actor=manager(site))
    desk.apply(desk.draft(row()))
    assert desk.person("anna.minta").registered_by == desk.actor.name
    plan_id = desk.confirm(desk.draft(row("Béla")))
    with site.runtime.writing(COMMAND) as work:
        roles.revoke(work, accounts.find(work, "boss"), Role.MANAGER, organisations.find(work, "uni"))
    imports.apply_due(site.runtime)
    with site.runtime.reading(COMMAND) as work:
        assert "no longer has the role" in str(plans.obstacle(work, plans.find(work, plan_id)))
    assert len(site.rows("people")) == 2


@pytest.mark.postgres
def test_a_refused_verb_undoes_the_whole_row(site):
    desk = Desk(site, SourceType.SCIM, JOB)
    desk.apply(desk.draft(row(external_id="1")))
    with site.runtime.writing(COMMAND) as work:
        account = accounts.find(work, "anna.minta")
        accounts.lock(work, account).activated_at = work.now
        roles.grant(work, account, Role.OPERATOR, None)
    assert desk.actions(desk.apply(desk.draft(row("Új", external_id="1", is_active=False)))) == ["skipped"]
    assert desk.person("anna.minta").given_name == "Anna"


def test_migrated_people_are_active_and_keep_a_password_that_they_have(site):
    desk = Desk(site)
    file = [row(username="Anna", password_hash=OLD_HASH), row(username="bela", password_hash="{SASL}b@EXAMPLE.ORG")]
    desk.apply(desk.draft(*file))
    assert all(desk.person(name).is_migrated and desk.person(name).activated_at for name in ("anna", "bela"))
    assert desk.person("anna").legacy_value == "Anna"
    assert "DkMTw" not in str(site.rows("plan_rows"))
    with site.runtime.writing(COMMAND) as work:
        accounts.lock(work, accounts.find(work, "anna")).password_hash = "rehashed"
    assert desk.actions(desk.draft(*file)) == ["unchanged"] * 2
    assert list(desk.changes(desk.draft(row(username="cili", legacy_value="Anna")))[0].errors) == ["legacy_value"]


@pytest.mark.postgres
def test_a_directory_keeps_to_its_own_people_suspensions_and_groups(site):
    desk, _namesake = Desk(site, SourceType.DIRECTORY, JOB), site.person(surname="Minta")
    anna = row(mail="anna@example.org", username="anna", external_id="1", alias="Anna@uni.example", groups=["Staff"])
    bela = row("Béla", username="bela", external_id="2", alias="bela@uni.example")
    assert desk.actions(desk.apply(desk.draft(anna, bela, row("", "", external_id="3"))))[2] == "faulty"
    first, second = desk.person("anna.minta"), desk.person("bela")
    assert (first.alias, bool(first.activated_at)) == ("anna@uni.example", True)
    assert [first.directory_id] == [directory.id for directory in site.rows("directories")]

    desk.apply(desk.draft(gone=[first.id, second.id]))
    with site.runtime.writing(COMMAND) as work:
        uni = organisations.find(work, "uni")
        lifecycle.suspend(work, second)
        groups.join(work, groups.add(work, uni, "Choir"), first)
        roles.grant(work, first, Role.HELPDESK, uni)
    swapped = anna | row(mail="new@example.org", alias=bela["alias"], groups=[]), bela | {"alias": anna["alias"]}
    plan_id = desk.apply(desk.draft(*swapped))
    first, second = desk.person("anna.minta"), desk.person("bela")
    assert (first.alias, first.mail, first.suspended_at) == ("bela@uni.example", "anna@example.org", None)
    assert list(desk.changes(plan_id)[0].notes) == ["mail"]
    assert second.suspended_at
    assert second.alias == "anna@uni.example"
    with site.runtime.reading(COMMAND) as work:
        assert [group.name for group in groups.of_person(work, first)] == ["Choir"]


@pytest.mark.postgres
def test_withdrawal_erasure_and_the_purge_leave_no_data_in_plans(site, clock):
    desk, today = Desk(site), in_days(site, 0)
    with site.runtime.writing(COMMAND) as work:
        dates = {"starts": str(today + timedelta(9)), "ends": str(today + timedelta(30))}
        typed = cohorts.CohortDetails(name="Summer", sponsor_name="Fő Minta", sponsor_mail="fo@example.org", **dates)
        cohort = cohorts.add(work, organisations.find(work, "uni"), typed)
    with pytest.raises(Refusal, match="before this one starts"):
        desk.confirm(desk.draft(row(expires=str(today + timedelta(3)))), cohort_id=cohort.id)
    file = [row("Titkos", mail="titkos@example.org"), row("Titkos", "Másik"), row("Marad")]
    preview, plan_id = desk.draft(*file), desk.apply(desk.draft(*file), cohort_id=cohort.id)
    with site.runtime.writing(COMMAND) as work:
        stays = accounts.find(work, "marad.minta")
        accounts.lock(work, stays).activated_at = work.now
        assert (cohort_membership.cohort_of(work, stays).id, stays.expires_on) == (cohort.id, cohort.ends_on)
    assert apply.withdraw(site.runtime, COMMAND, plan_id) == 2
    assert "titkos" not in str([site.rows("plan_rows"), site.rows("people")]).lower()
    with pytest.raises(Refusal, match="has been deleted"):
        desk.confirm(preview)
    for days, left in ((0, 3), (1, 1), (60, 0)):
        clock.advance(days=days)
        imports.purge(site.runtime)
        assert len(site.rows("plans")) == left
    assert site.rows("plan_rows") == []


KILLED_WITHIN_A_BATCH = """
import os, signal, sys
from pathlib import Path
from sqlalchemy import event
from vho.operations import instance
from vho.provisioning.plans import apply

runtime, mails = instance.open_runtime(Path(sys.argv[1])), []

@event.listens_for(runtime.engine, "after_cursor_execute")
def die(connection, cursor, statement, *rest):
    if statement.startswith("INSERT INTO outbox"):
        mails.append(1)
        if len(mails) == 45:
            os.kill(os.getpid(), signal.SIGKILL)

apply.run(runtime, int(sys.argv[2]))
"""


@pytest.mark.postgres
def test_a_killed_import_resumes_by_itself_and_mails_nobody_twice(site, mail_server, clock, monkeypatch):
    desk = Desk(site)
    plan_id = desk.draft(*(row(mail=f"anna{number}@example.org") for number in range(60)))
    planned = [change.username for change in desk.changes(plan_id)]
    desk.confirm(plan_id, way=InvitationMethod.INVITATIONS)
    for name, value in mail_server.settings.items():
        monkeypatch.setenv(f"VHO_MAIL__{name.upper()}", str(value))
    killed = subprocess.run([sys.executable, "-c", KILLED_WITHIN_A_BATCH, site.runtime.home, str(plan_id)], check=False)
    assert killed.returncode == -signal.SIGKILL
    assert 0 < len(site.rows("people")) < 45
    clock.advance(minutes=5)
    imports.apply_due(site.runtime)
    assert [person.username for person in site.rows("people")] == planned
    assert [mail.recipient for mail in site.rows("outbox")] == [f"anna{number}@example.org" for number in range(60)]
    assert {change.action for change in desk.changes(plan_id)} == {Action.CREATE}


def test_namesakes_cost_the_same_number_of_statements_each(site):
    desk, spent = Desk(site, quota=10_000), []
    for surname, count in (("Kevés", 100), ("Sok", 1000)):
        with site.statements() as statements:
            desk.draft(*[row(surname=surname)] * count)
        spent.append(len(statements))
    assert spent[1] <= 10 * spent[0]
