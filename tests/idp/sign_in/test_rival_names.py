"""What one organisation can choose takes no name from another's guest, and brings it no password of theirs."""

import pytest

from tests.support.scim_client import Client, user
from tests.support.sign_in_names import owner, store
from tests.support.site import PASSWORD
from tests.support.slapd import Slapd, person
from vho.core.actors import COMMAND, Actor, Grant, Role
from vho.core.errors import InvalidInput
from vho.people.lifecycle import lifecycle
from vho.people.lifecycle.details import Details
from vho.provisioning.directory import sync

ADDRESS = "anna@example.net"


def test_a_rival_directory_is_not_sent_the_password_of_an_address_or_a_windows_login(site, tmp_path):
    site.person(mail=ADDRESS, mail_verified=False)
    store(site, "anna", alias="apelda@campus.example")
    site.organisation("museum")
    rivals = [person(login, mail="rival@example.org") for login in (ADDRESS, "apelda@north.uni.campus.example")]
    with Slapd(tmp_path / "rival", rivals) as rival:
        sync.sync(site.runtime, COMMAND, rival.connect(site, "museum").id)
    assert [owner(site, name) for name in ("UNI\\apelda", "CAMPUS\\apelda")] == ["anna", "anna"]
    # The server is down, so a password that was sent to it would get a 503.
    for name, status in (ADDRESS, 200), ("NORTH\\apelda", 200), ("MUSEUM\\apelda", 503):
        assert site.visitor().get(f"{site.url}/account").submit(username=name, password=PASSWORD).status == status, name


def test_an_address_that_its_owner_proved_goes_before_one_that_a_manager_typed(site):
    site.organisation("museum", mail_domains=["example.net"])
    site.person(mail=ADDRESS), site.person("rival", "museum", mail=ADDRESS, mail_verified=None)
    assert [row.mail_verified_by for row in site.rows("people")] == ["operator", "domain"]
    assert owner(site, ADDRESS) == "anna"
    store(site, "anna", suspended_at=site.runtime.clock())
    assert owner(site, ADDRESS) == "rival"


def test_an_alias_that_is_its_owners_address_outlasts_a_second_account_there(site):
    site.person(mail=ADDRESS), site.person("second", "museum", mail=ADDRESS, mail_verified=False)
    store(site, "anna", alias=ADDRESS, mail_verified_by=None)
    assert owner(site, ADDRESS) == "anna"
    for username in "anna", "second":
        store(site, username, mail_verified_by="link")
    assert owner(site, ADDRESS) == "anna"


def test_a_scim_client_cannot_take_an_alias_in_another_organisations_domain(site):
    site.organisation("uni", mail_domains=["uni.example.org"])
    museum, uni = Client(site, "museum"), Client(site, "uni")
    museum.add(user("anna")), uni.add(user("anna"))
    assert (museum.account().alias, owner(site, "anna@uni.example.org")) == (None, "anna.pelda")


@pytest.mark.postgres
def test_a_new_username_is_not_somebodys_login(site, vho):
    site.person()
    store(site, "anna", alias="bela.pelda@uni.example")
    Client(site, "museum").add(user("bela", userName="bela.pelda@museum.example"))
    store(site, "bela.pelda2", alias=None)
    museum = site.organisation("museum")
    manager = Actor(name="mona", grants=frozenset({Grant(Role.MANAGER, museum.id)}))
    with pytest.raises(InvalidInput) as refused, site.runtime.writing(manager) as work:
        lifecycle.register(work, museum, "bela.pelda", Details(given_name="Béla", surname="Példa"))
    assert refused.value.errors["username"] == lifecycle.USERNAME_TAKEN
    vho("user", "add", "--org", "museum", "--given-name", "Béla", "--surname", "Példa")
    assert owner(site, "bela.pelda") == "anna"
    assert site.person("bela.pelda").username == "bela.pelda", "the operator may"
