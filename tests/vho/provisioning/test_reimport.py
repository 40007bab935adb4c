"""A corrected file finds its people again, and asks where it could only guess."""

import json
import random
import string

import pytest
from sqlalchemy import update

from tests.support.plans import Desk, put_in_state, row, student
from vho.core.actors import COMMAND
from vho.core.errors import NotFound, Refusal
from vho.models.imports import Plan, PlanRow
from vho.people.groups import groups
from vho.people.organisations import organisations
from vho.provisioning.plans import likeness, questions
from vho.provisioning.plans.lookalikes import NEIGHBOURS, Lookalikes

CODE, ESI = likeness.CODES
MAIL = "maria.rossi@uni.example"


def answer(site, plan_id, number, person):
    with site.runtime.writing(COMMAND) as work:
        questions.answer(work, plan_id, number, person and person.id)


def syllables(chance):
    return "".join(chance.choice("bdfgklmnprstvz") + chance.choice("aeiou") for _ in range(3))


@pytest.mark.parametrize("has_codes", [True, False])
def test_two_addresses_and_a_surname_corrected_in_200_rows_leave_200_people(site, has_codes):
    desk, chance = Desk(site), random.Random(1)
    names = [(syllables(chance), syllables(chance)) for _ in range(200)]
    file = [student(g, s, f"{g}.{s}@uni.example", f"AB{n}" if has_codes else None) for n, (g, s) in enumerate(names)]
    desk.apply(desk.draft(*file))
    file[3]["fields"]["mail"] = file[3]["fields"]["mail"].replace("uni", "uin")
    file[4]["fields"]["mail"] = "quite.another@example.org"
    file[5]["fields"]["surname"] = "Javított"
    plan_id = desk.draft(*file)
    asked = {n: change for n, change in enumerate(desk.changes(plan_id), 1) if change.action == "question"}
    assert list(asked) == ([] if has_codes else [4, 5])
    for number, change in asked.items():
        with site.runtime.writing(COMMAND) as work:
            questions.answer(work, plan_id, number, *change.namesakes)
    assert desk.actions(desk.apply(plan_id)).count("update") == 3
    stored = [(person.surname, person.mail) for person in site.rows("people")]
    assert sorted(stored) == sorted((one["fields"]["surname"], one["fields"]["mail"]) for one in file)
    assert set(desk.actions(desk.draft(*file))) == {"unchanged"}


def test_the_command_takes_corrections_by_the_student_code(vho, site):
    site.organisation()
    heading = "Vezetéknév;Keresztnév;E-mail cím;Neptun-kód\n"
    first = "Köhler;Sören;soren.kohler@uni.example;QW12ER\nMinta;Mai;mai@uni.example;AS34DF\nProva;Inés Ana;;YX56CV"
    second = "Koler;Sören;soren.koler@uni.example;QW12ER\nMinta;Mai;mai@uin.example;as34df\nProva;Ines;;YX56CV"
    vho("user", "import", "-", "--org", "uni", input=heading + first)
    assert "0 created, 3 updated" in vho("user", "import", "-", "--org", "uni", input=heading + second).stdout
    assert {(one.given_name, one.surname, one.mail) for one in site.rows("people")} == {
        ("Sören", "Koler", "soren.koler@uni.example"),
        ("Mai", "Minta", "mai@uin.example"),
        ("Ines", "Prova", None),
    }


@pytest.mark.parametrize(
    ("state", "again", "action"),
    [
        ("unused", student(mail="other@example.org", code="A1"), "update"),
        ("unused", student("Marie", code="A1"), "update"),
        ("unused", student("Mario", mail="mario.rossi@uni.example", code="A1"), "question"),
        ("unused", student(surname="Bianchi", mail="bianchi@example.org", code="A1"), "question"),
        ("unused", student(surname="Rosi", mail="other@example.org", code="A1"), "question"),
        ("unused", student(mail=None, code="A1", born="1999-01-01"), "question"),
        ("unused", student(surname="Bianchi", code="B2"), "question"),
        ("activated", student(surname="Rosi", mail=None, code="A1"), "update"),
        ("activated", student(mail="maria.rosi@uni.example", code="A1"), "question"),
        ("role", student(mail="maria.rosi@uni.example", code="A1"), "question"),
        ("ended", student(mail=None, code="A1"), "unchanged"),
        ("ended", student(surname="Rosi", mail=None, code="A1"), "question"),
        ("ended", student(mail="other@example.org", code="A1"), "question"),
    ],
)
def test_a_code_matches_only_where_a_mistake_would_hand_over_nothing(site, state, again, action):
    desk = Desk(site)
    desk.apply(desk.draft(student(code="A1", born="2004-05-06")))
    put_in_state(site, state)
    assert desk.actions(desk.draft(again)) == [action]


@pytest.mark.parametrize(
    ("again", "action"),
    [
        (student("ROSSI", "María", "other@example.org"), "question"),
        (student("Mimi", "Bianchi", "maria.rosi@uni.example"), "question"),
        (student("Mimi", "Bianchi", "maria.rossi@uni.exmaple"), "question"),
        (student(surname="Bianchi", mail="other@example.org", born="2004-05-06"), "question"),
        (student(surname="Rosi", mail=None), "question"),
        (student("Maria Luisa", mail=None), "question"),
        (student(mail="maria.rosi@uni.example", username="mrossi"), "question"),
        (student(mail="other@example.org", username="mrossi"), "create"),
        (student(username="mrossi", legacy_value="mrossi", code="A1"), "create"),
        (student("Mimi", "Bianchi", "maria.rossi2@uni.example"), "create"),
        (student("Mimi", "Bianchi", "other@example.org", born="2004-05-06"), "create"),
        (student("Mario", mail="other@example.org"), "create"),
        (student("Mario", mail="mario.rossi@uni.example", code="A2"), "question"),
    ],
)
def test_a_likely_duplicate_is_a_question(site, again, action):
    desk = Desk(site)
    desk.apply(desk.draft(student(code="A1", born="2004-05-06")))
    assert desk.actions(desk.draft(again)) == [action]
    assert Desk(site, slug="other").actions(Desk(site, slug="other").draft(again)) == ["create"]


def test_nobody_who_has_a_row_of_their_own_is_asked_about(site):
    desk = Desk(site)
    desk.apply(desk.draft(student()))
    assert desk.actions(desk.draft(student(mail="namesake@example.org"), student())) == ["create", "unchanged"]


def test_a_row_with_only_half_its_name_left_is_asked_about_whoever_went_missing(site):
    desk, ugo = Desk(site), student("Ugo", "Verdi", "ugo@example.org")
    desk.apply(desk.draft(ugo, student(mail=None)))
    renamed = student(surname="Bianchi", mail=None)
    assert [change.namesakes for change in desk.changes(desk.draft(ugo, renamed))] == [
        (),
        (desk.person("maria.rossi").id,),
    ]
    assert desk.actions(desk.draft(renamed)) == ["create"]


def test_an_account_that_is_activated_after_the_preview_keeps_its_address(site):
    desk = Desk(site)
    desk.apply(desk.draft(student(code="A1")))
    plan_id = desk.draft(student(mail="other@example.org", code="A1"))
    put_in_state(site, "activated")
    assert (desk.actions(desk.apply(plan_id)), desk.person("maria.rossi").mail) == (["skipped"], MAIL)


def test_a_reused_code_stays_with_its_holder(site):
    desk, newcomer = Desk(site), student("Ugo", "Verdi", "ugo@example.org", "A1")
    desk.apply(desk.draft(student(code="A1")))
    put_in_state(site, "ended")
    plan_id = desk.draft(newcomer)
    questions.answer_all_new(site.runtime, COMMAND, plan_id)
    assert list(desk.changes(desk.apply(plan_id))[0].notes) == [CODE]
    assert [desk.person(name).attributes for name in ("maria.rossi", "ugo.verdi")] == [{CODE: ["A1"]}, {}]
    assert desk.actions(desk.draft(newcomer)) == ["unchanged"]


def test_a_mistyped_code_is_a_fault_of_its_cell(site):
    desk, ugo = Desk(site), ("Ugo", "Verdi", "ugo@example.org")
    desk.apply(desk.draft(student(code="A1"), student(*ugo, "A2")))
    for file in (
        [student(*ugo, "A1")],
        [student(*ugo, "A1", username="ugo.verdi")],
        [student(code="A1"), student("Ida", "Neri", None, "A1")],
    ):
        assert "maria.rossi has this one" in str(desk.changes(desk.draft(*file))[-1].errors[CODE])
    twice = desk.changes(desk.draft(student("Ida", "Neri", None, "b1"), student("Leo", "Gialli", None, "B1")))
    assert "Row 2 has this value too" in str(twice[1].errors[CODE])
    without = desk.draft(student("Ida", "Neri", None, "n/a"), student("Leo", "Gialli", None, "n/a"))
    assert desk.actions(without) == ["create"] * 2


def test_a_european_student_identifier_matches_the_code_in_it(site):
    desk = Desk(site)
    with site.runtime.writing(COMMAND) as work:
        organisations.find(work, "uni").issues_student_ids = True
    desk.apply(desk.draft(row("Maria", "Rossi", mail=MAIL, attributes={ESI: ["a/1"]})))
    assert desk.person("maria.rossi").attributes[ESI][0].endswith(":a%2F1")
    for name in likeness.CODES:
        corrected = row("Maria", "Rossi", mail="other@example.org", attributes={name: ["a/1"]})
        assert desk.actions(desk.draft(corrected)) == ["update"]


def test_an_external_id_and_a_given_name_do_not_readdress_an_account_in_use(site):
    desk = Desk(site)
    desk.apply(desk.draft(student(external_id="17")))
    put_in_state(site, "activated")
    assert desk.actions(desk.draft(student(surname="Bianchi", mail="b@example.org", external_id="17"))) == ["question"]
    assert desk.actions(desk.draft(student(mail="b@example.org", external_id="17"))) == ["update"]


def test_no_answer_gives_an_administrator_another_address(site):
    desk = Desk(site)
    desk.apply(desk.draft(student(code="A1")))
    put_in_state(site, "role")
    plan_id = desk.draft(student(mail="other@example.org", code="A1"))
    answer(site, plan_id, 1, desk.person("maria.rossi"))
    with pytest.raises(Refusal, match="1 faulty row"):
        desk.confirm(plan_id)
    answer(site, plan_id, 1, None)
    assert desk.actions(desk.apply(plan_id)) == ["create"]
    assert desk.person("maria.rossi").mail == MAIL


def test_a_bare_name_does_not_bring_an_ended_account_back(site):
    desk = Desk(site)
    desk.apply(desk.draft(student(mail=None)))
    put_in_state(site, "ended")
    plan_id = desk.draft(student(mail=None))
    assert desk.actions(plan_id) == ["question"]
    answer(site, plan_id, 1, None)
    assert desk.actions(desk.apply(plan_id)) == ["create"]
    assert [change.person.username for change in desk.changes(desk.draft(student(mail=None)))] == ["maria.rossi2"]


def test_a_person_listed_twice_is_a_question_each_time(site):
    desk, file = Desk(site), [student(), student(mail="maria.rosi@uni.example")]
    for first in ("create", "unchanged"):
        plan_id = desk.draft(*file)
        assert desk.actions(plan_id) == [first, "question"]
        with site.runtime.writing(COMMAND) as work:
            with pytest.raises(NotFound):
                questions.leave_out(work, plan_id, 1)
            questions.leave_out(work, plan_id, 2)
        desk.apply(plan_id)
        assert [person.mail for person in site.rows("people")] == [MAIL]
    assert "maria.rosi@" not in str(site.rows("plan_rows"))


@pytest.mark.postgres
def test_both_versions_of_a_file_can_be_confirmed_without_a_duplicate(site):
    desk, ugo = Desk(site), student("Ugo", "Verdi", None)
    first, second = desk.draft(student(code="A1")), desk.draft(student(mail="other@example.org", code="A1"), ugo)
    desk.apply(first)
    assert desk.actions(desk.apply(second)) == ["skipped", "create"]
    assert desk.actions(desk.draft(student(mail="other@example.org", code="A1"), ugo)) == ["update", "unchanged"]


@pytest.mark.parametrize("mail", [MAIL, None])
def test_a_file_adds_to_groups_and_never_takes_out(site, mail):
    desk = Desk(site)
    with site.runtime.writing(COMMAND) as work:
        for name in ("Choir", "Lab", "Rowing, men"):
            groups.add(work, organisations.find(work, "uni"), name)
    for names in (["choir"], ["Rowing, men"], ["Lab; Choir"], None, []):
        desk.apply(desk.draft(student(mail=mail, groups=names)))
    with site.runtime.reading(COMMAND) as work:
        held = [group.name for group in groups.of_person(work, desk.person("maria.rossi"))]
    assert (held, len(site.rows("people"))) == (["Choir", "Lab", "Rowing, men"], 1)
    assert "Add the group “Chior” first" in str(desk.changes(desk.draft(student(groups=["Chior"])))[0].errors["groups"])


def test_a_plan_of_the_last_release_is_answered_and_applied(site):
    desk, known = Desk(site), site.person("anna", surname="Minta")
    plan_id = desk.draft(row(), row("Béla"))
    with site.runtime.writing(COMMAND) as work:
        work.execute(update(Plan).values(newest_person_id=None))
        for stored in work.db.query(PlanRow):
            released = ("entry", "alias_fault", "dropped", "username", "fields", "faults", "notes", "namesakes")
            content = json.loads(stored.content)
            stored.content = json.dumps({key: content[key] for key in (*released, "row_key")})
    answer(site, plan_id, 1, known)
    assert desk.actions(desk.apply(plan_id)) == ["unchanged", "create"]


def test_a_slip_is_found_among_many_by_comparing_few():
    chance = random.Random(2)
    people = [likeness.traits("Anna", name := syllables(chance), f"anna.{name}@uni.example", {}) for _ in range(10_000)]
    index = Lookalikes(enumerate(people))
    for number in chance.sample(range(len(people)), 200):
        mail, at = people[number].mail, chance.randrange(len("anna.bababa"))
        mistyped = mail[:at] + chance.choice(string.ascii_lowercase) + mail[at + 1 :]
        found = index.candidates(likeness.traits("", "", mistyped, {}))
        assert number in found
        assert len(found) <= NEIGHBOURS
