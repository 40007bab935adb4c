from datetime import date
from xml.etree.ElementTree import fromstring
from xml.sax.saxutils import escape

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vho.attributes.syntax import clean_domain, clean_mail, clean_text, read_date
from vho.core.errors import BadValue
from vho.core.i18n import spell_date


@pytest.mark.parametrize(
    "text",
    [
        *("", "Nagy Anna Mária", "O'Brien", "van der Berg", "Sukarno", "Őz Űrsula", "Пётр Ильин", "王小明", "𠮷田"),
        *("<b>Anna</b> & {co}", "علی\u200cرضا", "x" * 256),
    ],
)
def test_names_are_accepted_as_typed(text):
    assert clean_text(text) == text


@pytest.mark.parametrize(
    "text", [" Kiss  Ő\r\n", "Kiss\tŐ", "Kiss\u00a0O\u030b", "\ufeffKiss \u200b Ő\u200e", "Ki\u00adss\u2028Ő"]
)
def test_pasted_text_equals_clean_text(text):
    assert clean_text(text) == "Kiss Ő"


@pytest.mark.parametrize("code", [0, 8, 0xB, 0xC, 0x1B, 0x1F, 0x7F, 0x85, 0x202E, 0x2066, 0xD800, 0xFFFE, 0xFFFF])
def test_a_forbidden_character_is_refused_by_its_number(code):
    with pytest.raises(BadValue, match=rf"U\+{code:04X}"):
        clean_text(f"Anna{chr(code)}")


def test_the_limit_counts_characters_after_cleaning():
    assert clean_text(" O\u030bO\u030b ", limit=2) == "ŐŐ"
    for text in ("x" * 257, "a" + "\u0301\u0323" * 500_000):
        with pytest.raises(BadValue, match="256 characters"):
            clean_text(text)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text(st.characters(exclude_categories=["Cn", "Co"]) | st.sampled_from(" \t\r\u200b\u0301\u2000<&e")))
def test_clean_text_is_stable_and_survives_xml(text):
    try:
        cleaned = clean_text(text)
    except BadValue:
        return
    assert clean_text(cleaned) == cleaned
    assert (fromstring(f"<a>{escape(cleaned)}</a>").text or "") == cleaned


@pytest.mark.parametrize(
    "text",
    [
        *(" anna@EXAMPLE.org\n", "mailto:anna@example.org", "MAILTO:anna%40example.org?subject=Hi"),
        *("Kiss Anna <anna@example.org>", "Kiss, Ánna <anna@example.org>;", "<anna@example.org>"),
        *("anna@example.org <mailto:anna@example.org>", '"Kiss Anna" <anna@example.org>'),
    ],
)
def test_a_pasted_address_is_reduced_to_the_address(text):
    assert clean_mail(text) == "anna@example.org"


def test_an_address_keeps_its_local_part_and_gets_an_ascii_domain():
    assert clean_mail("Anna.O'Brien+vho@példa.example") == "Anna.O'Brien+vho@xn--plda-bpa.example"
    assert clean_mail("anna@campus.test") == "anna@campus.test"


@pytest.mark.parametrize(
    ("text", "fix"),
    [
        *((text, "in the form") for text in ("", "anna", "anna@", "anna@example", "a b@example.org", "a@[127.0.0.1]")),
        *((text, "in the form") for text in ("a..b@example.org", "x" * 65 + "@example.org", "a@example,org")),
        ("=?utf-8?q?bela?=@example.org", "in the form"),
        ("mailto:a%0Ab@example.org", "in the form"),
        ("ánna@example.org", "unaccented"),
        ("a@example.org, b@example.org", "only one"),
        ("a@example.org\r\nBcc: b@example.org", "only one"),
        ("a@example.org, Béla <b@example.org>", "only one"),
        ("anna@example.org, <a@example.org>", "only one"),
        ("A <a@example.org>, B <b@example.org>", "only one"),
    ],
)
def test_a_bad_address_is_refused_with_the_fix(text, fix):
    with pytest.raises(BadValue, match=fix):
        clean_mail(text)


def test_a_domain_is_stored_in_lower_case_ascii():
    assert {clean_domain(text) for text in (" VHO.Example.org", "vho.example.org.", "@vho.example.org")} == {
        "vho.example.org"
    }
    assert clean_domain("PÉLDA.example") == "xn--plda-bpa.example"
    assert clean_domain("straße.example") == "xn--strae-oqa.example"


@pytest.mark.parametrize(
    "text",
    [
        *("", "example", "https://example.org", "a@example.org", "*.example.org", "-a.example", "a-.example"),
        *("a..example", "127.0.0.1", "a_b.example", "example.org:443", "x" * 64 + ".example", "é é.example"),
    ],
)
def test_what_is_not_a_domain_is_refused(text):
    with pytest.raises(BadValue, match="domain name"):
        clean_domain(text)


@pytest.mark.parametrize(
    "text", ["2027-06-03", " 2027. 06. 03. ", "2027.6.3", "2027/06/03", "20270603", "2027. jún. 3.", "June 3, 2027"]
)
def test_a_date_is_read_in_every_unambiguous_form(text):
    assert read_date(text) == date(2027, 6, 3)


@pytest.mark.parametrize("language", ["en", "hu"])
def test_a_date_copied_from_our_own_pages_is_read_back(language):
    days = [date(2027, month, 2 * month) for month in range(1, 13)]
    assert [read_date(spell_date(day, language)) for day in days] == days


@pytest.mark.parametrize(
    ("text", "fix"),
    [
        *((text, f"“{text}” is ambiguous") for text in ("06/07/2027", "30.06.2027", "27-06-30")),
        ("2027-02-29", "not in the calendar"),
        ("2027-13-01", "not in the calendar"),
        ("30062027", "Check the year"),
        ("0027-06-30", "Check the year"),
        *(
            (text, "year, month and day")
            for text in ("", "tomorrow", "2027-06", "2027-W26-3", "3 June 27", "² May 2027")
        ),
    ],
)
def test_a_bad_date_is_refused_with_the_fix(text, fix):
    with pytest.raises(BadValue, match=fix):
        read_date(text)
