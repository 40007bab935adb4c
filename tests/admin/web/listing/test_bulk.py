"""Bulk actions: the preview, the run and the report, also the second time and after a crash."""

from itertools import count

import pytest
from sqlalchemy import update

from admin.web.listing import bulk
from admin.web.listing import runs as run_pages
from tests.support.admin import appoint, sign_in_as
from tests.support.cohorts import add_cohort, enrol
from tests.support.jobs import run_jobs, time_has_passed
from tests.support.people_list import crowd
from tests.support.site import at_once, in_days
from tests.support.visitor import words_of
from vho.core.actors import COMMAND
from vho.models.bulk import BulkRun
from vho.operations.jobs import bulk_actions
from vho.people.accounts import accounts
from vho.people.activation import letters
from vho.people.bulk import actions, execution
from vho.people.groups import groups
from vho.people.lifecycle import lifecycle, transfer
from vho.people.organisations import organisations
from vho.provisioning.directory import sync


def everyone(site, visitor, action, query=""):
    return visitor.get(f"{site.url}/admin/people?{query}").submit("Continue", action=action, whom="all")


def left_out(page):
    return {row.select(".hint")[0].text: row.select(".hint")[1].text for row in page.soup.select("li:has(.value.hint)")}


def codes(page):
    return [code.text for code in page.soup.select(".letter code")]


def works(site, code):
    with site.runtime.writing() as work:
        return isinstance(letters.redeem(work, code), str)


def before_call(monkeypatch, number, interfere):
    """Calls `interfere` just before that many people have had their turn."""
    calls, apply = count(1), actions.apply
    monkeypatch.setattr(actions, "apply", lambda *given: interfere() if next(calls) == number else apply(*given))


def crash():
    raise OSError("The worker is killed.")


@pytest.fixture
def long_run(site, manager, monkeypatch):
    """The progress page of 30 suspensions, which wait for the job."""
    crowd(site, range(30))
    monkeypatch.setattr(run_pages, "DONE_AT_ONCE", 10)
    return everyone(site, manager, "suspend", "q=guest").submit("Suspend 30 accounts")


@pytest.mark.postgres
def test_the_preview_is_true_across_organisations_roles_and_ones_own_account(site, vho, stored):
    site.organisation("museum", longest_months=2, default_months=1, affiliations=["affiliate"])
    appoint(site, "mara", expires=str(in_days(site, 5)))
    appoint(site, "olga", "operator", expires=str(in_days(site, 5)))
    for username, org in {"anna": "uni", "muse": "museum", "zoli": "zoo"}.items():
        site.person(username, org, expires=str(in_days(site, 5)))
    vho("admin", "grant", "mara", "--role", "manager", "--org", "museum")
    vho("admin", "grant", "mara", "--role", "helpdesk", "--org", "zoo")
    cohort, organisation, manager = add_cohort(site), site.organisation(), sign_in_as(site, "mara")
    with site.runtime.writing(COMMAND) as work:
        group = groups.add(work, organisation, "Library")

    def do(action, button, **answers):
        preview = everyone(site, manager, action)
        preview = preview.submit(**answers) if answers else preview
        report = preview.submit(button)
        assert (report.heading, left_out(report)) == ("Done, but not for everyone", left_out(preview))
        return left_out(report)

    reasons = do("extend", "Extend 2 accounts", until=in_days(site, 100))
    assert {name: reason[:14] for name, reason in reasons.items()} == {
        "olga": "This person is",
        "muse": "Their organisa",
        "zoli": "Your role in t",
    }
    assert [stored(name).expires_on for name in ("anna", "muse")] == [in_days(site, 100), in_days(site, 5)]
    assert do("affiliate", "Change 2 accounts", affiliations=["student"]).keys() == reasons.keys()
    assert [stored(name).affiliations for name in ("anna", "muse")] == [["member", "student"], ["affiliate"]]
    assert do("admit", "Add 2 people", to_cohort=cohort.id)["muse"] == "Belongs to another organisation."
    assert (stored("anna").expires_on, len(site.rows("cohort_members"))) == (cohort.ends_on, 2)
    assert set(do("join", "Add 3 people", to_group=group.id, until=in_days(site, 9))) == {"muse", "zoli"}
    assert [row.ends_on for row in site.rows("memberships")] == [in_days(site, 9)] * 3
    assert do("dismiss", "Take out 2 people")["muse"] == "In no cohort."
    assert do("end", "End 2 accounts")["mara"] == "This is your own account."
    assert "does not allow this" in manager.get(f"{site.url}/admin/bulk?action=end&whom=all&org=zoo").words


def test_a_faulty_answer_is_asked_again_with_the_same_people(site, manager, stored):
    anna, foreign = site.person("anna"), add_cohort(site, "Titkos", "museum")
    cohort, organisation = add_cohort(site, days=300), site.organisation()
    with site.runtime.writing(COMMAND) as work:
        groups.add(work, organisation, "Library")
    page = manager.get(f"{site.url}/admin/people")
    for action, answers, errors in [
        ("affiliate", {"affiliations": None}, ["affiliations"]),
        ("affiliate", {"affiliations": ["student", "king"]}, ["affiliations"]),
        ("join", {"to_group": "", "until": "2001-01-01"}, ["to_group", "until"]),
        ("admit", {"to_cohort": foreign.id}, ["to_cohort"]),
    ]:
        question = page.submit("Continue", action=action, person=[anna.id]).submit(**answers)
        assert (list(question.errors), "You have chosen 1 person" in question.words) == (errors, True)
    preview = question.submit(to_cohort=cohort.id).follow("Change this").submit(extend=None)
    assert "1 person has joined" in preview.submit("Add 1 person").words
    assert stored("anna").expires_on == anna.expires_on


def test_only_the_people_of_the_preview_are_changed(site, manager, stored, monkeypatch):
    site.person("anna")
    bela = site.person("bela")
    with site.runtime.writing(COMMAND) as work:
        lifecycle.suspend(work, bela)
    preview = everyone(site, manager, "suspend")
    site.person("late")
    with site.runtime.writing(COMMAND) as work:
        lifecycle.resume(work, bela)
    assert left_out(preview.submit("Suspend 1 account"))["bela"] == "Was left out in the preview."
    assert [bool(stored(name).suspended_at) for name in ("anna", "bela", "late")] == [True, False, False]
    monkeypatch.setattr(bulk, "MOST_AT_ONCE", 3)
    assert "at most 3 people" in everyone(site, manager, "end").words


def test_a_second_tap_starts_no_second_run_and_a_lost_role_starts_none(site, manager, vho, monkeypatch):
    crowd(site, range(3))
    monkeypatch.setattr(run_pages, "DONE_AT_ONCE", 0)
    ending, suspending = (everyone(site, manager, action) for action in ("end", "suspend"))
    _method, url, fields = suspending.filled("Suspend 3 accounts")
    first, second = at_once(lambda browser: browser.post(url, fields), [manager.twin(), manager.twin()])
    assert (first.url, "0 of 3 done" in first.words) == (second.url, True)
    vho("admin", "grant", "mara", "--role", "helpdesk", "--org", "uni")
    vho("admin", "revoke", "mara", "--role", "manager", "--org", "uni")
    assert (ending.submit("End 3 accounts").status, len(site.rows("bulk_runs"))) == (403, 1)


def test_a_working_invitation_is_replaced_only_on_request_and_only_once(site, mail_server, clock):
    appoint(site, "hedi", "helpdesk")
    site.person("anna", password=None)
    desk = sign_in_as(site, "hedi")
    everyone(site, desk, "invite", "q=anna").submit("Send 1 invitation")
    [first] = mail_server.collect(site.runtime)
    after_back = everyone(site, desk, "invite", "q=anna")
    assert not after_back.soup.select("main form")
    replacing = after_back.follow("Replace their invitations too")
    clock.advance(seconds=30)
    replacing.submit("Send 1 invitation")
    [second] = mail_server.collect(site.runtime)
    assert left_out(replacing.submit("Send 1 invitation")) == {"anna": "Has just been invited."}
    assert [site.visitor().get(mail.link).status for mail in (first, second)] == [404, 200]


def test_the_preview_warns_of_letters_that_would_lapse_before_the_first_day(site, manager):
    for username, days in {"near": 60, "far": 350}.items():
        site.person(username, password=None, starts=str(in_days(site, days)), expires=str(in_days(site, 360)))
    preview = everyone(site, manager, "letters")
    assert "For 1 of them the first day is so far ahead" in preview.words
    assert preview.submit("Make the letters").words.count("You can activate the account now") == 2


@pytest.mark.postgres
def test_a_long_run_shows_its_progress_and_goes_on_after_a_crash(site, manager, long_run, monkeypatch, audited, clock):
    assert ("0 of 30 done" in long_run.words, long_run.headers["Refresh"]) == (True, "2")
    before_call(monkeypatch, 28, crash)
    with pytest.raises(OSError, match="killed"):
        bulk_actions.run_due(site.runtime)
    assert "25 of 30 done" in manager.get(f"{site.url}/admin/people").follow("Suspend the accounts").words
    assert sum(bool(row.suspended_at) for row in site.rows("people")) == 25
    at_once(bulk_actions.run_due, [site.runtime] * 2)
    report = manager.get(long_run.url)
    assert (report.heading, "Refresh" in report.headers) == ("Done for everyone", False)
    assert "30 accounts are suspended" in report.words
    assert [row.actor.partition("@")[0] for row in audited() if row.event == "person.suspended"] == ["mara"] * 30
    clock.advance(days=7, seconds=1)
    time_has_passed(site.runtime)
    run_jobs(site.runtime, "housekeeping")
    assert site.rows("bulk_runs") == site.rows("bulk_rows") == []


def test_a_run_can_be_stopped_and_its_report_names_nobody_erased_or_moved_away(site, long_run, vho):
    site.organisation("museum")
    vho("user", "delete", "guest000", "--yes")
    with site.runtime.writing(COMMAND) as work:
        transfer.move(work, accounts.find(work, "guest001"), organisations.find(work, "museum"))
    report = long_run.submit("Stop, and skip the rest")
    run_jobs(site.runtime, "bulk")
    assert (report.heading, len(left_out(report))) == ("Nobody was changed", 28)
    assert "2 people were deleted or moved away" in report.words
    assert not any(row.suspended_at for row in site.rows("people"))


def test_a_run_ends_with_the_role_of_whoever_confirmed_it(site, long_run, operator, vho):
    vho("admin", "revoke", "mara", "--role", "manager", "--org", "uni")
    run_jobs(site.runtime, "bulk")
    assert set(left_out(operator.get(long_run.url)).values()) == {
        "Whoever confirmed the action no longer has the role for it."
    }
    assert not any(row.suspended_at for row in site.rows("people"))


def test_a_run_whose_organisation_is_gone_is_not_shown_to_other_managers(site, long_run, operator):
    appoint(site, "mona", org="museum")
    stranger = sign_in_as(site, "mona")
    assert stranger.get(long_run.url).status == 404
    with site.runtime.writing() as work:
        work.execute(update(BulkRun).values(organisations=["closed"]))
    assert (stranger.get(long_run.url).status, operator.get(long_run.url).status) == (404, 200)


def test_a_relationship_that_the_next_sync_would_undo_is_not_set(site, manager, slapd):
    directory = slapd.connect(site)
    sync.sync(site.runtime, COMMAND, directory.id)
    preview = everyone(site, manager, "affiliate").submit(affiliations=["faculty"])
    preview.submit()
    changed = [row.username for row in site.rows("people") if "faculty" in row.affiliations]
    sync.sync(site.runtime, COMMAND, directory.id)
    assert [row.username for row in site.rows("people") if "faculty" in row.affiliations] == changed == ["mara"]
    assert set(left_out(preview).values()) == {"Their relationship comes from the directory. Change it there."}


def test_a_group_that_is_deleted_before_the_run_is_reported(site, manager, monkeypatch):
    monkeypatch.setattr(run_pages, "DONE_AT_ONCE", 0)
    organisation = site.organisation()
    with site.runtime.writing(COMMAND) as work:
        group = groups.add(work, organisation, "Library")
    progress = everyone(site, manager, "join").submit(to_group=group.id).submit("Add 1 person")
    with site.runtime.writing(COMMAND) as work:
        groups.remove(work, group)
    run_jobs(site.runtime, "bulk")
    assert left_out(manager.get(progress.url)) == {"mara": "There is no such group."}


@pytest.mark.postgres
def test_letters_come_in_parts_and_those_lost_in_a_crash_are_made_again(site, manager, monkeypatch, clock):
    crowd(site, range(32))
    monkeypatch.setattr(execution, "LETTERS_AT_ONCE", 30)
    before_call(monkeypatch, 28, crash)
    assert everyone(site, manager, "letters", "sort=-name").submit("Make the letters").status == 500
    run_jobs(site.runtime, "bulk")
    assert len(site.rows("links")) == 25
    clock.advance(minutes=1)
    newer = site.link("guest031")

    progress = manager.get(f"{site.url}/admin/people").follow("Print activation letters")
    first = progress.submit("Make the next letters")
    assert "2 people are still waiting" in first.words
    second = first.submit("Make the next letters")
    printed = [words_of(sheet.dd) for page in (first, second) for sheet in page.soup("article")]
    assert printed == [f"guest{number:03}" for number in range(30, -1, -1)]
    assert "Guest: Has just been invited" in second.words
    again = first.submit("Make the next letters")
    assert (codes(again), "31 letters are made" in again.words) == ([], True)
    assert all(works(site, code) for code in codes(first) + codes(second))
    assert site.visitor().get(newer).status == 200


def test_of_two_windows_that_print_one_run_only_the_later_shows_letters(site, manager, monkeypatch):
    cohort, later = add_cohort(site), []
    enrol(site, cohort, "anna", password=None)
    batches = execution.batching.of

    def overtaken(runtime, items):
        yield from batches(runtime, items)
        if items:
            monkeypatch.undo()
            later.extend(execution.print_next(runtime, COMMAND, site.rows("bulk_runs")[0].id))

    monkeypatch.setattr(execution.batching, "of", overtaken)
    page = everyone(site, manager, "letters").submit("Make the letters")
    assert (codes(page), "another window" in page.words) == ([], True)
    assert [works(site, letter.code) for letter in later] == [True]
