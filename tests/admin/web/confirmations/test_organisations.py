"""Suspending and closing an organisation, and its name and scope."""

import pytest
from sqlalchemy import update

from tests.support.admin import appoint, sign_in_as
from tests.support.confirmations import further, make_token, obstacle, works
from tests.support.feeds import publish
from tests.support.home import Home
from tests.support.site import at_once, in_days
from vho.core.actors import COMMAND, Actor
from vho.core.errors import InvalidInput, Refusal
from vho.core.i18n import spell_date
from vho.models.people import Organisation
from vho.people.lifecycle import closure
from vho.people.organisations import organisations
from vho.people.organisations.organisations import Profile
from vho.provisioning.directory import sync


def test_a_suspension_names_the_operator_and_the_outside_manager_whom_it_locks_out(site, manager, operator, vho):
    appoint(site, "otto", "operator", "museum")
    vho("admin", "grant", "mara", "--role", "manager", "--org", "museum")
    vho("admin", "revoke", "mara", "--role", "manager", "--org", "uni")
    token = make_token(site, sign_in_as(site, "otto"))
    page = operator.get(f"{site.url}/admin/organisations/museum/suspend")
    assert further(page) == [
        "Otto Admin (otto) is locked out of this role: Operator",
        "Mara Admin (mara) is locked out of this role: Manager, Example museum",
        "The SCIM token “Entra” (Example uni) stops working.",
    ]
    assert vho("org", "suspend", "museum", "--dry-run").stdout.splitlines()[1:] == further(page)
    assert manager.get(f"{site.url}/admin").status == 200

    page.submit()
    assert not works(site, token)
    refused = manager.get(f"{site.url}/admin")
    assert (refused.status, refused.heading) == (403, "Your organisation is suspended")
    assert "suspended Example museum" in refused.words
    assert "no role" not in refused.words
    assert "Suspended on" in obstacle(operator.get(page.url))

    resumption = operator.get(page.url.replace("suspend", "resume"))
    resumption.submit()
    assert (manager.get(f"{site.url}/admin").status, works(site, token)) == (200, True)
    assert "not suspended" in obstacle(operator.get(resumption.url))


def test_a_federated_manager_is_told_of_the_suspension(site, vho):
    site.organisation()
    publish(site.runtime, (home := Home(site)).metadata())
    vho("admin", "map", "urn:example:a", "--idp", home.entity_id, "--role", "manager", "--org", "uni")
    vho("org", "suspend", "uni")
    told = {"eduPersonPrincipalName": f"rita@{home.scope}", "eduPersonEntitlement": "urn:example:a"}
    assert home.sign_in(site.visitor(), told).heading == "Your organisation is suspended"
    assert "you have no role here" in home.sign_in(site.visitor()).words


def test_the_command_says_when_it_locks_out_the_last_operator(site, vho):
    appoint(site, "olga", "operator")
    for more in (["--dry-run"], []):
        assert "No operator is left" in vho("org", "suspend", "uni", *more).stdout


@pytest.mark.postgres
def test_two_operators_cannot_suspend_each_others_organisation_at_once(site):
    appoint(site, "olga", "operator", "uni")
    appoint(site, "otto", "operator", "museum")

    def suspend(slug):
        with site.runtime.writing(Actor(name="the other", grants=COMMAND.grants)) as work:
            closure.suspend(work, organisations.find(work, slug))

    (refusal,) = [one for one in at_once(suspend, ["uni", "museum"]) if isinstance(one, Refusal)]
    assert "last operator" in str(refusal)


def test_closing_counts_who_can_be_moved_out_and_that_holds(site, slapd, vho, stored):
    directory = slapd.connect(site)
    sync.sync(site.runtime, COMMAND, directory.id)
    site.person("dora")
    appoint(site, "olga", "operator", "museum")
    vho("admin", "grant", "dora", "--role", "helpdesk", "--org", "museum")
    vho("admin", "grant", "bela", "--role", "manager", "--org", "uni")
    operator = sign_in_as(site, "olga")
    assert "Bela" in operator.get(f"{site.url}/admin/directories/{directory.id}/remove").words.replace("é", "e")
    page = operator.get(f"{site.url}/admin/organisations/uni/close")
    fate = [line.text for line in page.soup.select("#fate li")]
    assert spell_date(in_days(site, site.runtime.settings.accounts.grace_days), "en") in fate[0]
    starts = ("Until then 1 person can be moved", "3 people sign in through a directory", "1 account is not erased")
    assert [line.startswith(start) for line, start in zip(fate[1:], starts, strict=True)] == [True] * 3
    assert vho("org", "close", "uni", "--dry-run").stdout.splitlines()[1:] == fate + further(page)

    closed = page.submit(confirmation="uni")
    move = f"{site.url}/admin/people/anna/move"
    for url in (move, f"{move}?to=museum"):
        assert "cannot move" in obstacle(operator.get(url))
    listed = closed.follow("Directories").follow(directory.name)
    assert "are not synced" in listed.words
    assert "Sync now" not in listed.words
    for path in ("accept", "groups"):
        assert "are not synced" in operator.get(f"{listed.url}/{path}").words
    listed.follow("Remove").submit("Remove the directory")
    plan = operator.get(f"{move}?to=museum")
    assert "Extend it afterwards" in plan.words
    plan.submit("Move the person")
    assert stored("anna").organisation_slug == "museum"


def test_an_emptied_scope_is_refused_by_the_page_and_explained_by_the_command(site, operator, vho):
    site.organisation("museum", scope="museum.vho.example.org")
    form = operator.get(f"{site.url}/admin/organisations/museum/limits")
    assert "It is museum.vho.example.org now" in form.submit(scope=" ").errors["scope"]
    assert site.rows("organisations")[-1].scope == "museum.vho.example.org"
    assert "get the instance's scope, vho.example.org" in vho("org", "set", "museum", "--scope", "").stdout
    assert site.rows("organisations")[-1].scope == "vho.example.org"


@pytest.mark.parametrize("field", ["name", "name_hu"])
def test_a_name_is_taken_in_either_language_and_any_case_or_spacing(site, operator, field):
    site.organisation("museum", name="Example Museum", name_hu="Példa Múzeum")
    new, edit = (operator.get(f"{site.url}/admin/organisations/{path}") for path in ("new", "uni/limits"))
    for twin in ("EXAMPLE  museum ", "ExampleMuseum", "pe\u0301lda\u00a0MÚZEUM"):
        for page in (new.submit(**{"slug": "other", "name": "Other", field: twin}), edit.submit(**{field: twin})):
            assert page.errors == {field: "Choose another name: the organisation museum has this one."}
    assert not new.submit(slug="other", name="Other", name_hu="Other").errors


def test_twins_from_before_keep_working_and_are_pointed_out(site, operator, vho):
    site.organisation("museum")
    with site.runtime.writing() as work:
        work.execute(update(Organisation).values(name="Twin"))
    assert operator.get(f"{site.url}/admin/organisations").words.count("Shares its name") == 2
    vho("org", "set", "museum", "--quota", "5")
    vho("org", "set", "museum", "--name", "Museum")
    assert "Shares its name" not in operator.get(f"{site.url}/admin/organisations").words
    assert "uni has this one" in vho("org", "set", "museum", "--name", "Twin", status=1).stderr


@pytest.mark.postgres
def test_of_several_who_take_a_name_at_once_one_gets_it(site):
    def add(slug):
        with site.runtime.writing(COMMAND) as work:
            organisations.add(work, slug, Profile(name="Example Museum"))

    assert sum(isinstance(one, InvalidInput) for one in at_once(add, ["a", "b", "c", "d"])) == 3


def test_resuming_warns_that_a_directory_has_fallen_behind(site, slapd, vho, clock):
    sync.sync(site.runtime, COMMAND, slapd.connect(site).id)
    appoint(site, "olga", "operator", "museum")
    vho("org", "suspend", "uni")
    for days, is_behind in ((0, False), (8, True)):
        clock.advance(days=days)
        page = sign_in_as(site, "olga").get(f"{site.url}/admin/organisations/uni/resume")
        assert ("after the next good sync" in page.words) == is_behind
