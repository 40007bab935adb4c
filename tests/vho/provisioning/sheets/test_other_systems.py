"""Lists as offices, forms, mail programs and study systems write them."""

import pytest

from vho.core.errors import Refusal
from vho.provisioning import sheets
from vho.provisioning.sheets import headings, mapping

CODE, BORN = "niifPersonOrgID", "schacDateOfBirth"
HEADINGS = {
    "surname": "Vezetéknév / Family name; Sukunimi / Surname; Sukunimi (Surname); Last Name [Required]; "
    "Last name [surname]; Surname as in passport; Family name(s) of the student; Name (last); Vezetéknév\nSurname; "
    "Person: Surname; Nachname; Hallgató vezetékneve; VezetÃ©knÃ©v; studentLastName",
    "given_name": "Keresztnév / Given name; First name(s); What is your first name?; First and middle names; Vorname",
    "name": "Hallgató Nyomtatási név; Surname and given name; Vezeték- és keresztnév; Name (Last, First); "
    "Name [displayName] Required; Name of the participant; Név / Name",
    "mail": "E-mail cím / E-mail address; Hallgató e-mail címe; Email Address [Required]; Student’s e-mail; "
    "E-mail (we send the invitation here); Private e-mail address for correspondence; E-Mail-Adresse; "
    "E-mail 1 - Value; Kapcsolattartási e-mail cím; Contact email *",
    "starts": "Mobilitás kezdete; Érkezés; Stay: Start date; Stay from; Planned date of arrival; "
    "Képzés jogviszony kezdete; Start of mobility (dd/mm/yyyy)",
    "expires": "Mobilitás vége; Távozás; Stay to; End of the study period; Departure date; End date; Utolsó nap",
    CODE: "Neptunkód; Hallgató Neptun kód; Student ID; Matriculation number; Matrikelnummer; Student no.",
    "schacPersonalUniqueCode": "European Student Identifier (ESI)",
    BORN: "Születési dátum / Date of birth; DOB; Date of birth (dd.mm.yyyy)",
    "groups": "group; Groups; Csoport; group1; Student group",
    "niifPersonMothersName": "Mother's name; Anyja születési neve",
    "": "Emergency contact e-mail; E-mail (emergency contact); Coordinator's e-mail; E-mail / coordinator; "
    "Landlord e-mail; Dean (e-mail); Koordinátor e-mail címe; Kapcsolattartó neve; Father's name; Name of university; "
    "Name (mother); Születési név; Surname (maiden); Home university e-mail; Student ID at home university; "
    "Passport expiry date; Expiry date (visa); Start time; Kezdés időpontja; E-mail Type; E-mail Display Name; "
    "Recovery Email; Manager Email; Blood group; Middle Name; User 1; Tárgynév; Language of instruction; "
    "User name [userPrincipalName] Required; Org Unit Path [Required]; Emergency phone number",
}


def read(text, **options):
    table = sheets.read(text.encode(), sheets.Options(**options))
    return table, sheets.guess_columns(table)


def entries(text, **options):
    return sheets.to_entries(*read(text, **options), sheets.Options(**options))


@pytest.mark.parametrize("field", HEADINGS)
def test_a_heading_is_known_by_its_words(field):
    meant = {heading: headings.meaning(heading) for heading in HEADINGS[field].split("; ")}
    assert meant == dict.fromkeys(meant, field)


EXPORTS = {
    "bilingual, under a title": "Incoming students / Bejövő hallgatók\n"
    "Vezetéknév / Family name;Keresztnév / Given name;E-mail cím / E-mail address\nMinta;Lea;lea@example.org",
    "Google Workspace": "First Name [Required],Last Name [Required],Email Address [Required],Recovery Email\n"
    "Lea,Minta,lea@example.org,other@example.org",
    "Microsoft Forms": "ID,Start time,Completion time,Email,Name,Your first name,Your last name,Your e-mail address\n"
    "1,2/14/26 9:00,2/14/26 9:05,anonymous,,Lea,Minta,lea@example.org",
    "Google Forms": "Timestamp,Username,Email Address,Family name (as in your passport),Given name(s)\n"
    "2026/02/14 9:00:00,other@example.org,lea@example.org,Minta,Lea",
    "Outlook": "Title,First Name,Middle Name,Last Name,Birthday,E-mail Address,E-mail Type,E-mail 2 Address,User 1\n"
    ",Lea,,Minta,0/0/00,lea@example.org,SMTP,other@example.org,",
    "Entra": "version:v1.0\nName [displayName] Required,First name [givenName],Last name [surname],mail\n"
    "Example: Chris Sample,,,\nLea Minta,Lea,Minta,lea@example.org",
    "Moodle": "First name,Last name,ID number,Institution,Email address,Groups\nLea,Minta,7,,lea@example.org,-",
    "two addresses": "Surname,First name,Private e-mail,E-mail\nMinta,Lea,other@example.org,lea@example.org",
    "a recipient": "Minta, Lea <lea@example.org>",
}


@pytest.mark.parametrize("system", EXPORTS)
def test_another_system_s_export_gives_the_person(system):
    (entry,) = entries(EXPORTS[system])
    assert entry.fields == {"given_name": "Lea", "surname": "Minta", "mail": "lea@example.org"}
    assert (entry.username, entry.attributes, entry.groups, entry.errors) == ("", {}, None, {})


def test_two_equally_likely_address_columns_need_a_choice():
    with pytest.raises(Refusal, match="Columns B and C both hold “E-mail address”"):
        entries("Surname,Private e-mail,University e-mail\nMinta,a@example.org,b@example.org")


@pytest.mark.parametrize(
    ("header", "missed", "warning"),
    [
        ("Surname,Posta,Room", [1], "“Posta” are ignored, so no new person can be invited"),
        ("Surname,Posta,Mail", [1], "“Posta” are ignored"),
        ("Surname,Coordinator’s e-mail,Room", [], "“Coordinator’s e-mail” are ignored"),
    ],
)
def test_addresses_are_not_ignored_quietly(header, missed, warning):
    table, columns = read(f"{header}\n" + "Kiss,,\n" * 40 + "Minta,Lea <lea@example.org>,")
    assert mapping.missed_addresses(table, columns) == missed
    assert warning in str(*mapping.address_warnings(table, columns))


AFFILIATIONS = {
    "student": "Exchange student; Erasmus; Erasmus+ student; incoming exchange students; Visiting student; cserediák; "
    "Erasmus-hallgató; vendéghallgató; részképzéses; Austauschstudentin; étudiant d’échange; PhD student; "
    "estudiante de intercambio; free mover; Hallgató / Student; Stipendium Hungaricum ösztöndíjas",
    "faculty": "Visiting professor; vendégoktató; Erasmus teacher",
    "staff": "Erasmus staff",
    "affiliate": "Guest; vendég",
    "alum": "Former student",
    "Erasmus coordinator": "Erasmus coordinator",
}


@pytest.mark.parametrize("meant", AFFILIATIONS)
def test_everyday_words_give_the_affiliation(meant):
    rows = "".join(f"Minta\t{word}\n" for word in AFFILIATIONS[meant].split("; "))
    assert [entry.affiliations for entry in entries(f"surname\taffiliation\n{rows}")] == [[meant]] * rows.count("\n")


def test_a_status_is_an_affiliation_only_if_its_cells_say_so():
    assert entries("Surname,Status\nMinta,Exchange student")[0].affiliations == ["student"]
    table, columns = read("Vezetéknév,Állapot,Status,Turnus,Szoba\nMinta,Aktív,Active,Tavasz,1")
    assert (columns, sheets.ignored(table, columns)) == (["surname", "", "", "", ""], ["Szoba"])
    assert "change nothing: Állapot, Status, Turnus." in str(*sheets.notes(table, columns, sheets.Options()))


def test_an_exchange_student_is_a_kind_of_studies_too():
    (entry,) = entries("Surname,Kind of studies\nMinta,cserediák")
    assert entry.attributes == {"niifEduPersonStudentCategory": ["exchange-student"]}


@pytest.mark.parametrize(
    ("cell", "order"),
    [
        ("25/04/27", "day-first"),
        ("25/04/27", ""),
        ("4/25/27 0:00", ""),
        ("25-Apr-27", ""),
        ("25.04.27", "day-first"),
        ("27.04.25.", "year-first"),
        ("27-ápr.-25", "year-first"),
        ("27. ápr. 25.", ""),
        ("Sunday, April 25th, 2027", ""),
    ],
)
def test_short_years_and_wordy_dates_are_read(cell, order):
    assert entries(f"surname;expires\nMinta;{cell}", date_order=order)[0].fields["expires"] == "2027-04-25"


@pytest.mark.parametrize("cell", ["27.04.25.", "25-04-27", "03/04/27"])
def test_a_short_date_that_reads_in_several_ways_is_asked_about(cell):
    (question,) = sheets.ambiguities(*read(f"surname;expires\nMinta;{cell}"), sheets.Options())
    assert list(question.choices) == ["day-first", "month-first", "year-first"]


def test_a_birth_may_lie_in_the_last_century():
    born = [entry.attributes[BORN] for entry in entries("surname,born\nMinta,25/04/98\nKiss,25/04/05")]
    assert born == [["1998-04-25"], ["2005-04-25"]]


@pytest.mark.parametrize(
    ("name", "order", "suffix"),
    [
        ("Paul Sample Jr.", "given-first", "Jr."),
        ("Paul Sample, Jr.", "given-first", "Jr."),
        ("Dr. Paul Sample III, PhD", "given-first", "III"),
        ("Sample, Paul, Sr", "given-first", "Sr"),
        ("Sample Jr., Paul", "surname-first", "Jr."),
        ("Sample Paul II", "surname-first", "II"),
    ],
)
def test_a_suffix_is_no_surname_and_stays_in_the_display_name(name, order, suffix):
    (entry,) = entries(f"name;room\n{name};1", name_order=order)
    assert entry.fields == {"given_name": "Paul", "surname": "Sample", "display_name": f"Paul Sample {suffix}"}


@pytest.mark.parametrize(
    "text",
    [
        "Minta, Lea <lea@example.org>; Próba, Olaf (Physics) <olaf@example.org>;\n",
        'To: "Minta, Lea" <lea@example.org>, Olaf Próba <olaf@example.org>',
        "'Lea Minta' <mailto:lea@example.org>\r\nOlaf Próba<olaf@example.org>",
    ],
)
def test_recipients_copied_from_a_mail_are_people(text):
    assert [entry.fields for entry in entries(text, name_order="given-first")] == [
        {"given_name": "Lea", "surname": "Minta", "mail": "lea@example.org"},
        {"given_name": "Olaf", "surname": "Próba", "mail": "olaf@example.org"},
    ]


def test_no_recipient_is_lost_and_the_order_of_a_name_without_a_comma_is_asked():
    text = "Minta, Lea <lea@example.org>, pia@example.org, Olaf Próba <olaf@example.org>"
    with pytest.raises(Refusal, match="such as “Olaf Próba”"):
        entries(text)
    assert [entry.fields.get("surname") for entry in entries(text, name_order="given-first")] == [
        "Minta",
        None,
        "Próba",
    ]


@pytest.mark.parametrize("name", ["Tânia", "Gonçalves", "Bjørn", "Sæther", "Michèle", "Michał", "Nguyễn", "Ирина"])
def test_garbled_accents_are_a_fault_that_suggests_the_name(name):
    garbled = name.encode().decode("cp1252")
    bad, good = entries(f"surname;room\n{garbled};1\n{name};2")
    assert (f"it may be “{name}”" in str(bad.errors["surname"]), good.errors) == (True, {})


def test_accents_garbled_by_a_central_european_excel_are_a_fault():
    names = ["Kovačić", "Dvořák", "Wałęsa", "Nguyễn"]
    found = entries("surname\n" + "\n".join(names).encode().decode("cp1250"))
    assert [f"“{name}”" in str(entry.errors["surname"]) for name, entry in zip(names, found, strict=True)] == [True] * 4


def test_rare_but_real_names_are_not_taken_for_garbled():
    names = "JOÃO CONCEIÇÃO,ŠŤASTNÝ,Ångström,Þórðardóttir,Đặng Ánh,Çağrı Öztürk,Ó’Néill,ÂNGELA,Bălănescu,PÄŤ,ÄÖÜ,王芳"
    assert not [entry for entry in entries("surname\n" + names.replace(",", "\n")) if entry.errors]


def test_the_row_of_headings_can_be_named():
    text = "Name;E-mail\nOffice;office@example.org\n\nSukunimi;Etunimi\nMinta;Lea\n"
    table, _columns = read(text, header_row="4")
    assert (table.header, [row.number for row in table.rows], table.ambiguities) == (["Sukunimi", "Etunimi"], [5], [])
    assert len(read(text, header_row="0")[0].rows) == 4
    with pytest.raises(Refusal, match="There is nothing in row 3"):
        read(text, header_row="3")


@pytest.mark.parametrize("heading", ["Name and surname", "Name Surname", "Name, Vorname", "Surname, name"])
def test_a_name_beside_one_of_its_parts_is_the_whole_name(heading):
    assert headings.meaning(heading) == "name"
