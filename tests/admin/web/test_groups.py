"""Groups on the admin pages, down to what a service receives."""

from datetime import timedelta

import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.feeds import publish
from tests.support.saml import service_xml
from tests.support.site import at_once
from vho.core.actors import COMMAND
from vho.core.errors import InvalidInput
from vho.models.people import Organisation
from vho.people.groups import groups

BRANCH, RIGHTS, COURSES = "urn:example:uni", "eduPersonEntitlement", "niifEduPersonAttendedCourse"


@pytest.fixture(autouse=True)
def uni(site):
    return site.organisation(entitlement_prefixes=[BRANCH])


@pytest.fixture
def readers(site, manager):
    return manager.get(f"{site.url}/admin/groups").follow("Add a group").submit("Add the group", name="<b>Readers</b>")


def bind(group, value, *services, **more):
    form = group.follow("Add a value")
    return form.submit("Add the value", value=value, services=[one.entity_id for one in services], **more)


def add(group, usernames, ends=""):
    return group.follow("Add members").submit("Add to the group", usernames=usernames, ends=ends)


def received(site, service, username="anna", attribute=RIGHTS):
    return service.sign_on(site.visitor(), username).attributes.get(attribute)


def warnings(page):
    return [warning.get_text(" ") for warning in page.soup.select("#values .warning")]


@pytest.mark.postgres
def test_each_value_reaches_only_its_services_and_only_while_the_membership_lasts(site, readers, clock):
    library, wiki = (site.service(host, requested={RIGHTS: False}) for host in ("library", "wiki"))
    silent = site.service("silent")
    for username in "anna", "bela", "cili":
        site.person(username)
    assert readers.heading == "<b>Readers</b>"
    bind(readers, f"{BRANCH}:read", library)
    assert not warnings(bind(readers, f"{BRANCH}:guest", any_service="yes"))
    add(readers, "Anna@example.org", f"{clock.now + timedelta(days=1):%F}")
    assert "1 member is added. Those who were members already" in add(readers, "anna;\tbela@vho.example.org\n").words

    assert received(site, library) == [f"{BRANCH}:guest", f"{BRANCH}:read"]
    assert received(site, wiki) == [f"{BRANCH}:guest"]
    assert received(site, silent) is received(site, library, "cili") is None
    clock.advance(days=2, hours=3)
    assert received(site, library) is None
    assert received(site, wiki, "bela") == [f"{BRANCH}:guest"]

    page = sign_in_as(site, "mara").get(readers.url)
    assert "Membership ended" in page.words
    page = page.submit("Save the last day", members=["anna", "cili"])
    page = page.submit("remove", members=["bela"])
    assert received(site, wiki, "bela") is received(site, wiki, "cili") is None
    page = page.follow(f"Remove {BRANCH}:guest").submit("Remove the value")
    assert received(site, library) == [f"{BRANCH}:read"]
    page = page.follow("Rename").submit("Save", name="Olvasók")
    listed = page.visitor.get(f"{site.url}/admin/groups?q=OLVASOK")
    assert listed.soup.select_one("tbody tr").get_text(" ").split() == ["Olvasók", "1", "1"]
    assert "There is no group yet" in page.follow("Delete").submit("Delete the group").words
    assert received(site, library) is None


def test_a_warning_shows_exactly_while_a_value_would_not_arrive(site, readers, vho, uni):
    moodle, silent = site.service("moodle", requested={COURSES: False, RIGHTS: False}), site.service("silent")
    site.person()
    add(readers, "anna")

    def warned():
        return " ".join(warnings(readers.visitor.get(readers.url)))

    bind(readers, "BIO-101", moodle, attribute=COURSES)
    assert "Course codes are sensitive" in warned()
    assert received(site, moodle, attribute=COURSES) is None
    vho("rule", "add", "allow", COURSES, "--service", moodle.entity_id)
    assert (warned(), received(site, moodle, attribute=COURSES)) == ("", ["BIO-101"])

    bind(readers, f"{BRANCH}:learn", moodle, silent)
    assert f"does not ask for {RIGHTS}" in warned()
    vho("rule", "add", "add", RIGHTS, "--service", silent.entity_id)
    assert (warned(), received(site, silent)) == ("", [f"{BRANCH}:learn"])
    vho("rule", "add", "deny", RIGHTS, "--service", silent.entity_id)
    assert "keeps this value" in warned()
    vho("service", "block", silent.entity_id)
    assert "has blocked" in warned()
    with site.runtime.writing(COMMAND) as work:
        work.db.get_one(Organisation, uni.id).entitlement_prefixes = []
    assert "no longer under" in warned()
    assert received(site, moodle) is None


def test_services_are_found_by_search_and_ticks_survive_the_next_one(site, readers):
    ids = [f"https://s{number}.example.org/sp" for number in range(30)]
    publish(site.runtime, *(service_xml(one, name=f"Könyvtár {number}") for number, one in enumerate(ids)))
    form = readers.follow("Add a value")
    assert "There are 30 services" in form.words
    assert not form.soup.select("[name=services]")
    form = form.submit("search", q="konyvtar 17", value=f"{BRANCH}:read")
    form = form.submit("search", q="s23.example", services=[ids[17]])
    assert [(box["value"], box.has_attr("checked")) for box in form.soup.select("[name=services]")] == [
        (ids[17], True),
        (ids[23], False),
    ]
    assert "Könyvtár 17" in form.submit("Add the value").words


@pytest.mark.postgres
def test_bad_input_is_explained_and_kept_and_changes_nothing(site, readers):
    wiki = site.service()
    site.person()
    site.person("twin", mail="anna@example.org")
    site.person("hidden", "museum")
    page = add(readers, "anna")
    before = [site.rows(table) for table in ("groups", "group_bindings", "memberships")]
    for value in "", "urn:example:university", "no uri", f"{BRANCH}:\0":
        assert set(bind(readers, value).errors) == {"value", "services"}
    both = bind(readers, f"{BRANCH}:read", wiki, any_service="yes")
    assert (list(both.errors), both.form_fields["value"]) == (["any_service"], f"{BRANCH}:read")
    assert list(bind(readers, "x", wiki, attribute="mail").errors) == ["attribute"]
    strangers = add(readers, "twin hidden\0nobody", "2001-01-01")
    assert set(strangers.errors) == {"usernames", "ends"}
    assert strangers.errors["usernames"].endswith(": hidden, nobody")
    assert "several people" in add(readers, "anna@example.org").errors["usernames"]
    assert "at most 250" in add(readers, " ".join(map(str, range(251)))).errors["usernames"]
    assert list(page.submit("remove", members=["hidden", "\0"]).errors) == ["members"]
    assert list(page.submit("Save the last day", members=["anna"], ends="soon").errors) == ["ends"]
    for name in "", "<B>readers</B>", "x" * 101, "\0":
        assert list(page.visitor.get(f"{site.url}/admin/groups/new").submit(name=name).errors) == ["name"]
    for path in f"{site.url}/admin/groups/{10**30}", f"{readers.url}/values/{10**30}/remove":
        assert page.visitor.get(path).status == 404
    assert [site.rows(table) for table in ("groups", "group_bindings", "memberships")] == before


def test_a_persons_page_changes_only_groups_of_their_own_organisation(site, readers, operator):
    site.person()
    site.organisation("museum")
    form = operator.get(f"{site.url}/admin/groups/new")
    assert list(form.submit(name="Curators").errors) == ["org"]
    curators = form.submit(name="Curators", org="museum")
    own, foreign = (page.url.rpartition("/")[2] for page in (readers, curators))
    page = operator.get(f"{site.url}/admin/people/anna/groups")
    assert page.submit("Save", group=foreign).status == 404
    assert list(page.submit("Save").errors) == ["group"]
    page = page.submit("Save", group=own, ends="2999-01-31")
    assert "<b>Readers</b> 31 January 2999" in page.words
    assert "is in no group" in page.submit("leave").words
    assert readers.visitor.get(curators.url).status == 404
    assert "Curators" not in readers.visitor.get(f"{site.url}/admin/groups").words
    appoint(site, "hedi", "helpdesk")
    desk = sign_in_as(site, "hedi")
    assert {desk.get(url).status for url in (readers.url, page.url, f"{site.url}/admin/groups")} == {403}


def test_the_pages_take_the_same_statements_however_many_members_there_are(site, readers):
    def statements():
        with site.statements() as seen:
            for url in readers.url, f"{readers.url}/members/new", f"{site.url}/admin/groups":
                assert readers.visitor.get(url).status == 200
        return len(seen)

    add(readers, "mara")
    few = statements()
    add(readers, " ".join(site.person(f"guest{number}", password=None).username for number in range(12)))
    assert (statements(), len(site.rows("memberships"))) == (few, 13)


@pytest.mark.postgres
def test_of_two_groups_added_at_once_under_one_name_one_is_refused(runtime, uni):
    def add_group(name):
        with runtime.writing(COMMAND) as work:
            return groups.add(work, uni, name)

    assert sum(isinstance(result, InvalidInput) for result in at_once(add_group, ["Choir", "choir"])) == 1
