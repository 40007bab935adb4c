from datetime import timedelta

import pytest
from sqlalchemy import update

from tests.support.cohorts import add_cohort
from vho.core.actors import COMMAND
from vho.models.imports import Upload
from vho.operations.jobs import housekeeping, imports
from vho.people.directories import directories
from vho.people.directories.config import DirectoryConfig
from vho.people.lifecycle import migration
from vho.provisioning.entries import Entry, Source, SourceType
from vho.provisioning.plans import plans

CLASS = "Vezetéknév;Keresztnév;E-mail cím;Szoba\nMinta;Győző;gyozo@example.org;B12\nPróba;Emőke;;B13\n"


@pytest.fixture
def form(site, manager):
    return manager.get(f"{site.url}/admin").follow("Import a spreadsheet")


def upload(page, text, encoding="utf-8"):
    return page.submit("Check the file", files={"file": ("class.csv", text.encode(encoding))})


def paste(page, text):
    return page.submit("Check the rows", rows=text)


def counts(page):
    return [" ".join(link.get_text().split()) for link in page.soup.select(".counts a")]


def surnames(site):
    return sorted(person.surname for person in site.rows("people"))


def test_a_file_is_previewed_confirmed_once_and_withdrawn(site, manager, mail_server):
    cohort = add_cohort(site, "Spring")
    form = manager.get(f"{site.url}/admin/imports/new?cohort={cohort.id}")
    preview = upload(form, CLASS)
    assert (counts(preview), surnames(site)) == (["2 New people"], ["Admin"])
    assert "Ignored columns: Szoba." in preview.words
    assert b"B12" not in site.rows("uploads")[0].sealed

    confirming = preview.follow("Continue")
    assert list(confirming.submit("Create 2 accounts").errors) == ["way"]
    assert list(confirming.submit(way="neither", cohort="9" * 30).errors) == ["cohort"]
    done = confirming.submit(way="invitations")
    assert done.heading == confirming.submit(way="invitations").heading == "The import has finished"
    assert [mail.to for mail in mail_server.collect(site.runtime)] == ["gyozo@example.org"]
    assert (len(site.rows("cohort_members")), site.rows("uploads")) == (2, [])
    assert "Came from The spreadsheet “class.csv”" in done.follow("minta").words

    letters = done.follow("Print 1 letter")
    printed = letters.submit("Make the letters")
    assert (printed.heading, "Emőke" in printed.words) == ("1 letter to print", True)
    assert letters.submit("Make the letters").heading == "Nobody was changed"

    again = upload(form, CLASS)
    assert (counts(again), "Continue" in again.words) == (["2 Unchanged"], False)
    history = again.submit("Discard this import")
    assert "1 import" in history.words
    withdrawn = history.follow("class.csv").follow("Withdraw these people").submit("Withdraw 2 people")
    assert ("2 people are withdrawn." in withdrawn.words, surnames(site)) == (True, ["Admin"])


def test_faults_stand_in_their_cells_and_nothing_can_be_confirmed(site, form):
    preview = paste(form, "Guests\n\nSurname\tEmail\tExpires\nGood\t\t\n<b>Bad</b>\tnot mail\tsoon\n")
    (row,) = preview.soup.select(".sheet tbody tr")
    assert row.th.get_text() == "Row 5"
    assert {cell.span.get_text() for cell in row.select(".has-error:has(.error)")} >= {"B: Email", "C: Expires"}
    assert ("not mail" in row.get_text(), row.select("b")) == (True, [])
    forced = preview.visitor.post(f"{preview.url}/confirm", preview.form_fields | {"way": "neither"})
    assert ("Correct the 1 faulty row first." in forced.words, surnames(site)) == (True, ["Admin"])
    assert counts(upload(preview, "Surname\nGood\n")) == ["1 New person"]


def test_choices_are_asked_for_and_columns_reassigned_until_the_file_is_purged(site, form):
    asking = paste(form, "Név\tLejárat\tPosta\nMinta Győző\t03/04/2027\tgyozo@example.org\n")
    assert set(asking.submit("Continue").errors) == {"name_order", "date_order"}
    answers = {name: asking.soup.select_one(f"[name={name}]")["value"] for name in ("name_order", "date_order")}
    assert list(asking.submit(**answers, **{"column-2": "expires"}).errors) == ["columns"]
    first = asking.submit(**answers, **{"column-1": "", "column-2": "password_hash"})
    assert ("Ignored columns: Lejárat." in first.words, "“Posta” are ignored" in first.words) == (True, True)
    second = first.follow("Change the columns").submit(**{"column-2": "mail"})
    assert "gyozo@example.org" in second.words
    assert len(site.rows("plans")) == 1

    with site.runtime.writing(COMMAND) as work:
        work.execute(update(Upload).values(made_at=work.now - timedelta(hours=2, seconds=1)))
    assert second.follow("Change the columns").heading == "The file is no longer kept"
    housekeeping.sweep(site.runtime)
    assert site.rows("uploads") == []


def test_the_preview_shows_the_encoding_and_another_can_be_picked(site, form):
    preview = upload(form, "Vezetéknév;Keresztnév\nKovács;Anna\nMuñoz;Éva\n", "cp1252")
    assert "read as windows-1250, in which it says “Muńoz”" in preview.words
    choosing = preview.follow("Change the encoding")
    assert "windows-1252: Muñoz" in [option.get_text() for option in choosing.soup.select("#encoding option")]
    corrected = choosing.submit(encoding="windows-1252")
    assert "read as windows-1252, in which it says “Muñoz”" in corrected.words
    corrected.follow("Change the columns").submit("Continue").follow("Continue").submit(way="neither")
    assert surnames(site) == ["Admin", "Kovács", "Muñoz"]


def test_a_heading_that_the_chosen_encoding_makes_readable_is_recognised(site, form):
    preview = upload(form, "Given name;Vezetéknév\nAnna;Kiss\n", "cp1250")
    misread = preview.follow("Change the encoding").submit(encoding="cp852", **{"column-1": ""})
    assert "Ignored columns: VezetÚknÚv" in misread.words
    corrected = misread.follow("Change the encoding").submit(encoding="windows-1250")
    corrected.follow("Continue").submit(way="neither")
    assert surnames(site) == ["Admin", "Kiss"]


def test_namesakes_are_asked_about_and_updates_show_what_changes(site, form, stored):
    anna = site.person("anna", given_name="Anna", surname="Minta")
    asking = paste(form, "Given name\tSurname\tDisplay name\nAnna\tMinta\tPanni\n")
    assert "Answer the 1 question first." in asking.words
    assert list(asking.submit(**{"row-1": "9" * 30}).errors) == ["rows"]
    as_new = asking.submit(**{"row-1": "0"})
    assert counts(as_new) == ["1 New person"]
    as_same = as_new.submit(**{"row-1": str(anna.id)})
    assert "After: Panni" in as_same.words
    as_same.follow("Continue").submit("Update 1 account")
    assert stored("anna").display_name == "Panni"


def test_a_long_import_is_left_to_the_job_and_shows_its_progress(site, form):
    preview = paste(form, "username\tsurname\n" + "".join(f"guest{n}\tGuest\n" for n in range(101)))
    assert len(preview.follow("Next").soup.select(".sheet tbody tr")) == 50
    running = preview.follow("Continue").submit(way="neither")
    assert ("0 of 101 rows are done." in running.words, running.headers["Refresh"]) == (True, "3")
    imports.apply_due(site.runtime)
    done = running.visitor.get(running.url)
    assert (counts(done), "Refresh" in done.headers) == (["101 New people"], False)


def test_limits_are_named_and_nothing_is_kept(site, form):
    too_large = upload(form, "x" * 21 * 2**20)
    assert (too_large.status, "At most 20 MB and 50000 rows." in too_large.words) == (413, True)
    assert "50000 rows" in upload(form, "surname\n" + "x\n" * 50_001).errors["file"]
    assert form.submit("Check the file").errors == {"file": "Choose a file."}
    assert list(paste(form, " ").errors) == ["rows"]
    assert site.rows("uploads") == []


def test_the_cohort_outlasts_a_file_that_is_too_large(site, manager):
    cohort = add_cohort(site, "Spring")
    too_large = upload(manager.get(f"{site.url}/admin/imports/new?cohort={cohort.id}"), "x" * 21 * 2**20)
    confirming = upload(too_large.follow("Choose another file"), CLASS).follow("Continue")
    assert confirming.form_fields["cohort"] == str(cohort.id)


def test_the_example_and_the_export_read_back(form):
    assert counts(upload(form, form.follow("Download an example file").response.content.decode())) == ["3 New people"]
    exported = form.submit("Export everyone")
    assert exported.headers["Content-Disposition"].startswith("attachment")
    assert counts(upload(form, exported.response.content.decode())) == ["1 Unchanged"]


def test_a_directory_s_plan_is_only_shown_and_its_people_get_no_password_link(site, manager):
    anna, organisation = site.person("anna"), site.organisation()
    setup = DirectoryConfig(name="Staff", url="ldaps://ldap.example.org", base_dn="dc=example,dc=org")
    with site.runtime.writing(COMMAND) as work:
        directory_id = directories.add(work, work.db.merge(organisation), setup).id
    source = Source(SourceType.DIRECTORY, anna.organisation_id, directory_id)
    entry = Entry(place=1, external_id="uuid", username="bela", fields={"surname": "Minta"})
    plan_id = plans.draft(site.runtime, COMMAND, source, [entry], title="Staff", gone=[anna.id])
    preview = manager.get(f"{site.url}/admin/imports/{plan_id}")
    assert counts(preview) == ["1 New person", "1 Leaving"]
    assert "therefore suspended" in preview.follow("Leaving").words
    assert manager.post(f"{preview.url}/confirm", preview.form_fields | {"way": "neither"}).status == 404

    assert "password link" in manager.get(f"{site.url}/admin/people/anna").words
    with site.runtime.writing(COMMAND) as work:
        migration.link_to_directory(work, anna, directory_id)
        migration.unchecked_set_alias(work, anna, "a.minta@uni.example.org")
    words = manager.get(f"{site.url}/admin/people/anna").words
    assert "Other sign-in name a.minta@uni.example.org Came from The directory “Staff”" in words
    assert "password link" not in words


def test_the_preview_says_what_was_settled_without_asking(vho, form):
    vho("user", "import", "-", "--org", "uni", input="surname,mail\nNagy,office@example.org")
    preview = paste(form, "Surname\tEmail\tBirth date\nKiss\toffice@example.org\t05/04/1999\nTóth\t\t30/06/1999\n")
    assert "“05/04/1999” in row 2 was read as" in preview.words
    assert "Only the address matches" in preview.follow(counts(preview)[1]).words
