import json

import pytest

from tests.support.admin import appoint
from tests.support.site import go_through
from tests.support.slapd import DIRECTORY_PASSWORD, person


@pytest.mark.postgres
def test_migrated_people_wait_for_adoption_and_keep_their_identifiers(site, slapd, vho, tmp_path):
    def told(*arguments):
        return json.loads(vho("directory", *arguments, "Staff", "--json").stdout)

    def verdicts(*options):
        return {row["person"]: row["verdict"] for row in told("adopt", *options)}

    slapd.connect(site)
    slapd.add(person("dani"))
    appoint(site, "dani", surname="Példa")
    rows = ["anna,Anna,Példa,anna", "bela,Other,Person,bela", "cili,Cili,Wed,cili", "dani,Dani,Példa,dani"]
    (tmp_path / "old.csv").write_text("\n".join(["username,given_name,surname,legacy_value", *rows]))
    vho("user", "import", tmp_path / "old.csv", "--org", "uni")
    wiki = site.service()
    (tmp_path / "ids.csv").write_text(
        f"_idp,_sp,_user,_value\n{site.url}/saml/metadata,https://wiki.example.org/sp,anna,annas"
    )
    vho("legacy", "identifiers", tmp_path / "ids.csv", "--format", "simplesamlphp")

    differs = "name and address differ"
    assert verdicts("--dry-run") == {"anna": "same person", "bela": differs, "cili": differs, "dani": "holds a role"}
    assert told("sync", "--dry-run")["counts"]["faulty"] == 2
    assert {row.directory_id for row in site.rows("people")} == {None}
    site.person("guest")
    assert "Nobody was adopted" in vho("directory", "adopt", "Staff", "--user", "guest", status=1).stderr

    assert verdicts("--user", "cili")["cili"] == "same person"
    assert told("sync")["counts"] == {"create": 1, "update": 2, "faulty": 1}
    assert wiki.receive(go_through(wiki.ask(site.visitor()), "anna", DIRECTORY_PASSWORD)).name_id == "annas"
    assert verdicts() == {"bela": "entry has another account", "dani": "holds a role"}
    assert {"anna", "bela", "cili", "dani"} & {row.username for row in site.rows("people") if row.directory_id} == {
        "anna",
        "cili",
    }


def test_a_reused_login_and_address_adopt_nobody_and_an_inactive_account_needs_all_three(site, slapd, vho):
    slapd.connect(site)
    slapd.add(person("dani"))
    rows = [
        "anna,Antal,Példa,anna@example.org,anna",
        "bela,Bela,Példa,old@example.org,bela",
        "cili,Cili,Példa,cili@example.org,cili",
        "dani,Dani,Wed,dani@example.org,dani",
    ]
    vho(
        "user", "import", "-", "--org", "uni", input="\n".join(["username,given_name,surname,mail,legacy_value", *rows])
    )
    vho("user", "end", "bela")
    vho("user", "suspend", "cili")
    told = json.loads(vho("directory", "adopt", "Staff", "--json").stdout)
    assert {row["person"]: row["verdict"] for row in told} == {
        "anna": "given name differs",
        "bela": "inactive, and name or address differs",
        "cili": "same person",
        "dani": "same person",
    }
    assert {row.username for row in site.rows("people") if row.directory_id} == {"cili", "dani"}
