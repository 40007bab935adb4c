"""The questions, the confirming page and the result of a second import."""

import pytest
from sqlalchemy import update

from tests.support.cohorts import new_cohort
from tests.support.site import in_days
from vho.core.actors import COMMAND
from vho.core.outbox import Queued
from vho.models.imports import PlanRow
from vho.people.lifecycle import lifecycle
from vho.people.organisations import organisations

HEADING = "Given name\tSurname\tEmail\tRelationship\n"


@pytest.fixture
def paste(site, manager):
    return lambda rows: manager.get(f"{site.url}/admin/imports/new").submit("Check the rows", rows=HEADING + rows)


def texts(page, selector):
    return [" ".join(found.get_text(" ").split()) for found in page.soup.select(selector)]


def test_a_question_shows_both_people_and_has_no_default(site, paste, stored):
    anna = site.person("anna")
    asking = paste("Anna\tPélda\tana@example.org\n")
    assert texts(asking, ".side-by-side tbody tr")[:3] == [
        "Given name Anna Anna",
        "Surname Példa Példa",
        "E-mail address differs ana@example.org anna@example.org",
    ]
    assert "Whoever reads the new address can take it over" in asking.words
    assert (asking.soup.select("[checked]"), "Continue" in asking.words) == ([], False)
    assert "Answer the 1 question first." in asking.submit("Save the answers").words
    forced = asking.visitor.post(f"{asking.url}/confirm", asking.form_fields | {"way": "neither"})
    assert ("Answer the 1 question first." in forced.words, stored("anna").mail) == (True, "anna@example.org")
    assert list(asking.submit(**{"row-1": "skip"}).errors) == ["rows"]
    asking.submit(**{"row-1": str(anna.id)}).follow("Continue").submit("Update 1 account")
    assert stored("anna").mail == "ana@example.org"


def test_a_repeated_row_can_be_left_out(site, paste):
    asking = paste("Ugo\tVerdi\tugo.verdi@example.org\nUgo\tVerdi\tugo.vredi@example.org\n")
    assert "The same person as in row 2: leave this row out" in asking.words
    done = asking.submit(**{"row-2": "skip"}).follow("Continue").submit("Create 1 account", way="neither")
    assert "another row is about the same person" in done.follow("Unchanged").words


def test_the_confirming_page_makes_the_cohort_once_and_the_result_counts(site, mail_server, paste):
    new_cohort(site)
    confirming = paste("Ugo\tVerdi\tugo@example.org\nIda\tNeri\t\nLeo\tGialli\tleo@example.org\tfaculty\n").follow(
        "Continue"
    )
    no_cohort, erasmus, _new = texts(confirming, "#cohort .choice")
    assert (no_cohort.endswith("Guest or partner"), "Student" in erasmus) == (True, True)
    assert "Teacher or researcher, Member of the institution : 1 row" in texts(confirming, "#own-affiliations li")
    typed = {"cohort": "new", "name": "Summer", "ends": str(in_days(site, 60)), "affiliations": "student"}
    assert set(confirming.submit(**typed, way="invitations").errors) == {"sponsor_name", "sponsor_mail"}
    typed |= {"sponsor_name": "Sára Minta", "sponsor_mail": "sara@example.org"}
    assert (list(confirming.submit(**typed).errors), len(site.rows("cohorts"))) == (["way"], 1)

    done = confirming.submit(**typed, way="invitations")
    assert confirming.submit(**typed | {"name": "Twice"}, way="invitations").heading == "The import has finished"
    assert (len(site.rows("cohorts")), len(site.rows("cohort_members"))) == (2, 3)
    assert texts(done, ".outcomes li") == ["2 Invited by e-mail", "1 Not invited: no e-mail address"]
    assert texts(done.follow("no e-mail address"), ".sheet tbody tr") == ["3 Ida Neri ida.neri –"]
    assert done.follow("Summer").heading == "Summer"
    assert "Ida Neri" in done.follow("Open the list of people").words

    mail_server.collect(site.runtime)
    with site.runtime.writing(COMMAND) as work:
        failing = update(Queued).where(Queued.recipient == "leo@example.org")
        work.execute(failing.values(sent_at=None, failure="550 No such user"))
    failed = done.visitor.get(done.url).follow("1 of the invitations could not be delivered")
    assert ("Leo Gialli" in failed.words, "Ugo Verdi" in failed.words) == (True, False)


def test_a_file_that_changes_nobody_still_brings_a_returning_student_back(site, paste, stored):
    cohort, anna = new_cohort(site), site.person("anna")
    with site.runtime.writing(COMMAND) as work:
        lifecycle.end(work, anna)
    confirming = paste("Anna\tPélda\tanna@example.org\n").follow("Put them in a cohort")
    assert "1 person of this file has an account that has ended" in confirming.words
    assert list(confirming.submit("Put them in the cohort").errors) == ["cohort"]
    done = confirming.submit(cohort=str(cohort.id))
    assert "1 person who was registered already has joined it" in done.words
    assert stored("anna").expires_on == cohort.ends_on


def test_a_corrected_address_is_offered_a_letter_but_is_not_withdrawn(site, paste):
    unused = site.person("anna", password=None)
    confirming = paste("Anna\tPélda\tana@example.org\n").submit(**{"row-1": str(unused.id)}).follow("Continue")
    assert "an invitation sent to the old one stops working" in confirming.words
    assert list(confirming.submit("Update 1 account").errors) == ["way"]
    done = confirming.submit(way="letters")
    assert "Withdraw" not in done.words
    assert "Anna" in done.follow("Print their letters").submit("Make the letters").words


def test_the_quota_is_told_before_any_question_or_choice(site, paste):
    site.person("anna")
    with site.runtime.writing(COMMAND) as work:
        organisations.find(work, "uni").quota = 3
    assert "leaves room for 1 more, and this would add 2" in paste("Anna\tPélda\nUgo\tVerdi\nIda\tNeri\n").words
    assert "This fills the organisation’s limit" in paste("Ugo\tVerdi\n").follow("Continue").words


def test_a_result_of_the_last_release_claims_no_invitation(site, mail_server, paste):
    done = paste("Ugo\tVerdi\n").follow("Continue").submit(way="invitations")
    assert texts(done, ".outcomes li") == ["0 Invited by e-mail", "1 Not invited: no e-mail address"]
    with site.runtime.writing(COMMAND) as work:
        work.execute(update(PlanRow).values(invitation=None))
    words = done.visitor.get(done.url).words
    assert ("1 person has not activated" in words, "nvited" in words) == (True, False)


def test_a_row_added_to_the_corrected_file_joins_the_others_cohort(site, paste):
    cohort, rows = new_cohort(site), "Ugo\tVerdi\tugo@example.org\nIda\tNeri\tida@example.org\n"
    paste(rows).follow("Continue").submit(cohort=str(cohort.id), way="neither")
    confirming = paste(rows + "Leo\tGialli\n").follow("Continue")
    assert "Whoever is in a cohort stays in it" in texts(confirming, "#cohort .choice")[0]
    confirming.submit(way="neither")
    assert len(site.rows("cohort_members")) == 3


def test_letters_are_offered_for_those_whom_no_mail_has_invited(site, mail_server, paste):
    rows = "Ugo\tVerdi\tugo@example.org\nIda\tNeri\n"
    paste(rows).follow("Continue").submit(way="invitations")
    done = paste(rows + "Leo\tGialli\tleo@example.org\n").follow("Continue").submit(way="invitations")
    assert "3 people have not activated their accounts. 1 of them has no invitation that works." in done.words
    letters = done.follow("Print 1 letter").submit("Make the letters").words
    assert ("Ida Neri" in letters, len(mail_server.collect(site.runtime))) == (True, 2)
    assert "3 invitations that work now will stop" in done.visitor.get(done.url).follow("with letters").words
