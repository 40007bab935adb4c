import pytest

from vho.attributes.catalogue import CATALOGUE
from vho.attributes.values import clean_attributes
from vho.core.errors import InvalidInput

UNIT = "ou=Physics,dc=example,dc=org"


def clean(**typed):
    return clean_attributes(typed, country="hu")


def faults(**typed):
    with pytest.raises(InvalidInput) as refusal:
        clean(**typed)
    return {name: str(fault) for name, fault in refusal.value.errors.items()}


def test_empty_and_repeated_values_are_dropped():
    cleaned = clean(
        mobile=["06 30 555 0100", "", "\u200b", "+36305550100"], ou=["Law", " Law"], cn=[" "], jpegPhoto=[""]
    )
    assert cleaned == {"mobile": ("+36 30 555 0100",), "ou": ("Law",)}
    assert clean(**cleaned) == cleaned


def test_spellings_of_one_name_are_merged_and_the_result_is_in_catalogue_order():
    cleaned = clean(**{"OU": ["Law"], "cn": ["Kiss Anna"], "urn:oid:2.5.4.3": ["Anna Kiss"]})
    assert list(cleaned.items()) == [("cn", ("Kiss Anna", "Anna Kiss")), ("ou", ("Law",))]


def test_a_bare_string_is_one_value():
    assert clean(cn="Anna") == {"cn": ("Anna",)}


def test_every_fault_is_reported_at_once():
    found = faults(ou=["Law", "Art"], mobile=["{one}", "06 30 555 0100", "t\x1bwo"], schacYearOfBirth=["98"], cn=["A"])
    assert set(found) == {"ou", "mobile", "schacYearOfBirth"}
    assert found["ou"] == "Enter only one value here."
    assert "“{one}”: Enter one whole" in found["mobile"]
    assert "“t\ufffdwo”: Type this again" in found["mobile"]


def test_count_and_length_are_limited():
    assert len(clean(cn=[f"Name {number}" for number in range(200)])["cn"]) == 200
    assert faults(cn=[f"Name {number}" for number in range(201)]) == {"cn": "Enter 200 values or fewer."}
    assert faults(ou=["x" * 257]) == {"ou": "Shorten this to 256 characters or fewer."}


@pytest.mark.parametrize(
    ("name", "nearest"), [("telephone", "telephoneNumber"), ("moblie", "mobile"), ("nickname", "eduPersonNickname")]
)
def test_an_unknown_name_is_refused_with_the_nearest(name, nearest):
    assert faults(**{name: ["x"]})[name].endswith(f"Did you mean {nearest}?")


def test_a_name_like_no_other_gets_no_wild_guess():
    assert "Did you mean" not in faults(zzz=["x"])["zzz"]


@pytest.mark.parametrize("definition", [each for each in CATALOGUE.values() if each.derived], ids=lambda d: d.name)
def test_a_derived_attribute_cannot_be_typed_in_under_any_name(definition):
    for name in (
        definition.name,
        definition.name.upper(),
        definition.saml_name,
        f"urn:mace:dir:attribute-def:{definition.name}",
    ):
        assert faults(**{name: ["anna@example.org"]})[name].startswith(f"Leave out {definition.name}")


def test_the_main_unit_is_one_of_the_units_and_takes_its_spelling():
    cleaned = clean(eduPersonOrgUnitDN=["ou=Law", UNIT], eduPersonPrimaryOrgUnitDN=["OU=physics, dc=example, dc=org"])
    assert cleaned["eduPersonPrimaryOrgUnitDN"] == (UNIT,)
    for units in ([], ["ou=Law"]):
        assert set(faults(eduPersonOrgUnitDN=units, eduPersonPrimaryOrgUnitDN=[UNIT])) == {"eduPersonPrimaryOrgUnitDN"}


def test_a_fault_among_the_units_is_not_also_blamed_on_the_main_unit():
    assert set(faults(eduPersonOrgUnitDN=[UNIT, "Law"], eduPersonPrimaryOrgUnitDN=[UNIT])) == {"eduPersonOrgUnitDN"}


def test_the_year_of_birth_agrees_with_the_date():
    assert clean(schacDateOfBirth=["1998-06-30"], schacYearOfBirth=["1998"])["schacYearOfBirth"] == ("1998",)
    assert set(faults(schacDateOfBirth=["1998-06-30"], schacYearOfBirth=["1989"])) == {"schacYearOfBirth"}
