"""A file's row is not taken for someone who merely had its address, external ID or username before."""

import json

import pytest

from tests.support.scim_client import Client, user
from tests.support.site import in_days

GUID = "0a21f0f2-8d2a-4f8e-bf98-7363c4aed4ef"


@pytest.fixture(autouse=True)
def organisation(site):
    site.organisation()


def bring(vho, heading, row, *options, status=0):
    return vho("user", "import", "-", "--org", "uni", *options, input=f"{heading}\n{row}\n", status=status)


def people(vho):
    listed = json.loads(vho("user", "list", "--json").stdout)
    return {one["username"]: (one["given_name"], one["mail"]) for one in listed}


@pytest.mark.parametrize("stop", ["end", "suspend"])
@pytest.mark.parametrize(
    ("heading", "leaver", "newcomer"),
    [
        ("given_name,surname,mail", "Ede,Kiss,k@example.org", "Ede,Nagy,k@example.org"),
        ("given_name,surname,external_id", "Ede,Kiss,17", "Eta,Kiss,17"),
        ("given_name,surname,external_id,mail", "Ede,Kiss,17,k@example.org", "Ede,Kiss,17,other@example.org"),
    ],
)
def test_a_row_that_differs_from_an_inactive_account_is_a_question(vho, stop, heading, leaver, newcomer):
    bring(vho, heading, leaver)
    vho("user", stop, "ede.kiss")
    before = people(vho)
    assert "0 to create" in bring(vho, heading, leaver, "--dry-run").stdout
    assert "--namesake 2=ede.kiss" in bring(vho, heading, newcomer, status=1).stderr
    bring(vho, heading, newcomer, "--namesake", "2=new")
    after = people(vho)
    assert (len(after), after["ede.kiss"]) == (2, before["ede.kiss"])
    assert "0 to create, 0 to update, 1 unchanged" in bring(vho, heading, newcomer, "--dry-run").stdout


@pytest.mark.parametrize(("key", "options"), [(GUID, ()), ("17", ("--namesake", "2=ede.kiss"))])
def test_a_lasting_key_or_the_answer_brings_the_account_back(vho, key, options):
    bring(vho, "given_name,surname,external_id", f"Ede,Kiss,{key}")
    vho("user", "end", "ede.kiss")
    bring(vho, "given_name,surname,external_id", f"Eta,Nagy,{key}", *options)
    assert people(vho) == {"ede.kiss": ("Eta", None)}


def test_another_given_name_at_a_live_account_s_address_or_number_is_a_question(vho):
    bring(vho, "given_name,surname,mail,external_id", "Ede,Kiss,family@example.org,17")
    bring(vho, "given_name,surname,mail", "Eta,Kiss,family@example.org", status=1)
    bring(vho, "given_name,surname,mail,external_id", "Eta,Kiss,eta@example.org,17", status=1)
    taken = bring(vho, "username,given_name,mail,external_id", "eta,Eta,eta@example.org,17", status=1)
    assert "ede.kiss has this one" in taken.stderr
    bring(vho, "given_name,surname,mail,external_id", "Ede,Nagy,new@example.org,17")
    assert people(vho) == {"ede.kiss": ("Ede", "new@example.org")}


def test_a_leaver_s_username_with_another_given_name_is_refused(vho):
    bring(vho, "username,given_name,surname", "ekiss,Ede,Kiss")
    vho("user", "end", "ekiss")
    assert "username of Ede Kiss" in bring(vho, "username,given_name,surname", "ekiss,Eta,Kiss", status=1).stderr
    bring(vho, "username,mail", "ekiss,ede@example.org")
    assert people(vho) == {"ekiss": ("Ede", "ede@example.org")}


@pytest.mark.parametrize("person", ["Ede,Nagy,ede@example.org", "Ede,Kiss,other@example.org"])
@pytest.mark.parametrize(("key", "status"), [("17", 1), (GUID, 0)])
def test_a_reused_username_extends_no_ended_account(vho, site, person, key, status):
    heading = "username,external_id,given_name,surname,mail,expires"
    bring(vho, heading, f"abc123,{key},Ede,Kiss,ede@example.org,")
    vho("user", "end", "abc123")
    bring(vho, heading, f"abc123,{key},{person},{in_days(site, 30)}", status=status)
    assert [row.expires_on for row in site.rows("people")] == [in_days(site, -1 if status else 30)]


def test_an_old_identifier_waits_until_a_provisioned_login_is_known_to_be_the_same_person(vho, site, tmp_path):
    Client(site).add(user())
    table = tmp_path / "ids.csv"
    table.write_text(f"_idp,_sp,_user,_value\n{site.url}/saml/metadata,https://wiki.example.org/sp,anna,annas")
    assert "came by SCIM" in vho("legacy", "identifiers", table, "--format", "simplesamlphp").stderr
    assert [row.person_id for row in site.rows("identifiers")] == [None]
    bring(vho, "username,legacy_value", "anna,anna")
    assert [row.person_id for row in site.rows("identifiers")] == [row.id for row in site.rows("people")]
