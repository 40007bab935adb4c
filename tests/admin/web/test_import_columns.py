"""What the columns of a file hold: asking about it, and keeping the answers for the corrected file."""

import pytest

from vho.core.actors import COMMAND
from vho.people.groups import groups
from vho.provisioning.sheets import choices

FIRST = "Surname;Date of birth;Posta\nMinta;1999-06-30;lea@example.org\n"
ASKING = "How should the file be read?"
PREVIEW = "Preview of the changes"


@pytest.fixture
def form(site, manager):
    return manager.get(f"{site.url}/admin/imports/new?org=uni")


@pytest.fixture
def chosen(form):
    """The preview of a file whose date of birth is ignored, and whose “Posta” is the address."""
    return upload(form, FIRST).submit(**{"column-1": "", "column-2": "mail"})


def upload(page, text):
    return page.submit("Check the file", files={"file": ("class.csv", text.encode())})


def shown(page):
    return [select.select_one("[selected]")["value"] for select in page.soup.select("select[name^=column-]")]


def bring(vho, text, *options, org="uni", **run):
    return vho("user", "import", "-", "--org", org, *options, input=text, **run)


def test_addresses_under_an_unknown_heading_are_asked_about_once_and_always_pointed_out(form):
    asking = upload(form, FIRST)
    assert (asking.heading, "“Posta” looks like e-mail addresses" in asking.words) == (ASKING, True)
    for preview in asking.submit("Continue"), upload(form, FIRST):
        assert preview.heading == PREVIEW
        assert "“Posta” are ignored, so no new person can be invited." in preview.words
        assert (preview.words.count("Posta"), "Every column is used" in preview.words) == (1, False)


@pytest.mark.parametrize(
    "corrected",
    [
        FIRST,
        "Spring\n\nPOSTA,Room,Surname,Date of birth\nlea@example.org,1,Minta,1999-06-30\n",
        "Születési dátum\tSurname\tPosta\n1999-06-30\tMinta\tlea@example.org\n",
    ],
    ids=["same", "moved", "renamed"],
)
def test_choices_are_kept_for_the_corrected_file(form, chosen, corrected):
    chosen.submit("Discard this import")
    for preview in upload(form, corrected), form.submit("Check the rows", rows=corrected):
        assert ("lea@example.org" in preview.words, "1999" in preview.words) == (True, False)
        assert "earlier file, the column “posta” is read as “e-mail address”." in preview.words.lower()
        assert ("” is ignored." in preview.words, preview.words.lower().count("date of birth") < 2) == (True, True)


def test_choices_leave_a_file_with_other_headings_alone(site, form, chosen):
    assert "1999" in upload(form, "Given name,Room,Nickname,DOB\nLea,1,,1999-06-30\n").words
    assert not {"Posta", "Minta"} & set(str(site.rows("column_choices")).split('"'))


def test_choices_are_only_proposed_for_a_colleague_s_list(vho, form, stored):
    headings, colleague = "Surname;Given name;Date of birth\n", "Verdi;Ugo;1998-01-31\n"
    swapped = {"column-0": "given_name", "column-1": "surname", "column-2": ""}
    upload(form, own := headings + "Lea;Minta;1999-06-30\n").follow("Change the columns").submit(**swapped)
    bring(vho, headings + "Neri;Ida;1997-02-28\n")
    assert (stored("ida.neri").surname, stored("ida.neri").attributes) == ("Neri", {})
    asking = upload(form, headings + colleague)
    assert (shown(asking), "made for another list" in asking.words) == (list(swapped.values()), True)
    asking.submit(**{"column-0": "surname", "column-1": "given_name", "column-2": "schacDateOfBirth"})
    assert "1998" in upload(form, headings + colleague).words
    again = upload(form, own).words
    assert ("lea.minta" in again, "1999" in again) == (True, False)


def test_the_command_follows_the_pages_choices_but_not_in_another_organisation(site, vho, chosen, stored):
    assert "the column “Date of birth” is ignored" in bring(vho, FIRST).stderr
    assert (stored("minta").mail, stored("minta").attributes) == ("lea@example.org", {})
    site.organisation("other")
    assert "--column C=mail" in bring(vho, FIRST, "--invite", org="other", status=1).stderr


def test_the_command_keeps_its_choices_unless_it_is_a_dry_run(vho, form):
    options = ["--column", "B=", "--column", "C="]
    assert "“Posta” are ignored" in bring(vho, FIRST, *options, "--dry-run").stderr
    assert "--column C=mail" in bring(vho, FIRST, "--invite", status=1).stderr
    assert "“Posta” are ignored" in bring(vho, FIRST, "--dry-run").stderr
    bring(vho, FIRST, *options)
    assert "the column “Date of birth” is ignored" in upload(form, FIRST).words


def test_the_order_of_names_and_dates_is_kept_and_shown_but_a_file_s_own_proof_counts(form):
    text = "Név;Born\nMinta Lea;03/04/1999\n"
    upload(form, text).submit(name_order="surname-first", date_order="day-first")
    words = upload(form, text).words
    assert ("the surname is “Minta”" in words, "was read as 3 April 1999" in words) == (True, True)
    assert "was read as 4 March 1999" in upload(form, text + "Kiss Éva;06/30/1999\n").words
    for other in "Név;Szoba\nLea Minta;1\n", "Név;Born\nUgo Verdi;05/06/1998\n":
        asking = upload(form, other)
        assert (asking.heading, asking.soup.select("[checked]")) == (ASKING, [])


def test_another_row_is_chosen_as_the_headings_and_found_again(form):
    text = "Spring\nSukunimi;Etunimi\nMinta;Lea\n"
    columns = upload(form, text).submit(header_row="2")
    assert (columns.errors, "A: Sukunimi" in columns.words) == ({}, True)
    first = columns.submit(**{"column-0": "surname", "column-1": "given_name"})
    assert "The headings are in row 2." in first.words
    again = upload(form, "Spring\nCorrected\nEtunimi;Sukunimi\nLea;Minta\n")
    assert "The headings are in row 3." in again.words
    assert shown(again.follow("Change the row of headings")) == ["given_name", "surname"]


def test_a_title_block_that_looks_like_a_list_leaves_the_row_to_be_chosen(vho, form):
    text = (
        "Name;Start date;End date\nSummer school;July;August\n\nSurname;Given name;Email\nMinta;Lea;lea@example.org\n"
    )
    asking = upload(form, text)
    assert "If only a title stands above row 4, choose that row" in asking.words
    assert list(asking.submit("Continue").errors) == ["header_row"]
    assert "Import each list by itself" in asking.submit(header_row="1").errors["header_row"]
    assert "1 New person" in asking.submit(header_row="4").submit("Continue").words
    assert "--header-row 4" in bring(vho, text, status=1).stderr


def test_a_wrongly_found_header_is_corrected(form):
    asking = upload(form, "Surname;Room\nMinta;1\n").follow("Change the columns").submit(header_row="0")
    assert (shown(asking), "For example: Surname" in asking.words) == (["", ""], True)
    assert "2 New people" in asking.submit(**{"column-0": "surname"}).words


def test_without_headings_the_earlier_choices_are_only_proposed(form):
    text = "Minta;Lea;lea@example.org\n"
    upload(form, text).submit(**{"column-0": "surname", "column-1": "given_name"})
    assert shown(upload(form, text)) == ["surname", "given_name", "mail"]


def test_the_command_takes_the_row_of_headings(vho, form):
    text = "Spring\nSukunimi;Etunimi\nMinta;Lea\n"
    assert "--header-row NUMBER" in bring(vho, text, status=1).stderr
    assert "1 created" in bring(vho, text, "--header-row", "2", "--column", "Sukunimi=surname").stdout


def test_only_the_latest_choices_are_kept(site, form, monkeypatch):
    monkeypatch.setattr(choices, "MOST_KEPT", 2)
    for heading in "AABC":
        upload(form, f"Surname;{heading}\nMinta;1\n").follow("Change the columns").submit("Continue")
    assert len(site.rows("column_choices")) == 2


def test_a_group_column_and_a_student_code_reach_the_person(site, form, stored):
    organisation = site.organisation()
    with site.runtime.writing(COMMAND) as work:
        for name in "Choir", "Lab":
            groups.add(work, organisation, name)
    upload(form, "Surname;Group;Student ID\nMinta;choir|Lab;AB12CD\n").follow("Continue").submit(way="neither")
    assert (len(site.rows("memberships")), stored("minta").attributes) == (2, {"niifPersonOrgID": ["AB12CD"]})
