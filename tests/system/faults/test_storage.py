"""A database that is full, lost or damaged says so, and nothing is half done."""

import resource
import subprocess
from contextlib import contextmanager

import pytest
from sqlalchemy import event

from tests.support import soap
from tests.support.scim_client import Client
from tests.support.served import VHO
from tests.support.site import PASSWORD

pytestmark = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


@contextmanager
def lost(runtime):
    file = runtime.home / "vho.db"
    away = file.rename(runtime.home / "away.db")
    yield
    assert not file.exists(), "no empty database takes its place"
    away.rename(file)


def test_a_lost_database_is_503_everywhere_until_it_is_back(site, vho):
    site.person()
    wiki, visitor, scim = site.service(), site.visitor(), Client(site)
    name_id, before = wiki.sign_on(visitor).name_id, site.stored()
    query = soap.message(wiki, "ArtifactResolve", "<samlp:Artifact>AAQ=</samlp:Artifact>")
    with lost(site.runtime):
        assert wiki.ask(visitor).status == 503
        assert visitor.post(f"{site.url}/saml/soap", query, headers={"Content-Type": "text/xml"}).status == 503
        scim.send("GET", "/Users", status=503)
        assert "removed or replaced" in vho("user", "suspend", "anna", status=1).stderr
    assert site.stored() == before
    assert wiki.sign_on(visitor).name_id == name_id


def test_no_assertion_leaves_when_the_disk_fills_at_the_commit(site):
    site.person()
    wiki, visitor = site.service(), site.visitor()
    consent = wiki.ask(visitor).submit(username="anna", password=PASSWORD)
    agreed = visitor.post(consent.url, consent.form_fields | {"accept": ""}, allow_redirects=False)
    assert agreed.status == 303
    before, limits = site.stored(), resource.getrlimit(resource.RLIMIT_FSIZE)

    def fill(_connection):
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))

    def make_room(*_event):
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)

    event.listen(site.runtime.engine, "commit", fill, once=True)
    event.listen(site.runtime.engine, "checkin", make_room)
    try:
        page = visitor.get(consent.url)
    finally:
        make_room()
    assert (page.status, "SAMLResponse" in page.text) == (503, False)
    assert site.stored() == before
    assert [wiki.receive(visitor.get(consent.url)).name_id] == [row.value for row in site.rows("identifiers")]


def test_the_command_names_a_full_disk_and_changes_nothing(site, home):
    site.person()
    before = site.stored()
    command = ["sh", "-c", 'ulimit -f 0; exec "$@"', "sh", *VHO, "--home", home, "user", "suspend", "anna"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1), done.stderr
    assert "Cannot use the database" in done.stderr and "disk" in done.stderr
    assert site.stored() == before


def test_a_damaged_database_is_an_outage(site):
    wiki = site.service()
    site.runtime.engine.dispose()
    with (site.runtime.home / "vho.db").open("r+b") as file:
        file.write(b"damaged" * 100)
    assert wiki.ask(site.visitor()).status == 503
