"""A file's mistakes and namesakes hand no account to another person, and coincidences raise no question."""

import pytest

from tests.support.plans import Desk, put_in_state, student
from vho.provisioning.plans import likeness

NAMES = [("Maria", "Rossi"), ("Ugo", "Verdi"), ("Ida", "Neri")]


def shifted(values):
    return [*values[1:], values[0]]


def listed(mails, **columns):
    rest = [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)] or [{}] * 3
    return [student(*name, mail, **more) for name, mail, more in zip(NAMES, mails, rest, strict=True)]


def test_addresses_that_were_sorted_out_of_step_are_faults(site):
    desk, mails = Desk(site), ["maria.rossi@a.example", "verdiugo99@b.example", "neri_ida@c.example"]
    faults = [str(change.errors["mail"]) for change in desk.changes(desk.draft(*listed(shifted(mails))))]
    assert [fault.split(".")[0] for fault in faults] == [f"This address has the name of row {n}" for n in (3, 4, 2)]
    assert desk.actions(desk.draft(*listed(mails))) == ["create"] * 3
    borrowed = listed(["maria.rossi@a.example", "maria.rossi@b.example", None])
    assert desk.actions(desk.draft(*borrowed)) == ["create"] * 3


@pytest.mark.parametrize("key", ["username", "external_id"])
def test_an_account_in_use_never_gets_another_person_s_address(site, key):
    desk, mails = Desk(site), [f"s{number}@uni.example" for number in range(3)]
    keys = {key: ["maria.rossi", "ugo.verdi", "ida.neri"]}
    desk.apply(desk.draft(*listed(mails, **keys)))
    put_in_state(site, "activated")
    used, unused, _other = desk.changes(desk.draft(*listed(shifted(mails), **keys)))
    assert (used.action, "ugo.verdi has this address" in str(used.errors["mail"])) == ("faulty", True)
    assert (unused.action, "ida.neri has this address" in str(unused.notes["mail"])) == ("update", True)


@pytest.mark.parametrize(
    ("again", "action"),
    [
        (student("Mario", mail="mario@example.org"), "faulty"),
        (student(surname="Bianchi", mail="bianchi@example.org"), "update"),
        (student("Mimi", "Bianchi"), "update"),
    ],
)
def test_a_username_alone_does_not_give_an_account_in_use_to_a_stranger(site, again, action):
    desk = Desk(site)
    desk.apply(desk.draft(student()))
    put_in_state(site, "activated")
    assert desk.actions(desk.draft(again | {"username": "maria.rossi"})) == [action]


def test_an_address_does_not_rename_its_holder_into_someone_else(site):
    desk = Desk(site)
    desk.apply(desk.draft(student(mail="s1@uni.example"), student(surname="Neri", mail="s2@uni.example")))
    swapped = desk.draft(student(mail="s2@uni.example"), student(surname="Neri", mail="s1@uni.example"))
    assert desk.actions(swapped) == ["question"] * 2


def test_a_son_is_not_taken_for_his_father(site):
    desk, father, son = Desk(site), student("Paul", "Minta"), student("Paul", "Minta")
    son["fields"]["display_name"] = "Paul Minta Jr."
    desk.apply(desk.draft(father))
    assert desk.actions(desk.draft(son)) == ["question"]


def test_a_bare_name_in_another_list_may_be_a_namesake(site):
    desk, first = Desk(site), listed([None] * 3)
    desk.apply(desk.draft(*first))
    others = [student("Leo", "Gialli", None), student("Zoe", "Blu", None)]
    assert desk.actions(desk.draft(first[0], *others)) == ["question", "create", "create"]
    assert desk.actions(desk.draft(*first, *others)) == ["unchanged"] * 3 + ["create"] * 2


@pytest.mark.parametrize(
    ("before", "after", "in_another_list"),
    [
        (student(), student(surname="Bianchi", mail="bianchi@example.org"), "create"),
        (student(code="AB12CD"), student(mail="other@example.org", code="XY98ZW"), "question"),
    ],
)
def test_a_row_with_two_corrections_is_asked_about_whoever_went_missing(site, before, after, in_another_list):
    desk, ugo = Desk(site), student("Ugo", "Verdi", "ugo@example.org")
    desk.apply(desk.draft(ugo, before))
    assert desk.actions(desk.draft(ugo, after)) == ["unchanged", "question"]
    assert desk.actions(desk.draft(after)) == [in_another_list]


@pytest.mark.parametrize(
    "namesake",
    [
        student(mail="other@example.org", born="2001-02-03"),
        student(mail="other@example.org", code="XY98ZW"),
        student(mail=None, code="XY98ZW", born="2001-02-03"),
        student(mail=None, code="XY98ZW"),
        student(mail="other@example.org", code="AB21CD"),
        student(mail="other@example.org", code="XY98ZW", born="2004-05-06"),
    ],
)
def test_a_namesake_is_a_question_whatever_else_differs(site, namesake):
    """A returning student may have a new address and a new code."""
    desk = Desk(site)
    desk.apply(desk.draft(student(code="AB12CD", born="2004-05-06")))
    assert desk.actions(desk.draft(namesake)) == ["question"]


def test_a_birthday_and_a_common_name_are_a_coincidence(site, monkeypatch):
    monkeypatch.setattr(likeness, "MOST_BEARERS", 1)
    desk = Desk(site)
    desk.apply(desk.draft(student(born="2004-05-06"), student(surname="Neri", mail=None)))
    rows = [student(*name, "other@example.org", born="2004-05-06") for name in (("Maria", "Blu"), ("Mimi", "Rossi"))]
    assert [desk.actions(desk.draft(one)) for one in rows] == [["create"], ["question"]]


@pytest.mark.postgres
@pytest.mark.parametrize("second", [("Ugo", "Verdi", "ugo@example.org"), ("Ida", "Neri", None)])
def test_two_previews_do_not_give_one_code_to_two_people(site, second):
    desk = Desk(site)
    desk.apply(desk.draft(student(), student("Ugo", "Verdi", "ugo@example.org")))
    one, again, other = (desk.draft(row) for row in (student(code="A1"), student(code="A1"), student(*second, "a1")))
    desk.apply(one)
    (skipped,) = desk.changes(desk.apply(other))
    assert "maria.rossi has this one" in str(skipped.errors["niifPersonOrgID"])
    assert desk.actions(desk.apply(again)) == ["update"]
