"""The exports go through a real spreadsheet program, and come back unchanged."""

from datetime import datetime, time
from io import BytesIO

from openpyxl import load_workbook

from tests.support.exports import assert_unchanged, exported, fill
from tests.support.libreoffice import open_and_save
from tests.support.site import in_days

UNGUARDED = b'"1,5";"007";"IGAZ";"=1+1"\r\n'


def as_calc_holds_it(saved):
    return load_workbook(BytesIO(saved["xlsx"])).active


def test_hungarian_calc_opens_both_exports_in_columns_and_what_it_saves_imports_unchanged(site, vho, tmp_path):
    count = fill(site)
    names = ("hu.csv", "hu.xlsx", "en.csv")
    files = {name: exported(site, name.split(".")[1], name.split(".")[0]) for name in names}
    saved = open_and_save(tmp_path, files | {"control.csv": UNGUARDED})

    # The locale is in force, and Calc does change what is not guarded.
    assert next(as_calc_holds_it(saved["control.csv"]).values) == (1.5, 7, True, "=1+1")
    assert saved["control.csv"]["csv"].strip() == b"1,5;7;IGAZ;2"

    for name in names:
        sheet = as_calc_holds_it(saved[name])
        header, *rows = sheet.values
        assert header[1] == ("Vezetéknév" if name.startswith("hu") else "Surname")
        assert len(rows) == count
        gyozo = next(row for row in rows if row[0] == "gyozo")
        assert gyozo[1:4] == ("Szűcs", "Győző", "gyozo@example.org")
        assert gyozo[5:7] == ("Erasmus, ősz", datetime.combine(in_days(site, 30), time()))
        assert not [cell.coordinate for row in sheet for cell in row if cell.data_type == "f"]
        for data in saved[name].values():
            assert_unchanged(vho, data, count)
