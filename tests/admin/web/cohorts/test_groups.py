"""A group takes a whole cohort, now and later."""

import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.cohorts import add_cohort, enrol
from tests.support.site import at_once, in_days
from vho.core.actors import COMMAND, Actor, Grant, Role
from vho.core.errors import NotAllowed, NotFound
from vho.people.cohorts import cohort_groups, cohorts
from vho.people.groups import groups, queries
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
def test_a_cohort_is_taken_in_batches_and_released(site, cohort, group, open_page, monkeypatch):
    monkeypatch.setattr(queries, "MOST_AT_ONCE", 2)
    site.person("outsider")
    dora, until = enrol(site, cohort, "dora"), in_days(site, 5)
    with site.runtime.writing(COMMAND) as work:
        groups.join(work, group, dora, str(until))
    form = open_page(f"groups/{group.id}").follow("Add a whole cohort")
    assert "3 people would join now" in form.words
    assert form.submit().errors == {"cohort": "Choose a cohort."}
    assert "3 members are added" in form.submit(cohort=cohort.id).words
    assert "0 members are added" in form.submit(cohort=cohort.id).words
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


def test_a_group_that_is_ticked_on_the_cohorts_form_reaches_its_members(site, cohort, group, open_page):
    saved = open_page(f"cohorts/{cohort.id}/edit").submit("Save", group_ids=[group.id])
    assert "its people are in the groups that you added" in saved.words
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
        return cohort_groups.fill(site.runtime, COMMAND, cohort.id, group.id)

    assert sum(at_once(take, [1, 2])) == 3


def test_only_a_manager_joins_a_cohort_and_a_group_of_one_organisation(site, cohort, group):
    foreign = add_group(site, "museum")
    desk = Actor(name="desk", grants=frozenset({Grant(Role.HELPDESK, cohort.organisation_id)}))
    for actor, chosen, refusal in ((COMMAND, foreign, NotFound), (desk, group, NotAllowed)):
        with pytest.raises(refusal), site.runtime.writing(actor) as work:
            cohorts.add_group(work, cohort, chosen)
        with pytest.raises(refusal):
            cohort_groups.fill(site.runtime, actor, cohort.id, chosen.id)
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
