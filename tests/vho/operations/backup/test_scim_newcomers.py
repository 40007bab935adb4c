"""A restore does not give a SCIM user back to the leaver whom it stood for at the time of the backup."""

import pytest

from tests.support.scim_client import STAY, Client, replace, user
from tests.support.site import in_days
from tests.vho.operations.backup.steps import account, write_journal

pytestmark = pytest.mark.settings(backup={"folder": "../backups"})

NEWCOMER = {"givenName": "Júlia", "familyName": "Példa"}


def test_neither_a_newcomer_s_id_nor_her_description_reaches_the_leaver(site, back_up, restore):
    scim = Client(site)
    handed_over, described = scim.add(user("anna")), scim.add(user("bela"))
    for path in (handed_over, described):
        scim.patch(path, replace("active", False))
    file = back_up()
    scim.send("PUT", handed_over, user("anna", name=NEWCOMER, active=True))
    scim.patch(described, replace("name", NEWCOMER))
    write_journal(site)

    new = restore(file)
    scim = Client(new, secret=scim.secret)
    scim.patch(handed_over, replace(f"{STAY}:endDate", in_days(new, 9).isoformat()), status=404)
    scim.add(user("anna", name=NEWCOMER))
    scim.patch(described, replace("active", True))
    for leaver in (account(new, "anna"), account(new, "bela")):
        assert (leaver.given_name, leaver.expires_on < in_days(new, 0)) == (leaver.username.title(), True)
    assert [one["name"] for one in scim.get("/Users")["Resources"]] == [NEWCOMER] * 2
