from base64 import b64encode, encodebytes

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vho.attributes.catalogue import CATALOGUE
from vho.core.errors import BadValue

# The markers of a JPEG file, which are all that the cleaner reads.
JPEG = b"\xff\xd8\xff\xe0\x00\x10JFIF\x00" + bytes(400) + b"\xff\xda\x00\x08scan\xff\xd9"
CODE = "urn:schac:personalUniqueCode:hu:example.hu:Neptun:abc123"
ESI = "urn:schac:personalUniqueCode:int:esi:example.hu:123"

# For each attribute: the stored form, then other ways in which people write it.
GOOD = [
    ("telephoneNumber", "+36 1 555 0100", "06 1 555 0100", "(1) 555-0100", "003615550100", "+36 (1) 555–0100"),
    ("telephoneNumber", "+36 1 555 0100", "06 1 / 5550100", "tel:+36-1-555-0100", "\u202a+36 1 555 0100\u202c"),
    ("telephoneNumber", "+36 1 555 0100 / 12", "06-1/555-0100/12", "+36 1 555 0100 ext. 12", "+3615550100 / x12"),
    ("telephoneNumber", "+36 1 555 0100 / 12", "+36 1 555 0100 (12. mellék)", "0615550100 m. 12"),
    ("telephoneNumber", "+36 62 555 010", "06 62/555010", "62 / 555-010"),
    ("telephoneNumber", "+1 202 555 0100", "+1 (202) 555-0100"),
    ("mobile", "+36 30 555 0100", "06-30/555-0100", "+36305550100", "(+36) 30 555 0100"),
    ("eduPersonOrgUnitDN", "ou=Fizika Tanszék,dc=example,dc=org", "ou = Fizika Tanszék , dc=example, dc=org"),
    ("niifEduPersonFacultyDN", r"OU=Law\, Politics+l=Pécs,2.5.4.10=#0403414243,o=A\C5\90 #1"),
    ("eduPersonEntitlement", "urn:geant:niif.hu:niif:entitlement:vhoadmin"),
    ("eduPersonEntitlement", "https://example.org/Wiki?role=a%20b#c"),
    ("labeledURI", "https://www.example.org/anna My page", "www.example.org/anna  My page"),
    ("labeledURI", "https://xn--plda-bpa.example/%C5%91 Ő", "https://példa.example/ő Ő"),
    ("labeledURI", "https://example.org:8443/~anna", "example.org:8443/~anna"),
    ("labeledURI", "ftp://example.org/pub"),
    ("preferredLanguage", "hu", "HU"),
    ("preferredLanguage", "en-GB", "en_gb"),
    ("preferredLanguage", "sr-Latn-RS", "SR-LATN-rs"),
    ("schacPersonalUniqueCode", CODE, CODE.replace("personalUniqueCode:hu", "personaluniquecode:HU")),
    ("schacPersonalUniqueCode", ESI),
    ("schacDateOfBirth", "19980630", "1998-06-30", "1998. 06. 30."),
    ("schacYearOfBirth", "1998", " 1998."),
    ("niifEduPersonStudentCategory", "exchange-student", "Exchange student"),
    ("niifEduPersonAttendedCourse", "BMEVIMIA123/T1", " BMEVIMIA123/T1 "),
    ("niifPersonOrgID", "ABC123"),
    ("eduPersonPrincipalName", "kiss.anna@example.org", "Kiss.Anna@Example.org"),
    ("eduPersonScopedAffiliation", "library-walk-in@example.org", "Library-walk-in@EXAMPLE.org"),
    ("schacHomeOrganizationType", "urn:schac:homeOrganizationType:hu:vho", "urn:schac:homeorganizationtype:HU:VHO"),
    ("mail", "anna@example.org", "Anna <anna@example.org>"),
    ("homePostalAddress", "1111 Budapest, Példa utca 1.", "1111 Budapest,\nPélda utca 1."),
    (
        "jpegPhoto",
        b64encode(JPEG).decode(),
        encodebytes(JPEG).decode(),
        f"data:image/jpeg;base64,{b64encode(JPEG).decode()}",
    ),
]

# For each attribute: words of the fix, then values that get it.
BAD = [
    ("telephoneNumber", "whole telephone", "555 0100", "+36 1 555", "+36 1 555 CALL", "none", "+999 1234567"),
    ("telephoneNumber", "whole telephone", "+36 1 555 0100, +36 1 555 0101", "06 1 555 0100 / 06 1 555 0101"),
    ("telephoneNumber", "whole telephone", "+36 1 555 0100 x1 / 2", "+36 1 555 0100 (office)"),
    ("eduPersonOrgUnitDN", "directory name", "Physics", "ou=Law, Politics,dc=org", "ou=a,", "ou=", "ou=,dc=a", "=a"),
    ("eduPersonOrgUnitDN", "directory name", "ou=a\\", "ou=a;dc=org", "ou=#zz", "ou=a\\q", "ou=a,,dc=org"),
    ("eduPersonEntitlement", "whole URI", "admin", "urn:", "urn:admin", "urn:example:a b", "urn:example:ő", "https://"),
    ("eduPersonEntitlement", "whole URI", "JavaScript:alert(1)", "urn:example:%zz", "urn:example:<b>", "https:a"),
    ("labeledURI", "web address", "my page", "javascript:alert(1) Me", "data:text/html,a", "anna@example.org"),
    ("labeledURI", "256 characters", "https://example.org/" + "ő" * 50),
    ("preferredLanguage", "language code", "magyar", "h", "en-", "en,hu"),
    (
        "schacPersonalUniqueCode",
        "personalUniqueCode:hu:",
        "abc123",
        CODE + " x",
        CODE.replace(":hu:", ":hun:"),
        ESI[:33],
    ),
    ("schacDateOfBirth", "Check the year", "1898-06-30", "2998-06-30"),
    ("schacDateOfBirth", "ambiguous", "06/07/1998"),
    ("schacYearOfBirth", "four digits", "98", "1898", "١٩٩٨", "1998-06"),
    ("niifEduPersonStudentCategory", "bachelor, master, doctor", "phd"),
    ("niifEduPersonHeldCourse", "separately", "A1, B2", "A1;B2"),
    ("eduPersonPrincipalName", "only letters", "anna", "an na@example.org", "ánna@example.org", "a+b@example.org"),
    ("eduPersonScopedAffiliation", "its scope", "student"),
    ("eduPersonScopedAffiliation", "student, faculty", "guest@example.org"),
    ("schacHomeOrganizationType", "homeOrganizationType:hu:vho", "vho"),
    ("jpegPhoto", "JPEG format", "photo.jpg", "ő", b64encode(b"\x89PNG\r\n\x1a\n").decode()),
    ("jpegPhoto", "cut short", b64encode(JPEG[:-2]).decode(), b64encode(JPEG[:100]).decode()),
    ("jpegPhoto", "64 KiB", b64encode(JPEG.ljust(64 * 1024 + 1, b"\0")).decode(), "A" * 200_000),
]


def short(value):
    return ascii(value)[1:40]


@pytest.mark.parametrize(
    ("name", "typed", "stored"), [(name, typed, forms[0]) for name, *forms in GOOD for typed in forms], ids=short
)
def test_every_way_of_writing_a_value_gives_its_stored_form(name, typed, stored):
    assert CATALOGUE[name].clean(typed, "hu") == stored


@pytest.mark.parametrize(
    ("name", "typed", "fix"), [(name, typed, fix) for name, fix, *texts in BAD for typed in texts], ids=short
)
def test_a_bad_value_is_refused_with_the_fix(name, typed, fix):
    with pytest.raises(BadValue, match=fix) as refusal:
        CATALOGUE[name].clean(typed, "hu")
    assert "invalid" not in str(refusal.value).lower()
    assert refusal.value.reason.into("hu") != refusal.value.reason.into("en")


def test_a_national_number_is_read_in_the_given_country():
    assert CATALOGUE["telephoneNumber"].clean("020 7946 0100", "gb") == "+44 20 7946 0100"


def test_a_photo_of_exactly_the_limit_is_accepted():
    largest = b64encode(JPEG.ljust(64 * 1024, b"\0")).decode()
    assert CATALOGUE["jpegPhoto"].clean(largest, "hu") == largest


@st.composite
def slips(draw):
    """A good value with a few characters typed over, which reaches further into a cleaner than random text."""
    name, *forms = draw(st.sampled_from(GOOD))
    text = draw(st.sampled_from(forms))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(text)))
        slip = draw(st.text(" ,+=\\/#%:@.-<>{x09AŐß\u0301\u200b\x00", max_size=2))
        text = text[:at] + slip + text[at + draw(st.integers(0, 2)) :]
    return name, text


@settings(derandomize=True, max_examples=600, deadline=None)
@given(slips())
def test_cleaning_either_refuses_or_is_idempotent(slip):
    name, text = slip
    try:
        cleaned = CATALOGUE[name].clean(text, "hu")
    except BadValue:
        return
    assert CATALOGUE[name].clean(cleaned, "hu") == cleaned
