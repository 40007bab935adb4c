import csv
import re
from datetime import datetime, time
from io import BytesIO
from zipfile import ZipFile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from tests.support.exports import assert_unchanged, exported, fill
from tests.support.site import in_days
from vho.core.actors import Actor, Grant, Role
from vho.core.errors import NotAllowed, NotFound, Refusal
from vho.core.i18n import LANGUAGES
from vho.provisioning import sheets
from vho.provisioning.sheets import cells, writing


def csv_records(data, delimiter):
    rows = csv.DictReader(data.decode("utf-8-sig").splitlines(), delimiter=delimiter)
    return {next(iter(row.values())): row for row in rows}


def exports_in_audit(site):
    return [(row.organisation, row.details["count"]) for row in site.rows("audit") if row.event == "people.exported"]


def test_every_export_reads_back_unchanged(site, vho):
    count = fill(site)
    for file_format in ("csv", "xlsx"):
        for language in LANGUAGES:
            data = exported(site, file_format, language)
            assert_unchanged(vho, data, count)
            # An ignored column would be unchanged too.
            table = sheets.read(data, sheets.Options())
            assert len(set(sheets.guess_columns(table)) - {"", "status", "cohort"}) == len(table.header) - 2


def test_the_csv_is_in_the_readers_language_and_split_as_their_excel_expects(site):
    fill(site)
    data = exported(site, "csv", "hu")
    assert data.startswith(b"\xef\xbb\xbf")
    hungarian, english = csv_records(data, ";"), csv_records(exported(site, "csv", "en"), ",")
    wanted = {"Vezetéknév": "Szűcs", "Turnus": "Erasmus, ősz", "Érvényesség kezdete": str(in_days(site, 30))}
    assert wanted.items() <= hungarian["gyozo"].items()
    assert hungarian["ended"]["Állapot"] == "Lejárt"
    statuses = [english[name]["Status"] for name in ("gyozo", "pending", "ended", "suspended", "synced")]
    assert statuses == ["Starts later", "Not activated", "Expired", "Suspended", "Active"]
    assert english["'007"]["Study system code"] == "'00123"
    assert english["gyozo"]["Year of birth"] == "1998"
    assert not re.search(r"""(^|[,;])[" ]*[=+@-]""", data.decode("utf-8-sig"), re.MULTILINE)


def test_the_workbook_has_dates_and_plain_text_and_no_formula(site):
    fill(site)
    data = exported(site, "xlsx", "en")
    sheet = load_workbook(BytesIO(data)).active
    header, *rows = sheet.values
    people = {row[0]: dict(zip(header, row, strict=True)) for row in rows}
    assert people["gyozo"]["First day"] == datetime.combine(in_days(site, 30), time())
    assert people["gyozo"]["Mobile number"].startswith("+36")
    assert (people["007"]["Study system code"], people["formula"]["Surname"]) == ("00123", "=1+1")
    assert b"<f" not in ZipFile(BytesIO(data)).read("xl/worksheets/sheet1.xml")
    assert (sheet.title, sheet.freeze_panes) == ("People", "A2")


@given(st.text("a07E|=+-@'\";,?. ", min_size=1))
def test_a_value_survives_either_guard_and_no_part_of_it_is_a_formula(value):
    cell = cells.guard_for_editing(value)
    assert cells.unguard(cell) == cells.unguard(cells.guard(value)) == value
    assert not any(part.lstrip('" ').startswith(tuple("=+-@")) for part in re.split("[;,]", cell))


def test_only_a_manager_of_everyone_listed_exports_and_each_organisation_gets_an_audit_row(site):
    uni, library = site.person("anna").organisation_id, site.person("bela", "library").organisation_id
    manager = Grant(Role.MANAGER, uni)
    for grants, refusal in (({manager}, NotFound), ({manager, Grant(Role.HELPDESK, library)}, NotAllowed)):
        with pytest.raises(refusal):
            exported(site, "csv", "en", Actor(name="someone", grants=frozenset(grants)))
    assert exports_in_audit(site) == []
    assert csv_records(exported(site, "csv", "en"), ",")["bela"]["Organisation"] == "Example library"
    assert sorted(exports_in_audit(site)) == [("library", 1), ("uni", 1)]


def test_an_empty_list_gives_the_headings(site):
    data = writing.export_listed(site.runtime, Actor(name="someone"), [], file_format="xlsx", language="hu")
    assert [row[0] for row in load_workbook(BytesIO(data)).active.values] == ["Felhasználónév"]


def test_a_cell_that_a_workbook_would_cut_short_is_refused(site, vho):
    site.person(attributes={"cn": [f"{number} {'x' * 200}" for number in range(200)]})
    with pytest.raises(Refusal, match="of anna is too long for a cell"):
        exported(site, "xlsx", "en")
    assert_unchanged(vho, exported(site, "csv", "en"), 1)


def test_the_command_keeps_its_default_and_gains_the_lists_files(site, vho):
    site.person(expires=str(end := in_days(site, 9)), attributes={"niifPersonOrgID": ["007"], "ou": ["a,-b"]})
    site.person("bela", "library")

    def export(*options):
        return vho("user", "export", "--org", "uni", *options).stdout_bytes

    plain = "username,given_name,surname,mail,affiliation,expires,ou,niifPersonOrgID\r\n"
    plain += f'anna,Anna,Példa,anna@example.org,affiliate,{end},"a,-b",007\r\n'
    assert export() == export("--format", "csv") == plain.encode()
    assert export("--bom") == plain.encode("utf-8-sig")
    assert [row[0] for row in load_workbook(BytesIO(export("--format", "xlsx"))).active.values] == ["Username", "anna"]
    assert list(csv_records(export("--language", "hu"), ";")) == ["anna"]
