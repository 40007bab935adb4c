import pytest
from sqlalchemy import update

from tests.support.admin import appoint, past_the_choice, sign_in_as
from tests.support.site import go_through
from tests.support.slapd import DIRECTORY_PASSWORD, PEOPLE, READER, READER_PASSWORD
from vho.core.actors import COMMAND, JOB, Role
from vho.models.roles import RoleGrant
from vho.people.accounts import accounts
from vho.people.organisations import organisations
from vho.people.roles import roles
from vho.provisioning.directory import runs, sync


def work_off(site):
    """What the scheduler does with a request."""
    with site.runtime.reading(JOB) as work:
        [directory_id] = runs.due(work)
    return sync.sync(site.runtime, JOB, directory_id)


@pytest.fixture
def directory(site, slapd):
    connected = slapd.connect(site)
    sync.sync(site.runtime, COMMAND, connected.id)
    return connected


def test_the_operator_adds_tries_edits_and_removes_a_directory(site, slapd):
    appoint(site, "olga", "operator")
    form = sign_in_as(site, "olga").get(f"{site.url}/admin/organisations/uni")
    form = form.follow("Directories").follow("Add a directory")
    typed = {"name": "<b>Staff</b>", "url": slapd.url, "ca_certificates": slapd.ca, "bind_dn": READER}
    form = form.submit(**typed, password=READER_PASSWORD, filter="((", attribute_map="x\0", interval_minutes="9" * 99)
    assert list(form.errors) == ["base_dn", "filter", "attribute_map", "interval_minutes"]
    assert form.form_fields["name"] == "<b>Staff</b>"
    assert READER_PASSWORD not in form.text
    page = form.submit(password="mistyped", base_dn=PEOPLE, filter="", attribute_map="ou", interval_minutes="30")
    assert page.heading == "<b>Staff</b>"
    assert page.submit("Test the connection").heading == "The directory could not be read"

    stale = page.follow("Edit")
    page = page.follow("Edit").submit(password=READER_PASSWORD, interval_minutes="45")
    stale = stale.submit(name="Staff")
    assert (stale.status, "45" in stale.soup.select_one("#meanwhile").text) == (409, True)
    page = stale.submit()
    tested = page.submit("Test the connection")
    assert "cili@example.org" in tested.words
    assert "No entry has a value of ou" in tested.words
    assert "cili" in tested.submit("Dry run").words
    assert [row.username for row in site.rows("people")] == ["olga"]

    assert "A sync is under way" in page.submit("Sync now").words
    work_off(site)
    page = page.visitor.get(page.url)
    assert "3 new, 0 changed, 0 suspended" in page.words
    assert page.follow("See the changes").status == 200
    removal = page.follow("Remove")
    assert "3 people are signed out" in removal.words
    assert "There is no directory yet" in removal.submit("Remove the directory").words


def test_a_manager_accepts_a_stopped_run_and_sees_who_suspended_the_person(site, slapd, directory):
    appoint(site, "mara")
    mara, url = sign_in_as(site, "mara"), f"{site.url}/admin/directories/{directory.id}"
    assert "nothing to accept" in mara.get(f"{url}/accept").words
    assert READER not in mara.get(url).text
    slapd.delete("anna", "bela", "cili")
    mara.get(url).submit("Sync now")
    assert work_off(site).outcome == "stopped"
    asked = mara.get(url).follow("accept the change")
    assert "3 missing people are suspended" in asked.words
    assert "Only the latest run" in asked.submit("Sync, and suspend them", run="9" * 30).words
    asked.submit("Sync, and suspend them")
    assert work_off(site).outcome == "done"

    page = mara.get(f"{site.url}/admin/people/anna/diagnosis")
    assert "The directory has suspended the account" in page.words
    assert "0 new, 0 changed, 3 suspended" in page.follow("Open the directory’s page").words


def test_the_diagnosis_names_a_directory_that_is_unreachable_or_out_of_date(site, slapd, directory, clock):
    appoint(site, "hedi", "helpdesk")
    wiki, url = site.service(), f"{site.url}/admin/people/anna/diagnosis"
    hedi = sign_in_as(site, "hedi")
    go_through(wiki.ask(site.visitor()), "anna", "not this one")
    page = hedi.get(url)
    assert "can be changed only there" in page.words
    assert "new link" not in page.words

    slapd.stop()
    go_through(wiki.ask(site.visitor()), "anna", DIRECTORY_PASSWORD)
    sync.sync(site.runtime, COMMAND, directory.id)
    words = hedi.get(url).words
    assert "did not answer at their last attempt" in words
    assert "The last sync did not complete" in words
    assert "Ask a manager" in words
    assert "127.0.0.1" not in words
    clock.advance(days=7, seconds=1)
    assert "The directory is out of date" in sign_in_as(site, "hedi").get(url).words


def test_an_admin_session_stops_seven_days_after_the_last_good_sync(site, directory, clock):
    with site.runtime.writing(COMMAND) as work:
        roles.grant(work, accounts.find(work, "anna"), Role.MANAGER, organisations.find(work, "uni"))
    clock.advance(days=7)
    anna, url = site.visitor(), f"{site.url}/admin"
    assert go_through(past_the_choice(anna.get(url)), "anna", DIRECTORY_PASSWORD).submit().url == url
    assert anna.get(f"{url}/directories/{directory.id}").heading == "Staff"
    clock.advance(seconds=1)
    assert past_the_choice(anna.get(f"{url}/directories/{directory.id}")).heading == "Your details are out of date"


def test_a_directory_persons_role_that_awaits_credentials_links_to_their_page(site, directory, operator):
    with site.runtime.writing(COMMAND) as work:
        number = roles.grant(work, accounts.find(work, "anna"), Role.MANAGER, organisations.find(work, "uni"))
        work.execute(update(RoleGrant).where(RoleGrant.id == number).values(awaits_credentials=True))
    page = operator.get(f"{site.url}/admin/administrators/{number}")
    assert page.follow("Clear their second factors").url == f"{site.url}/admin/people/anna"
