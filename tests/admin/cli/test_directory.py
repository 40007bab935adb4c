import json

from tests.support.slapd import PEOPLE, READER, READER_PASSWORD


def test_a_directory_from_adding_to_removal(site, slapd, vho):
    def told(*arguments, status=0):
        return json.loads(vho("directory", *arguments, "--json", status=status).stdout)

    site.organisation()
    options = ["--url", slapd.url, "--base-dn", PEOPLE, "--bind-dn", READER, "--password-stdin"]
    assert "base_dn" in vho("directory", "add", "staff", "--org", "uni", status=1).stderr
    vho("directory", "add", "staff", "--org", "uni", *options, input=f"{READER_PASSWORD}\n")
    assert "certificate" in vho("directory", "test", "staff", status=1).stderr
    vho("directory", "set", "staff", "--ca-file", slapd.folder / "ca.pem", "--map", "mail=")
    vho("directory", "set", "staff", "--map", "ou=ou", "--not-scheduled")
    vho("directory", "set", "staff", "--map", "ou", status=2)
    shown = told("show", "staff")
    assert (shown["attribute_map"]["mail"], shown["attribute_map"]["ou"], shown["is_scheduled"]) == ("", "ou", False)
    assert "password" not in shown
    assert told("test", "staff")["found"] == 3
    notes = told("test", "staff")["notes"]
    assert len(notes) > 1
    assert " ".join(notes) in vho("directory", "test", "staff").stdout
    assert [change["action"] for change in told("sync", "staff", "--dry-run")["changes"]] == ["create"] * 3
    assert not site.rows("people")
    assert told("sync", "staff")["counts"]["create"] == 3
    assert [(row["state"], row["people"]) for row in told("list")] == [("current", 3)]

    slapd.delete("anna", "bela", "cili")
    stopped = told("sync", "staff", status=1)
    assert "3 end" in vho("directory", "sync", "staff", "--dry-run").stdout
    vho("directory", "sync", "staff", "--accept", stopped["id"])
    assert [run["outcome"] for run in told("runs", "staff")] == ["done", "stopped", "done"]

    slapd.connect(site, "other", name="staff")
    assert "--org" in vho("directory", "remove", "staff", "--yes", status=1).stderr
    vho("directory", "remove", "staff", "--org", "uni", status=2)
    vho("directory", "remove", "staff", "--org", "uni", "--yes")
    assert [row["organisation"] for row in told("list")] == ["other"]
    assert "no directory called" in vho("directory", "show", "nothing", status=1).stderr
