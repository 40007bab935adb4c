import csv
import json
import random
from datetime import UTC, datetime

import pytest
from sqlalchemy import func, select

from vho.core.actors import COMMAND
from vho.core.outbox import Queued
from vho.people.cohorts import cohorts
from vho.people.organisations import organisations


@pytest.fixture(autouse=True)
def university(vho, clock):
    clock.now = datetime(2027, 3, 1, 12, tzinfo=UTC)
    vho("org", "add", "uni", "--name", "Example University")


def bring(vho, data, *options, **run):
    return vho("user", "import", "-", "--org", "uni", *options, input=data, **run)


def people(vho):
    return {row["username"]: row for row in json.loads(vho("user", "list", "--json").stdout)}


@pytest.mark.parametrize("language", ["en", "hu"])
def test_the_example_is_tried_then_imported_and_a_second_time_changes_nothing(vho, language):
    example = vho("user", "example", "--language", language).stdout_bytes
    assert "3 to create" in bring(vho, example, "--dry-run").stdout
    assert not people(vho)
    assert "3 created" in bring(vho, example).stdout
    assert "0 created, 0 updated, 3 unchanged" in bring(vho, example).stdout


@pytest.mark.parametrize("options", [(), ("--dry-run",)])
def test_a_faulty_file_changes_nothing_and_each_fault_is_placed(vho, options):
    text = "Lista\n\nVezetéknév;E-mail cím;Lejárat;Szoba\nNagy;;;1\nKiss;kiss;2027. 02. 30.;2\n"
    said = bring(vho, text.encode("cp1250"), *options, status=1).stderr
    assert "Row 5, column “E-mail cím”: Enter an e-mail address" in said
    assert "Row 5, column “Lejárat”: Check the month and the day" in said
    assert "Ignored columns: Szoba" in said
    assert not people(vho)


def test_ambiguities_and_namesakes_are_settled_by_the_options_that_are_named(vho):
    vho("user", "add", "anna", "--org", "uni", "--given-name", "Anna", "--surname", "Nagy")
    text, options = "Név\tMeddig\nNagy Anna\t05/04/2027\n", ["--column", "meddig=expires"]
    for advice in ("--name-order surname-first", "--date-order day-first", "--namesake 2=anna"):
        assert advice in bring(vho, text, *options, status=1).stderr
        options += advice.split()
    assert "1 to create" in bring(vho, text, *options[:-1], "all=new", "--dry-run").stdout
    assert "0 created, 1 updated" in bring(vho, text, *options).stdout
    assert people(vho)["anna"]["expires"] == "2027-04-05"


def test_the_encoding_is_shown_with_a_name_and_can_be_overridden(vho):
    data = "Vezetéknév\nNagy\nKovács\nSzűcs\n".encode("cp1250")
    assert "read as windows-1250, in which it says “Szűcs”" in bring(vho, data, "--dry-run").stdout
    assert "windows-1252, in which it says “Szûcs”" in bring(vho, data, "--encoding", "windows-1252").stdout
    assert "Szûcs" in {row["surname"] for row in people(vho).values()}
    assert "Choose an encoding" in bring(vho, data, "--encoding", "hungarian", status=1).stderr


@pytest.mark.parametrize(
    ("heading", "surname", "encoding"),
    [("Vezetéknév", "Lefèvre", "windows-1252"), ("Surname", "Camões", "windows-1252"), ("Surname", "Tőkés", "cp852")],
)
def test_a_doubtful_encoding_must_be_named(vho, heading, surname, encoding):
    data = f"{heading}\n{surname}\n".encode(encoding)
    asked = bring(vho, data, status=1).stderr
    assert any(f"--encoding {encoding}" in line and surname in line for line in asked.splitlines())
    assert people(vho) == {}
    bring(vho, data, "--encoding", encoding)
    assert [row["surname"] for row in people(vho).values()] == [surname]


@pytest.mark.parametrize("rows", ["Surname\nSzűcs", "Surname\nWeiß", "Surname\nŠťastný", "Vezetéknév\nSzűcs\nDvořák"])
def test_a_clear_encoding_need_not_be_named(vho, rows):
    bring(vho, rows.encode("cp1250"))
    assert {row["surname"] for row in people(vho).values()} == set(rows.split()[1:])


def test_mail_is_sent_only_on_request(mail_server, vho, runtime):
    for name, options, queued in (("nagy", [], 0), ("kiss", ["--invite"], 1)):
        bring(vho, f"surname,mail\n{name},{name}@example.org", *options)
        with runtime.reading(COMMAND) as work:
            assert work.execute(select(func.count(Queued.id))).scalar_one() == queued


def test_hashes_come_from_csv_and_from_ldif(vho):
    bring(vho, "username,surname,password_hash\nanna,Nagy,Xr4ilOzQ4PCOq3aQ0qbuaQ==", "--hash-scheme", "MD5")
    entry = "objectClass: inetOrgPerson\nuid: bela\nsn: Kiss\nuserPassword: {MD5}Xr4ilOzQ4PCOq3aQ0qbuaQ==\n"
    bring(vho, f"dn: uid=bela,dc=example,dc=org\n{entry}")
    assert {name: row["status"] for name, row in people(vho).items()} == {"anna": "active", "bela": "active"}


@pytest.mark.parametrize("seed", range(3))
def test_an_export_reads_back_unchanged_and_holds_no_formula(vho, clock, seed):
    chance = random.Random(seed)
    pieces = [*"=+-@|\\'\",;?# őЖ名a", "#N/A", "Összesen", "1E+17", "Név"]

    def text():
        return "".join(chance.choices(pieces, k=chance.randint(1, 4))).strip() or "="

    for number in range(20):
        attributes = [f"cn={text()}", f"cn={text()}", f"ou={text()}", "mobile=+36 30 555 0100"]
        attributes += ["schacDateOfBirth=1998-06-30", "eduPersonOrgUnitDN=ou=A\\, B,dc=example"]
        options = [f"--attribute={pair}" for pair in attributes if chance.random() < 0.7]
        options += [f"--{name}={text()}" for name in ("given-name", "surname", "display-name")]
        options += [f"--expires=2027-03-{number + 1:02}", "--affiliation=student", "--mail=+a@example.org"]
        vho("user", "add", f"p{number}", "--org", "uni", *options)
    clock.advance(days=10)
    assert "expired" in {row["status"] for row in people(vho).values()}

    exported = vho("user", "export", "--org", "uni").stdout
    assert exported.startswith("username,given_name,surname,mail,affiliation,expires,")
    for delimiter in ",;":
        rows = csv.reader(exported.splitlines(), delimiter=delimiter)
        assert not [cell for row in rows for cell in row if cell.lstrip().startswith(tuple("=+-@"))]
    assert "0 created, 0 updated, 20 unchanged" in bring(vho, exported).stdout
    assert "people.exported" in vho("audit", "list", "--json").stdout


def test_new_people_join_the_cohort_and_take_its_end_date(vho, runtime):
    assert "no cohort “Summer”" in bring(vho, "surname\nNagy", "--cohort", "Summer", status=1).stderr
    plan = cohorts.CohortDetails("Summer", "Éva Minta", "eva@example.org", "en", "2027-07-01", "2027-07-31")
    with runtime.writing(COMMAND) as work:
        cohorts.add(work, organisations.find(work, "uni"), plan)
    bring(vho, "surname\nNagy", "--cohort", "Summer")
    assert people(vho)["nagy"]["expires"] == "2027-07-31"


def test_an_order_of_dates_that_the_file_proves_is_said(vho):
    text = "surname,expires\nNagy,05/04/2027\nKiss,30/06/2027\n"
    assert "“05/04/2027” in row 2 was read as " in bring(vho, text).stderr
    assert people(vho)["nagy"]["expires"] == "2027-04-05"
    assert not bring(vho, text, "--date-order", "day-first").stderr


def test_a_match_by_address_that_changes_the_name_is_pointed_out(vho):
    bring(vho, "surname,mail\nNagy,office@example.org")
    assert not bring(vho, "given_name,surname,mail\nAnna,Nagy,office@example.org", "--dry-run").stderr
    assert "Only the address matches" in bring(vho, "surname,mail\nKiss,office@example.org", "--dry-run").stderr


def test_ldif_from_windows_is_read_and_a_second_time_changes_nothing(vho):
    text = "dn: cn=Győző,dc=example,dc=org\r\nobjectClass: user\r\nsAMAccountName: Gyozo\r\nsn: Szűcs\r\n"
    assert "1 created" in bring(vho, text.encode("utf-16")).stdout
    assert "1 unchanged" in bring(vho, text.encode()).stdout
    assert people(vho)["gyozo"]["surname"] == "Szűcs"


def test_a_long_file_reports_its_progress_to_a_log(vho, monkeypatch):
    monkeypatch.setattr("admin.cli.provisioning.import_steps.ROWS_AT_ONCE", 30)
    monkeypatch.setattr("vho.provisioning.plans.plans.ROWS_AT_ONCE", 10)
    done = bring(vho, "surname\n" + "Nagy\n" * 30)
    lines = done.stderr.splitlines()
    assert lines[:3] == ["Checking 10/30", "Checking 20/30", "Checking 30/30"]
    assert (lines[-1], lines.count("Importing 30/30")) == ("Importing 30/30", 1)
    assert "30 created" in done.stdout
