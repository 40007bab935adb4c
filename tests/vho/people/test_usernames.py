import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.site import at_once
from vho.core.actors import COMMAND
from vho.people.accounts import usernames
from vho.people.accounts.names import USERNAME
from vho.people.lifecycle import duplicates, lifecycle
from vho.people.lifecycle.details import Details


@pytest.mark.parametrize(
    ("given_name", "surname", "expected"),
    [
        ("Anna Mária", "Kőműves-Szűcs", "anna.komuves-szucs"),
        ("Piet", "van der Berg", "piet.vanderberg"),
        ("Seán", "O’Brien", "sean.obrien"),
        ("Łukasz", "Weiß", "lukasz.weiss"),
        ("Ольга", "Иванова", "olga.ivanova"),
        ("Νίκος", "Παππάς", "nikos.pappas"),
        ("小明", "李", "xiaoming.li"),
        ("Sukarno", "", "sukarno"),
        ("", "?", "guest"),
    ],
)
def test_a_username_follows_from_names_in_any_script(given_name, surname, expected):
    assert usernames.stem(given_name, surname) == expected


@given(st.text(st.characters()), st.text(st.characters()))
def test_every_suggestion_is_a_username_with_room_for_a_number(given_name, surname):
    stem = usernames.stem(given_name, surname)
    assert USERNAME.fullmatch(stem)
    assert USERNAME.fullmatch(f"{stem}999999")


@pytest.mark.postgres
def test_namesakes_who_are_registered_at_once_are_numbered_past_erased_and_planned_ones(site, vho):
    site.person("anna.pelda")
    vho("user", "delete", "anna.pelda", "--yes")
    uni = site.organisation()

    def register(nothing):
        with site.runtime.writing(COMMAND) as work:
            return lifecycle.register(work, uni, nothing, Details(given_name="Anna", surname="Példa")).username

    assert sorted(at_once(register, ["", "", "", " "])) == [f"anna.pelda{number}" for number in range(2, 6)]
    with site.runtime.reading(COMMAND) as work:
        planned = {f"anna.pelda{number}" for number in range(6, 70)}
        assert usernames.suggest(work, "Anna", "Példa", avoiding=planned) == "anna.pelda70"


@pytest.mark.postgres
def test_a_duplicate_has_the_same_address_or_the_same_names(site):
    site.person(surname="O'Brien")
    uni = site.organisation()
    with site.runtime.reading(COMMAND) as work:
        for typed, is_alike in [
            (Details(given_name="O’BRIEN", surname="Ánna"), True),
            (Details(given_name="Anna Mária", surname="O'Brien"), True),
            (Details(surname="Más", mail=" Anna@Example.org"), True),
            (Details(given_name="Hanna", surname="O'Brien"), False),
            (Details(given_name="Ann", surname="O'Brien"), False),
            (Details(surname="O'Brien"), False),
            (Details(given_name="%", surname="a\0\ud800", mail="\0\ud800"), False),
            (Details(), False),
        ]:
            assert bool(duplicates.likely(work, uni, typed)) == is_alike, ascii(typed)
