"""HREF 1.7, from the admin pages to what a service receives."""

import pytest

from tests.support.feeds import publish
from tests.support.saml import service_xml
from tests.support.site import Service, go_through

TYPE = "schacHomeOrganizationType"
BARRED = "This test account cannot use this service"


def settings(site, visitor, username="anna"):
    return visitor.get(f"{site.url}/admin/people/{username}/test")


@pytest.mark.postgres
def test_a_test_account_is_marked_and_opens_only_the_listed_services(site, operator):
    wiki, library = (site.service(host, requested={TYPE: True}) for host in ("wiki", "library"))
    trial = Service(site, "https://trial.example.org/sp", None)
    publish(site.runtime, service_xml(trial.entity_id), name="trials", test_only=True)
    site.person()
    guest = site.visitor()
    assert wiki.sign_on(guest).attributes[TYPE] == ["urn:schac:homeOrganizationType:hu:vho"]

    settings(site, operator).submit("Save", responsible="Teszt Elek", services=[wiki.entity_id, trial.entity_id])
    assert wiki.ask(guest).soup.select_one("input[name=password]")
    assert wiki.sign_on(guest).attributes[TYPE] == ["urn:schac:homeOrganizationType:hu:test"]
    assert trial.sign_on(guest).status == ["Success"]
    assert library.ask(guest).heading == go_through(guest.get(f"{site.url}/admin")).heading == BARRED

    settings(site, operator).submit("Save", services=[library.entity_id])
    assert wiki.ask(guest).heading == BARRED
    settings(site, operator).follow("Make this a real account").submit("Remove the test mark")
    assert wiki.sign_on(guest).attributes[TYPE] == ["urn:schac:homeOrganizationType:hu:vho"]
    assert trial.ask(guest).heading == "This is a test service"


def test_a_manager_marks_only_unused_accounts_and_overwrites_nobody(site, manager, stored):
    wiki = site.service()
    site.person()
    site.person("probe", password=None)
    assert "only the operator" in settings(site, manager).words
    assert "administrator’s account" in settings(site, manager, "mara").words
    form = settings(site, manager, "probe")
    assert manager.post(settings(site, manager).url, form.form_fields | {"responsible": "Me"}).status == 403

    assert set(form.submit("Save", services=["https://unknown.example.org/sp"]).errors) == {"responsible", "services"}
    searched = form.submit("search", q="wiki", responsible="Second")
    form.submit("Save", responsible="First", services=[wiki.entity_id])
    stale = searched.submit("Save")
    assert "Someone else changed" in stale.words
    assert (stored("probe").test_responsible, stored("probe").test_services) == ("First", [wiki.entity_id])
    stale.submit("Save")
    assert stored("probe").test_responsible == "Second"
    assert not stored("anna").is_test
    listed = manager.get(f"{site.url}/admin/people").submit("Search", status="test")
    (row,) = listed.soup.select("tbody tr")
    assert "probe" in row.text and "Responsible: Second" in row.text
