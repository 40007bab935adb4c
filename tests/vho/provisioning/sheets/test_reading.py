import re
import tracemalloc
import unicodedata
from datetime import date
from io import BytesIO
from itertools import product
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook
from openpyxl.chart import BarChart

from vho.core import text_files
from vho.core.errors import Refusal
from vho.provisioning import sheets
from vho.provisioning.sheets import cells, encoding_preview

CSV = "Vezetéknév;Keresztnév;Jogviszony;Lejárat\nSzűcs;Győző;hallgató;2027-06-30\n"
HEADER = CSV.splitlines()[0].split(";")
SHEET = "xl/worksheets/sheet1.xml"


def table(data, **options):
    return sheets.read(data.encode() if isinstance(data, str) else data, sheets.Options(**options))


def entries(data, **options):
    read = table(data, **options)
    return sheets.to_entries(read, sheets.guess_columns(read), sheets.Options(**options))


def asked(data):
    read = table(data)
    return {each.option: each for each in sheets.ambiguities(read, sheets.guess_columns(read), sheets.Options())}


def workbook(*rows, change=lambda sheet: None):
    book, saved = Workbook(), BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(saved)
    return saved.getvalue()


def rewritten(data, change):
    """`change` takes the name and the bytes of each part of the archive, and returns its new chunks."""
    saved = BytesIO()
    with ZipFile(BytesIO(data)) as old, ZipFile(saved, "w", ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            with new.open(name, "w") as part:
                part.writelines(change(name, old.read(name)))
    return saved.getvalue()


def with_sheet(chunks):
    whole = [b"<worksheet><sheetData>", *chunks, b"</sheetData></worksheet>"]
    return rewritten(workbook(HEADER), lambda name, part: whole if name == SHEET else [part])


def strict(data):
    def change(_name, part):
        for old, new in [
            (b"spreadsheetml/2006/main", b"spreadsheetml/main"),
            (b"officeDocument/2006/relationships", b"officeDocument/relationships"),
        ]:
            part = part.replace(b"schemas.openxmlformats.org/" + old, b"purl.oclc.org/ooxml/" + new)
        return [part]

    return rewritten(data, change)


def saved_by_libreoffice(extension):
    """Two people from B2 on, with dates, formulas and a text of digits. A second list is on a hidden sheet."""
    return Path(__file__).with_name(f"guests.{extension}").read_bytes()


def ods_with_repeats(rows, columns):
    row = (
        f'<table:table-row table:number-rows-repeated="{rows}">'
        f'<table:table-cell table:number-columns-repeated="{columns}" office:value-type="float" office:value="1"/>'
        "</table:table-row>"
    ).encode()
    empty_rows = rb'<table:table-row [^>]*rows-repeated="1048571">.*?</table:table-row>'
    return rewritten(saved_by_libreoffice("ods"), lambda _name, part: [re.sub(empty_rows, row, part)])


FORMS = {
    **{name: CSV.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1250", "cp852", "mac-latin2")},
    **{repr(delimiter): CSV.replace(";", delimiter) for delimiter in (",", "\t", " ; ")},
    **{repr(end): CSV.replace("\n", end) for end in ("\r", "\r\n", ";;\n")},
    **{
        day: CSV.replace("2027-06-30", day)
        for day in ("2027. 06. 30.", "2027.06.30 0:00", "30/06/2027", "6/30/2027", "46568", "2027. VI. 30.")
    },
    "sep line": "sep=;\n" + CSV,
    "decomposed": unicodedata.normalize("NFD", CSV),
    "capitals": CSV.replace("Vezetéknév", " VEZETEKNEV* ").replace("hallgató", "Hallgató"),
    "English": "Last name,First Name,Affiliation,Expires (YYYY-MM-DD)\nSzűcs,Győző,Student,30 June 2027",
    "fenced": f"```csv\n{CSV}```\n",
    "total": CSV + "Összesen:;1 fő\n",
    "xlsx": workbook(HEADER, ["Szűcs", "Győző", "hallgató", date(2027, 6, 30)]),
    "strict xlsx": strict(workbook(HEADER, ["Szűcs", "Győző", "hallgató", date(2027, 6, 30)])),
    "strict xlsx with its own dates": strict(
        workbook(
            HEADER,
            ["Szűcs", "Győző", "hallgató", date(2027, 6, 30)],
            change=lambda sheet: setattr(sheet.parent, "iso_dates", True),
        )
    ),
    "Unicode text": CSV.replace(";", "\t").encode("utf-16"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_way_of_saving_gives_the_same_person(form):
    (entry,) = entries(FORMS[form])
    fields = {name: unicodedata.normalize("NFC", value) for name, value in entry.fields.items()}
    assert fields == {"surname": "Szűcs", "given_name": "Győző", "expires": "2027-06-30"}
    assert (entry.affiliations, entry.errors) == (["student"], {})


def test_rows_are_numbered_as_in_the_spreadsheet_and_what_is_left_out_is_named():
    text = 'Nyári iskola, 2027\n\nSurname,Megjegyzés,password_hash\nNagy,"two\nlines"\n,\nKiss,a,b,c\n'
    assert [(entry.place, list(entry.errors)) for entry in entries(text)] == [(4, []), (6, ["row"])]
    read = table(text)
    assert sheets.ignored(read, sheets.guess_columns(read)) == ["Megjegyzés", "password_hash", "D"]
    assert sheets.guess_columns(read, operator=True)[2] == "password_hash"
    assert "skipped: 1." in str(read.notes[0])


def test_an_ambiguous_date_is_asked_about_unless_another_settles_it():
    text = "surname,expires\nNagy,03/04/2027\n"
    with pytest.raises(Refusal, match="row 2, column “expires”"):
        entries(text)
    assert entries(text, date_order="month-first")[0].fields["expires"] == "2027-03-04"
    assert entries(text + "Kiss,30/06/2027")[0].fields["expires"] == "2027-04-03"
    assert "date_order" in asked(text + "Kiss,30/06/2027\nTóth,06/30/2027")


@pytest.mark.parametrize(("name", "encoding"), [("Muñoz", "1252"), ("Simões", "1252"), ("Dvořák", "1250")])
def test_each_possible_encoding_is_shown_with_a_name_and_can_be_chosen(name, encoding):
    data = f"surname\nNagy\nKovács\n{name}\n".encode(f"cp{encoding}")
    samples = encoding_preview.samples(table(data), ["surname"])
    assert (samples[f"windows-{encoding}"], "utf-8" in samples) == (name, False)
    assert samples["windows-1250"] != samples["windows-1252"]
    assert entries(data, encoding=f"windows-{encoding}")[2].fields == {"surname": name}


@pytest.mark.parametrize(("encoding", "delimiter"), [("cp1250", ";"), ("utf-8-sig", ";"), ("utf-16", "\t")])
@pytest.mark.parametrize("name", ["Őri;Anna", "Tóth;Gergő", "Nagy;Emőke", "Szűcs;Éva", "Kiss;Anna"])
def test_hungarian_excel_s_file_of_one_person_is_read(name, encoding, delimiter):
    data = f"Vezetéknév;Keresztnév\r\n{name}\r\n".replace(";", delimiter).encode(encoding)
    assert table(data).rows[0].cells == name.split(";")


SURNAMES = "Kiss Ács Tóth Török Vörös Szűcs Őri Lőrincz Sütő Kőszegi Hegedűs Bőhm Müller Örkény"
GIVEN_NAMES = "Anna Gergő Emőke Enikő Győző Ernő Lőrinc Éva Dóra Tünde Ödön Írisz"


def misread(people, encoding, *, header="Surname;Given name;Email", plain_rows=0):
    start = f"{header}\r\n" + "Smith;John;john@example.org\r\n" * plain_rows
    files = {tuple(names): f"{start}{';'.join(names)};guest@example.org\r\n".encode(encoding) for names in people}
    return {names: read for names, data in files.items() if tuple((read := table(data)).rows[-1].cells[:2]) != names}


def test_any_one_hungarian_name_under_english_headings_is_read():
    assert not misread(product(SURNAMES.split(), GIVEN_NAMES.split()), "cp1250")


def test_names_in_capitals_are_read():
    assert not misread(product(SURNAMES.upper().split(), GIVEN_NAMES.upper().split()), "cp1250")
    assert not misread([("KOVAČIĆ", "NOVÁK"), ("ŠŤASTNÝ", "ŽOFIA")], "cp1250", header="Vezetéknév;Keresztnév;Email")


@pytest.mark.parametrize("encoding", ["cp1250", "iso-8859-2", "cp852", "mac-latin2"])
def test_any_one_hungarian_name_under_hungarian_headings_is_read(encoding):
    people = product(SURNAMES.split(), GIVEN_NAMES.split())
    assert not misread(people, encoding, header="Vezetéknév;Keresztnév;E-mail cím")


def test_an_accent_at_the_end_of_a_long_file_counts():
    assert not misread(zip(SURNAMES.split(), GIVEN_NAMES.split(), strict=False), "cp1250", plain_rows=9000)
    assert table(("surname\n" + "Smith-Smithson\n" * 20_000 + "Müller\n").encode("cp1250")).rows[-1].cells == ["Müller"]


def test_western_names_are_read():
    people = "Weiß Jürgen,Lefèvre François,Lemaître Anaïs,Gonçalves João,Simões Inês,Sørensen Bjørn,Calabrò Niccolò"
    assert not misread(map(str.split, people.split(",")), "cp1252")


@pytest.mark.parametrize("name", ["Muñoz", "Camões", "Cantù"])
def test_the_preview_quotes_the_western_name_that_may_be_misread(name):
    read = table(f"surname\nSmith\nGarcía\n{name}\nLópez\n".encode("cp1252"))
    assert f"“{read.rows[2].cells[0]}”" in str(encoding_preview.note(read, ["surname"]))
    assert encoding_preview.samples(read, ["surname"])["windows-1252"] == name


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_byte_order_mark_overrides_the_chosen_encoding(encoding):
    assert entries(CSV.encode(encoding), encoding="windows-1250")[0].fields["surname"] == "Szűcs"


@pytest.mark.parametrize("encoding", text_files.CODE_PAGES)
def test_utf8_rows_in_a_file_of_two_encodings_are_faults(encoding):
    data = "surname\nSzűcs\nKovács\n".encode() + "Tóth".encode("cp1250")
    assert [list(entry.errors) for entry in entries(data, encoding=encoding)[:2]] == [["surname"], ["surname"]]


@pytest.mark.parametrize("chosen", ["", "utf-8"])
def test_the_first_row_that_is_not_utf8_in_a_file_of_two_encodings_is_named(chosen):
    with pytest.raises(Refusal, match="Row 3 is not in the encoding utf-8"):
        entries(CSV.encode() + "Tóth".encode("cp1250"), encoding=chosen)
    with pytest.raises(Refusal, match="Row 1 is not in the encoding utf-8"):
        entries(CSV.encode("cp1250") + "Tóth".encode(), encoding=chosen)


@pytest.mark.parametrize(
    ("name", "order", "given_name", "surname"),
    [
        ("Dr. Nagy Anna Mária", "surname-first", "Anna Mária", "Nagy"),
        ("Piet van der Berg", "given-first", "Piet", "van der Berg"),
        ("Nagy, Anna", "given-first", "Anna", "Nagy"),
    ],
)
def test_a_whole_name_is_split_only_in_a_chosen_order(name, order, given_name, surname):
    text = f"Név\tEmail\n{name}\t\n"
    assert list(asked(text)) == ["name_order"]
    assert entries(text, name_order=order)[0].fields == {"given_name": given_name, "surname": surname}


def test_pasted_rows_without_a_header_lose_nobody():
    read = table("Nagy\tAnna\tanna@example.org\nKiss\tÉva\t\n")
    assert (len(read.rows), sheets.guess_columns(read)) == (2, ["", "", "mail"])
    assert "first_row" in asked("Nagy\tAnna\nMajor\tÉva\n")


@pytest.mark.parametrize("cell", ["#N/A", "Gy?z?", "GyÅ‘zÅ‘", "1,23E+17"])
def test_what_a_spreadsheet_has_damaged_is_a_fault(cell):
    assert list(entries(f"surname;mail\n{cell};")[0].errors) == ["surname"]


def test_a_workbook_is_read_as_it_looks():
    def change(sheet):
        sheet.merge_cells("B2:B3")
        sheet["C2"].number_format = "00000"
        sheet["A1048576"] = "Tóth"

    found = entries(workbook(["surname", "affiliation", "external_id"], ["Nagy", "tag", 42], ["Kiss"], change=change))
    assert [(entry.place, entry.affiliations, entry.external_id) for entry in found] == [
        (2, ["member"], "00042"),
        (3, ["member"], ""),
        (1048576, None, ""),
    ]


@pytest.mark.parametrize("convert", [bytes, strict])
def test_errors_long_numbers_and_hidden_rows_in_a_workbook_are_reported(convert):
    def change(sheet):
        sheet.row_dimensions[3].hidden = True

    data = convert(workbook(["surname", "external_id"], ["Nagy", "#N/A"], ["Kiss", 1.2e17], ["#REF!"], change=change))
    assert [list(entry.errors) for entry in entries(data)] == [["external_id"], ["external_id"], ["surname"]]
    assert "Hidden rows" in str(*table(data).notes)


@pytest.mark.parametrize("extension", ["xls", "ods"])
def test_xls_and_ods_are_read_without_their_hidden_sheet(extension):
    data = saved_by_libreoffice(extension)
    assert [(entry.place, entry.external_id, entry.fields) for entry in entries(data)] == [
        (3, "00042", {"surname": "Szűcs", "given_name": "Győző", "expires": "2027-06-30"}),
        (4, "42", {"surname": "Minta", "given_name": "Emőke", "expires": "2027-04-03"}),
    ]
    assert table(data).header[:2] == ["", "surname"]
    assert "only the values are read" in str(*table(data).notes)


def test_a_chart_sheet_is_passed_over():
    def change(sheet):
        sheet.parent.create_chartsheet("Chart", 0).add_chart(BarChart())

    assert entries(workbook(["surname"], ["Nagy"], change=change))[0].fields == {"surname": "Nagy"}


def test_of_two_lists_in_a_workbook_one_must_be_chosen():
    def change(sheet):
        other = sheet.parent.create_sheet("Autumn")
        other["A1"], other["A2"] = "surname", "Kiss"

    data = workbook(["surname"], ["Nagy"], change=change)
    assert list(asked(data)["sheet"].choices) == ["Sheet", "Autumn"]
    assert entries(data, sheet="Autumn")[0].fields == {"surname": "Kiss"}


REFUSED = {
    "no rows": lambda: b"",
    "Row 2 has a quotation mark": lambda: b'surname,mail\n"Nagy,\nKiss,\n',
    "Columns A and B": lambda: b"Email,E-mail\n",
    "has a password": lambda: b"\xd0\xcf\x11\xe0",
    "is damaged": lambda: saved_by_libreoffice("xls")[:3000],
    "not a spreadsheet": lambda: workbook(HEADER)[:-50],
    "cell A2 has no result": lambda: workbook(HEADER, ["=B2"]),
    "larger than 20 MB": lambda: b"a" * (sheets.LARGEST_FILE + 1),
    "more than 50000 rows": lambda: b"surname\n" + b"a\n" * 50_001,
    "more than 50000": lambda: with_sheet([b"<row><c><v>1</v></c></row>" * 1000] * 500),
    "larger than 200 MB": lambda: with_sheet([b" " * 2**20] * 201),
    "holds too much": lambda: with_sheet([b'<row><c t="str"><v>', *[b"a" * 2**20] * 70, b"</v></c></row>"]),
    "Row 9 has more than 200": lambda: workbook(HEADER, change=lambda sheet: sheet.cell(9, 16384, "x")),
    "cell far away": lambda: workbook(HEADER, change=lambda sheet: sheet.cell(1048576, 16384, "x")),
    "it has more than 50000 rows": lambda: ods_with_repeats(1_000_000, 1),
    "too large": lambda: ods_with_repeats(10**10, 10**5),
    "Copy the list": lambda: ods_with_repeats(1_000_000, 90),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(cause):
    with pytest.raises(Refusal, match=cause):
        entries(REFUSED[cause]())


@pytest.mark.parametrize("cause", ["larger than 200 MB", "holds too much"])
def test_a_zip_bomb_is_refused_in_little_memory(cause):
    data = REFUSED[cause]()
    tracemalloc.start()
    try:
        with pytest.raises(Refusal, match=cause):
            table(data)
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()


@given(st.lists(st.text("a|\\=+-@'\";,? ", min_size=1).map(str.strip).filter(bool), min_size=1))
def test_values_survive_a_cell_and_no_part_of_it_is_a_formula(values):
    cell = cells.guard(cells.join(values))
    assert cells.split(cells.unguard(cell)) == values
    assert not any(part.lstrip('" ').startswith(tuple("=+-@")) for part in cell.split(";"))


@given(st.binary(max_size=60), st.sampled_from([b"", CSV.encode("cp1250"), b"surname,expires\na,"]))
def test_any_bytes_are_read_or_refused(tail, start):
    try:
        assert all(entry.place > 0 for entry in entries(start + tail))
    except Refusal as refusal:
        assert refusal.reason.into("hu") != str(refusal)


@pytest.mark.parametrize("second", ["Keresztnév;Vezetéknév", "Vezetéknév;Keresztnév;Email", "Név;E-mail cím"])
def test_a_second_list_under_other_headings_is_refused(second):
    with pytest.raises(Refusal, match="Rows 1 and 4 hold different headings"):
        entries(f"Vezetéknév;Keresztnév\nNagy;Anna\n\n{second}\nKiss;Béla\n")


def test_a_header_repeated_in_other_words_is_no_person():
    read = entries("Vezetéknév;Keresztnév\nLast name;First name\nNagy;Anna\nvezetéknév;keresztnév;\nUser;Test\n")
    assert [entry.fields["surname"] for entry in read] == ["Nagy", "User"]


@pytest.mark.parametrize(
    ("name", "order", "parts"),
    [
        ("Kovácsné Nagy Anna", "surname-first", ("Anna", "Kovácsné Nagy", None)),
        ("Kovács Jánosné", "surname-first", ("Jánosné", "Kovács", None)),
        ("Nagy Anna dr.", "surname-first", ("Anna", "Nagy", ["dr."])),
        ("Dr. Anna Nagy, Ph.D.", "given-first", ("Anna", "Nagy", ["Dr. Ph.D."])),
    ],
)
def test_married_names_and_degrees_are_not_taken_for_given_names(name, order, parts):
    (entry,) = entries(f"Név;Szoba\n{name};1\n", name_order=order)
    assert (entry.fields["given_name"], entry.fields["surname"], entry.attributes.get("schacPersonalTitle")) == parts
