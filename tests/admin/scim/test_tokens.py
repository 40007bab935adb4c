import json

import pytest
from sqlalchemy import select

from tests.support.admin import appoint, sign_in_as
from tests.support.scim_client import Client, user
from vho.core.actors import Actor
from vho.core.errors import NotAllowed, NotFound
from vho.models.people import Organisation, Person
from vho.models.scim import ScimUser
from vho.provisioning.scim import groups, users
from vho.provisioning.scim.attributes import as_shown


def test_the_command_makes_lists_and_revokes(vho, site, clock):
    site.organisation()
    short, lasting = (
        Client(site, secret=vho("token", "add", "Entra", "--org", "uni", "--days", days).output.split()[-1])
        for days in (1, 365)
    )
    short.add(user())
    assert short.secret not in str(site.stored())
    assert [bool(row["last_used"]) for row in json.loads(vho("token", "list", "--json").output)] == [True, False]
    clock.advance(days=2)
    assert "last day" in short.get("/Users", 401)["detail"]
    assert "expired" in vho("token", "list", "--org", "uni").output
    assert lasting.get("/Users")["totalResults"] == 1
    vho("org", "suspend", "uni")
    lasting.get("/Users", 403)
    vho("org", "resume", "uni")
    lasting.get("/Users")
    vho("token", "revoke", 2)
    for client in (lasting, Client(site, secret=""), Client(site, secret="é")):
        client.get("/Schemas", 401)
        assert client.last.headers["WWW-Authenticate"].startswith("Bearer")
    vho("token", "revoke", 10**30, status=1)
    vho("token", "add", "Entra", "--org", "uni", "--days", 366, status=1)


@pytest.mark.postgres
def test_a_token_is_shown_once_and_stands_on_its_maker_s_role(vho, site):
    for username in ("maker", "heir"):
        appoint(site, username)
    url = f"{site.url}/admin/organisations/uni/tokens"
    page = sign_in_as(site, "maker").get(url).submit(name=" ", days="²")
    assert set(page.errors) == {"name", "days"}
    made = page.submit(name="Okta", days="30")
    scim = Client(site, secret=made.soup.select_one("#token").text)
    assert scim.secret not in made.visitor.get(made.url).text
    scim.get("/Users")
    vho("admin", "revoke", "maker", "--role", "manager", "--org", "uni")
    assert "no longer manages" in scim.get("/Users", 401)["detail"]
    page = sign_in_as(site, "heir").get(url)
    assert "Its maker has no role" in page.words
    assert "is revoked" in page.follow("Revoke the token").submit().words
    assert site.rows("scim_tokens") == []


def test_the_verbs_check_the_permission_themselves(site, scim):
    scim.add(user())
    with site.runtime.writing(Actor(name="nobody", address=None, grants=frozenset())) as work:
        stored = work.db.scalars(select(ScimUser)).one()
        organisation = work.db.get_one(Organisation, stored.organisation_id)
        sent = as_shown(stored, work.db.get_one(Person, stored.person_id))
        for verb in (
            lambda: users.add(work, organisation, sent),
            lambda: users.change(work, organisation, stored, sent, is_whole=True, keeps_stay=True, sets_address=False),
            lambda: users.record_refusal(work, stored),
            lambda: groups.add(work, organisation, "Staff", "", ()),
        ):
            with pytest.raises((NotAllowed, NotFound)):
                verb()
