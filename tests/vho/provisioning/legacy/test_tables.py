import json
import re
from datetime import UTC, datetime, timedelta

import pytest

from vho.people.identifiers import identifiers
from vho.people.identifiers.identifiers import IdentifierType
from vho.provisioning.legacy import dumps, identifier_import, tables

IDP, WIKI = "https://vho.example.org/saml/metadata", "https://wiki.example.org/sp"
HEADER = "localEntity,peerEntity,persistentId,principalName,localId,peerProvidedId,creationDate,deactivationDate"
NEW = re.compile("[A-Z2-7]{32}")


def row(value, source, created="2020-01-02 03:04:05", ended="NULL"):
    return f"{IDP},{WIKI},{value},Someone,{source},NULL,{created},{ended}"


@pytest.fixture
def load(vho, saved):
    def run(*rows, options=(), status=0):
        result = vho(
            "legacy", "identifiers", saved(HEADER, *rows), "--format", "shibpid", "--json", *options, status=status
        )
        return result.output if status else {name: n for name, n in json.loads(result.stdout).items() if n}

    return run


def test_commas_in_the_values_of_a_dump_without_a_header_are_not_its_delimiter(saved):
    dump = dumps.read(saved("uid=anna,dc=example|https://sp.example.org|abc"), columns=["_user", "_sp", "_value"])
    assert list(dump.rows) == [(1, ["uid=anna,dc=example", "https://sp.example.org", "abc"])]


def test_tables_are_read_as_tools_write_them(saved):
    names, cells = HEADER.split(","), row("+ab/C=", "győző").split(",")
    zero = [*cells[:6], "2020-01-02 03:04:05.000", "0000-00-00 00:00:00"]
    rule = "+-----+-----+"
    for lines, encoding, options in [
        ([HEADER, "", ",".join(cells)], "utf-8-sig", {}),
        ([HEADER.lower(), row("+ab/C=", "győző", "2020-01-02 04:04:05+01", "")], "utf-8", {}),
        (["\t".join(names[::-1]), "\t".join(cells[::-1]).replace("NULL", "\\N")], "utf-16", {}),
        ([",".join(f'"{cell}"' for cell in line) for line in (names, zero)], "utf-8", {}),
        (
            ["sep=;", ";".join(names), ";".join([*cells[:6], "2020. 01. 02. 3:04:05", ""])],
            "cp1250",
            {"charset": "cp1250"},
        ),
        ([rule, f"| {' | '.join(names)} |", rule, f"| {'  | '.join(cells)} |", rule], "utf-8", {}),
        ([" | ".join(names), "----+----", " | ".join(cells), "(1 row)"], "utf-8", {}),
        *(([delimiter.join(cells)], "utf-8", {"columns": names}) for delimiter in ",;\t|"),
    ]:
        dump = dumps.read(saved(*lines, encoding=encoding), **options)
        ((found,),) = tables.read(
            dump, "shibpid", IdentifierType.NAME_ID, idp=IDP, scope="", zone=UTC, now=datetime.now(UTC)
        ).histories
        assert (found.value, found.source, found.revoked_at) == ("+ab/C=", "győző", None), lines
        assert found.created_at == datetime(2020, 1, 2, 3, 4, 5, tzinfo=UTC)


@pytest.mark.postgres
def test_rows_come_first_revocations_hold_and_the_same_file_changes_nothing(
    site, vho, migrated, load, clock, monkeypatch
):
    monkeypatch.setattr(identifier_import, "BATCH", 2)
    migrated("anna", "A-1"), migrated("bela"), migrated("cili"), site.person("dani")
    wiki = site.service()
    vho("legacy", "add-formula", "saml:PersistentNameID", "--salt-file", "-", input="secretsalt")
    rows = [
        row("older", "A-1", "2019-01-01"),
        row("annas", "A-1"),
        row("revoked", "bela", ended="2021-01-01 00:00:00"),
        row("cilis", "cili", ended=(clock() + timedelta(days=1)).isoformat()),
        row("danis", "dani"),
        row("foreign", "dani").replace(IDP, "urn:other"),
    ]
    assert load(*rows, options=["--dry-run"]) == {"imported": 5, "of_other_providers": 1}
    assert site.rows("identifiers") == []
    assert load(*rows) == {"imported": 5, "of_other_providers": 1}
    sent = {name: wiki.sign_on(site.visitor(), name).name_id for name in ("anna", "bela", "cili", "dani")}
    assert NEW.fullmatch(sent.pop("bela"))
    assert sent == {"anna": "annas", "cili": "cilis", "dani": "danis"}
    clock.advance(days=2)
    assert NEW.fullmatch(wiki.sign_on(site.visitor(), "cili").name_id)
    vho("user", "delete", "dani", "--yes")
    before = site.rows("identifiers"), site.rows("audit")
    assert load(*rows) == {"unchanged": 5, "of_other_providers": 1}
    assert (site.rows("identifiers"), site.rows("audit")) == before

    later = [row("annas", "A-1", ended="2022-01-01"), row("next", "A-1", "2022-01-02")]
    assert load(*later) == {"imported": 1, "revoked": 1}
    assert wiki.sign_on(site.visitor()).name_id == "next"


@pytest.mark.postgres
def test_a_reserved_value_goes_to_a_late_migrant_and_never_to_a_newcomer(site, migrated, load):
    rows, wiki = [row("annas", "anna"), row("belas", "bela")], site.service()
    assert load(*rows) == {"reserved": 2}
    site.person("bela")
    assert load(*rows, row("more", "bela").replace(WIKI, "urn:sp")) == {"unchanged": 2, "reserved": 1}
    migrated("anna")
    assert wiki.sign_on(site.visitor()).name_id == "annas"
    assert NEW.fullmatch(wiki.sign_on(site.visitor(), "bela").name_id)
    assert len(site.rows("waiting_identifiers")) == 2


def test_a_value_issued_here_is_kept_or_replaced_only_when_told(site, migrated, load):
    migrated("anna"), migrated("bela")
    wiki = site.service()
    issued = {name: wiki.sign_on(site.visitor(), name).name_id for name in ("anna", "bela")}
    for kind in ("name-id", "targeted-id"):
        assert "Row 2: anna has another value" in load(row("annas", "anna"), options=["--kind", kind], status=1)
    assert "another person's" in load(row(issued["bela"], "anna"), options=["--on-conflict", "replace"], status=1)
    load(row("annas", "anna"), options=["--on-conflict", "replace"])
    load(row("belas", "bela"), options=["--on-conflict", "keep"])
    assert [wiki.sign_on(site.visitor(), name).name_id for name in issued] == ["annas", issued["bela"]]


def test_a_faulty_file_changes_nothing_and_names_every_fault(site, vho, saved, load):
    faulty = [row("#NAME?", "b"), row("", "c"), row("d", "d", "03/04/2027"), row("good", "e"), row("f\0", "f"), "short"]
    said = load(row("good", "a"), *faulty, row("g", "g"), row("h", "g"), status=1)
    assert re.findall(r"^Rows? [^:]*?(?=:| has)", said, re.MULTILINE) == [
        *("Row 3, persistentId", "Row 4, persistentId", "Row 5, creationDate"),
        *("Row 6", "Row 7, persistentId", "Row 8", "Rows 9, 10"),
    ]
    assert "--idp" in load(row("a", "a").replace(IDP, "urn:old"), status=1)
    assert "only letters" in load(row("a+b", "a"), options=["--kind", "pairwise-id"], status=1)
    assert "quotation marks" in load('"open', status=1)
    for file, words in [
        (saved(name="empty"), "is empty"),
        (saved(HEADER, name="other"), "does not name _idp"),
        (saved("ő", encoding="cp1250"), "--charset"),
    ]:
        assert words in vho("legacy", "identifiers", file, "--format", "simplesamlphp", status=1).output
    assert site.rows("identifiers") == []


@pytest.mark.postgres
@pytest.mark.parametrize("kinds", [("name-id", "targeted-id"), ("targeted-id", "name-id")])
def test_a_targeted_id_that_was_imported_as_the_name_id_too_goes_before_the_formula(
    site, vho, migrated, saved, load, kinds
):
    anna = migrated("anna")
    vho("legacy", "add-formula", "core:TargetedID", "--salt-file", saved("secretsalt", name="salt"))
    for outcome in ("imported", "unchanged"):
        assert [load(row("annas", "anna"), options=["--kind", kind]) for kind in kinds] == [{outcome: 1}] * 2
    with site.runtime.reading() as work:
        assert [one.value for one in identifiers.look_up(work, anna, WIKI).values()] == ["annas", "annas"]
    assert "another value" in load(row("other", "anna"), options=["--kind", "targeted-id"], status=1)
