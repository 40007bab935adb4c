"""A group takes a whole cohort, now and later."""

import pytest

from admin.web.listing import runs as run_pages
from tests.support.admin import appoint, sign_in_as
from tests.support.cohorts import add_cohort, enrol
from tests.support.jobs import run_jobs
from tests.support.site import at_once, in_days
from vho.core.actors import COMMAND, Actor, Grant, Role
from vho.core.errors import NotAllowed, NotFound
from vho.people.accounts import accounts
from vho.people.bulk import execution, runs, whole_cohort
from vho.people.cohorts import cohorts
from vho.people.groups import groups, queries
from vho.people.lifecycle import cohort_membership
from vho.people.mfa import policy as mfa_policy


@pytest.fixture
def cohort(site):
    cohort = add_cohort(site)
    for username in ("anna", "bela", "cili"):
        enrol(site, cohort, username, password=None)
    return cohort


@pytest.fixture
def group(site):
    return add_group(site)


@pytest.fixture
def open_page(site):
    appoint(site, "mara")
    mara = sign_in_as(site, "mara")
    return lambda path: mara.get(f"{site.url}/admin/{path}")


def add_group(site, org="uni"):
    organisation = site.organisation(org)
    with site.runtime.writing(COMMAND) as work:
        return groups.add(work, organisation, "Readers")


def members(site, group):
    with site.runtime.reading(COMMAND) as work:
        return {one.account.username: one.ends_on for one in queries.members(work, group)}


@pytest.mark.postgres
def test_a_cohort_is_taken_and_released(site, cohort, group, open_page):
    site.person("outsider")
    dora, until = enrol(site, cohort, "dora"), in_days(site, 5)
    with site.runtime.writing(COMMAND) as work:
        groups.join(work, group, dora, str(until))
    form = open_page(f"groups/{group.id}").follow("Add a whole cohort")
    assert "3 people would join now" in form.words
    assert form.submit().errors == {"cohort": "Choose a cohort."}
    assert "3 people have joined the group" in form.submit(cohort=cohort.id).words
    assert form.submit(cohort=cohort.id).heading == group.name
    enrol(site, cohort, "later")
    assert members(site, group) == {"dora": until, **dict.fromkeys(("anna", "bela", "cili", "later"))}

    page = open_page(f"groups/{group.id}").submit("remove", members=["anna"])
    assert "1 of them is not in the group" in page.words
    asked = page.follow("Add them").submit().follow(f"Remove {cohort.name}")
    assert "5 of its people stay in the group" in asked.words
    asked.submit()
    enrol(site, cohort, "last")
    assert set(members(site, group)) == {"anna", "bela", "cili", "dora", "later"}
    assert "does not take this cohort" in asked.visitor.get(asked.url).words
    assert [row.event for row in site.rows("audit")].count("cohort.changed") == 2


def test_a_large_cohort_joins_by_the_job_with_its_progress_shown(site, cohort, group, open_page, monkeypatch):
    monkeypatch.setattr(run_pages, "DONE_AT_ONCE", 1)
    monkeypatch.setattr(runs, "MOST_AT_ONCE", 2)
    progress = open_page(f"groups/{group.id}/cohorts/new").submit(cohort=cohort.id)
    assert progress.soup.select_one("progress")
    assert members(site, group) == {}
    run_jobs(site.runtime, "bulk")
    assert set(members(site, group)) == {"anna", "bela", "cili"}
    assert progress.visitor.get(progress.url).follow("Back to the group").heading == group.name


def test_whoever_leaves_the_cohort_stays_in_the_group_as_the_pages_say(site, cohort, group, open_page):
    form = open_page(f"groups/{group.id}/cohorts/new")
    for page in (form, form.submit(cohort=cohort.id)):
        assert "Whoever leaves the cohort stays in the group" in page.words
    other = add_cohort(site, "Summer school")
    with site.runtime.writing(COMMAND) as work:
        cohort_membership.dismiss(work, cohort, accounts.find(work, "anna"))
        cohort_membership.admit(work, other, accounts.find(work, "bela"))
        cohorts.remove(work, cohort)
    assert set(members(site, group)) == {"anna", "bela", "cili"}


def test_a_cohort_that_gets_a_group_and_new_dates_at_once_gets_both(site, cohort, group, open_page):
    offer = open_page(f"cohorts/{cohort.id}/edit").submit("Save", group_ids=[group.id], ends=str(in_days(site, 150)))
    assert offer.heading == "Move their dates too"
    assert "are being added to the new groups" in offer.words
    run_jobs(site.runtime, "bulk")
    assert set(members(site, group)) == {"anna", "bela", "cili"}


def test_a_group_that_is_ticked_on_the_cohorts_form_reaches_its_members(site, cohort, group, open_page):
    saved = open_page(f"cohorts/{cohort.id}/edit").submit("Save", group_ids=[group.id])
    assert "3 people have joined the group" in saved.words
    assert set(members(site, group)) == {"anna", "bela", "cili"}
    open_page(f"groups/{group.id}").submit("remove", members=["anna"])
    open_page(f"cohorts/{cohort.id}/edit").submit("Save", name="Renamed")
    assert set(members(site, group)) == {"bela", "cili"}


def test_a_cohorts_form_that_was_open_meanwhile_does_not_drop_the_group(site, cohort, group, open_page):
    form = open_page(f"cohorts/{cohort.id}/edit")
    open_page(f"groups/{group.id}/cohorts/new").submit(cohort=cohort.id)
    assert form.submit("Save", name="Renamed").status == 409
    assert len(site.rows("cohort_groups")) == 1


@pytest.mark.postgres
def test_two_managers_at_once_add_each_person_once(site, cohort, group):
    def take(_):
        with site.runtime.writing(COMMAND) as work:
            cohorts.add_group(work, cohort, group)
        with site.runtime.writing(COMMAND) as work:
            run_ids = whole_cohort.start(work, cohort.id, group.id)
        for run_id in run_ids:
            execution.carry_out(site.runtime, run_id)

    at_once(take, [1, 2])
    assert sum(run.done for run in site.rows("bulk_runs")) == 3


def test_only_a_manager_joins_a_cohort_and_a_group_of_one_organisation(site, cohort, group):
    foreign = add_group(site, "museum")
    desk = Actor(name="desk", grants=frozenset({Grant(Role.HELPDESK, cohort.organisation_id)}))
    for actor, chosen, refusal in ((COMMAND, foreign, NotFound), (desk, group, NotAllowed)):
        with pytest.raises(refusal), site.runtime.writing(actor) as work:
            cohorts.add_group(work, cohort, chosen)
    with pytest.raises(NotAllowed), site.runtime.writing(desk) as work:
        whole_cohort.start(work, cohort.id, group.id)
    with site.runtime.writing(COMMAND) as work:
        whole_cohort.start(work, cohort.id, foreign.id)
    run_jobs(site.runtime, "bulk")
    assert site.rows("memberships") == site.rows("cohort_groups") == []


def test_renaming_in_two_tabs_asks_before_it_overwrites(site, group, open_page):
    form = open_page(f"groups/{group.id}/rename")
    form.submit(name="First")
    refused = form.submit(name="Second")
    assert (refused.status, site.rows("groups")[0].name) == (409, "First")
    assert "First" in refused.soup.select_one("#meanwhile").text
    assert refused.submit().heading == "Second"


def test_deleting_a_group_says_what_goes_with_it_or_why_it_cannot(site, cohort, group, open_page):
    target = mfa_policy.RequirementTarget(site.organisation(), group)
    with site.runtime.writing(
        Actor(name="mara", grants=frozenset({Grant(Role.MANAGER, group.organisation_id)}))
    ) as work:
        cohorts.add_group(work, cohort, group)
        mfa_policy.require(work, target)
    words = open_page(f"groups/{group.id}/delete").words
    assert f"second factor ends. The cohort “{cohort.name}” loses this group." in words
    with site.runtime.writing(COMMAND) as work:
        mfa_policy.require(work, target)
    page = open_page(f"groups/{group.id}/delete")
    assert "only the operator can delete it" in page.words
    assert not page.soup.select("main form")
