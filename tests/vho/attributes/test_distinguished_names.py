from datetime import UTC, datetime

import pytest
from hypothesis import given, settings, strategies

from vho.attributes.catalogue import PRIMARY_UNIT, UNITS
from vho.attributes.distinguished_names import comparable, names
from vho.attributes.values import clean_attributes
from vho.provisioning.ldif.files import to_entries
from vho.provisioning.members import Entries


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (r"cn=Kis\, Anna,dc=example", r"CN=kis\2C  anna , DC = Example"),
        ("cn=Éva,dc=example", r"cn=\C3\a9va,dc=example"),
        ("cn=a+uid=b,dc=example", "uid=b + cn=a,dc=example"),
        (r"cn=a\ ,dc=example", r"cn=a\20,dc=example"),
        (r"cn=a\\,dc=example", r"cn=a\5c,dc=example"),
        ("cn=C# a=b,dc=example", r"cn=C\# a\=b,dc=example"),
    ],
)
def test_spellings_of_one_name(one, other):
    assert comparable(one) == comparable(other)
    assert len(comparable(one)) == 2


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (r"cn=a\,ou=b,dc=example", "cn=a,ou=b,dc=example"),
        (r"cn=a\+uid=b,dc=example", "cn=a+uid=b,dc=example"),
        ("cn=a+uid=b,dc=example", "cn=a,uid=b,dc=example"),
        (r"cn=a\\2C", r"cn=a\2C"),
        (r"cn=\FF", r"cn=\FE"),
        ("cn=Weiß", "cn=Weiss"),
        ("no name", "none either"),
    ],
)
def test_different_names(one, other):
    assert comparable(one) != comparable(other)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(strategies.text("a2C\\,+= #é\0\udcff", max_size=12), strategies.text(min_size=1, max_size=8))
def test_any_text_can_be_compared_and_any_value_is_read_back(text, value):
    assert comparable(text) == comparable(text.upper().replace("É", "é").lower())
    assert names("cn=" + "".join(f"\\{byte:02x}" for byte in value.encode()) + ",dc=example") == [value, "example"]


def test_a_spelling_that_fits_two_entries_means_neither():
    entries = Entries(["cn=a b", "cn=a  b"])
    assert [entries.find(dn) for dn in ("cn=a  b", "CN=a b")] == ["cn=a  b", None]


def test_the_main_unit_is_found_in_another_spelling():
    values = clean_attributes({UNITS: [r"ou=A\, B,dc=example"], PRIMARY_UNIT: [r"ou=a\2C b,dc=example"]}, country="hu")
    assert values[PRIMARY_UNIT] == values[UNITS]


def test_an_ldif_file_compares_names_and_keeps_namesake_groups_apart():
    text = r"""
dn: cn=Kis\2C Anna+uid=anna,dc=example
uid: anna
preferredLanguage: fr, en;q=0.8

dn: uid=bela,dc=example
uid: bela
memberOf: CN=staff, OU=Clubs,dc=example

dn: cn=staff,ou=library,dc=example
objectClass: groupOfNames
member: uid=anna+cn=Kis\, Anna,dc=example

dn: cn=staff,ou=clubs,dc=example
objectClass: groupOfNames
member: cn=Kis,cn=Anna+uid=anna,dc=example
"""
    anna, bela = to_entries(text.encode(), datetime(2030, 1, 1, tzinfo=UTC))
    assert (anna.groups, bela.groups, anna.fields["language"]) == (["staff (library)"], ["staff (clubs)"], "fr")
