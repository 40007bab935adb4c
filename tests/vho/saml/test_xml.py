from datetime import UTC, datetime, timedelta, timezone

import pytest
import xmlsec

from vho.saml.errors import Malformed, SamlRefusal, TooLarge
from vho.saml.xml import check_libraries, parse, read_time, write_time


def read(source, max_bytes=1_000_000, max_depth=100):
    return parse(source, max_bytes=max_bytes, max_depth=max_depth)


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "ISO-8859-2"])
def test_a_declared_encoding_is_honoured(encoding):
    assert read(f'<?xml version="1.0" encoding="{encoding}"?><a>Őrült</a>'.encode(encoding)).text == "Őrült"


def test_a_file_with_a_byte_order_mark_reads_like_a_clean_one(tmp_path):
    (tmp_path / "a.xml").write_bytes("<a>ű</a>\r\n".encode("utf-8-sig"))
    assert read(tmp_path / "a.xml").text == "ű"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    "document",
    ["<!DOCTYPE a><a/>", '<!DOCTYPE a [<!ENTITY e "x">]><a b="&e;">&e;</a>', '<!DOCTYPE a SYSTEM "none.dtd"><a/>'],
)
def test_any_doctype_is_refused(document, encoding):
    with pytest.raises(Malformed, match="DOCTYPE"):
        read(document.encode(encoding))


def test_nested_entities_are_not_expanded():
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    with pytest.raises(Malformed, match="DOCTYPE"):
        read(f'<!DOCTYPE a [<!ENTITY e0 "x">{entities}]><a b="&e12;"/>'.encode())


def test_an_external_file_is_never_read(tmp_path):
    # Had the parser read this file, it would have stopped at the fault in it, and UTF-16 hides the DOCTYPE from us.
    (tmp_path / "part").write_text("<<broken")
    uri = (tmp_path / "part").as_uri()
    for document in (f'<!DOCTYPE a SYSTEM "{uri}"><a/>', f'<!DOCTYPE a [<!ENTITY e SYSTEM "{uri}">]><a>&e;</a>'):
        with pytest.raises(Malformed, match="DOCTYPE"):
            read(document.encode("utf-16"))


@pytest.mark.parametrize("rest", [b"</a>", b" " * 70_000 + b"<b/>"], ids=["short", "a second document"])
def test_an_undefined_entity_is_named_and_ends_the_reading(rest):
    with pytest.raises(Malformed, match="nbsp"):
        read(b"<a>&nbsp;" + rest)


def test_comments_and_cdata_do_not_split_a_text():
    assert read(b"<a>anna@example.org<!-- -->.<![CDATA[other]]>.example</a>").text == "anna@example.org.other.example"


def test_a_processing_instruction_cannot_split_a_text():
    with pytest.raises(Malformed, match="processing instruction"):
        read(b"<a><b>anna<?x?>bella</b></a>")


def test_the_depth_limit_is_exact():
    assert read(b"<a>" * 100 + b"</a>" * 100).tag == "a"
    for depth in (101, 100_000):
        with pytest.raises(TooLarge, match="deeper than the limit of 100"):
            read(b"<a>" * depth + b"</a>" * depth)


def test_the_size_limit_is_exact_for_bytes_and_files(tmp_path):
    (tmp_path / "a.xml").write_bytes(b"<abc/>")
    for source in (b"<abc/>", tmp_path / "a.xml"):
        assert read(source, max_bytes=6).tag == "abc"
        with pytest.raises(TooLarge, match="5 bytes"):
            read(source, max_bytes=5)


@pytest.mark.parametrize(
    "document", [b"", b" ", b"<a>", b"<a/><a/>", b"<x:a/>", b"<a>\xff</a>", b'<?xml version="1.0" encoding="x"?><a/>']
)
def test_broken_xml_is_malformed(document):
    with pytest.raises(Malformed):
        read(document)


@pytest.mark.parametrize(
    "text",
    ["2030-01-31T12:00:00Z", " 2030-01-31T12:00:00.0000000Z\n", "2030-01-31T13:00:00+01:00", "2030-01-31T12:00:00"],
)
def test_times_are_read_as_utc(text):
    assert read_time(text) == datetime(2030, 1, 31, 12, tzinfo=UTC)
    assert read_time(text).tzinfo is UTC


@pytest.mark.parametrize("text", ["", "2030-01-31", "2030-02-30T12:00:00Z", "0001-01-01T00:00:00+14:00"])
def test_what_is_no_time_is_malformed(text):
    with pytest.raises(Malformed, match="not a date"):
        read_time(text)


def test_times_are_written_in_utc():
    assert write_time(datetime(2030, 1, 31, 13, 0, 0, 999, timezone(timedelta(hours=1)))) == "2030-01-31T12:00:00Z"


def test_different_copies_of_libxml2_are_noticed(monkeypatch):
    check_libraries()
    monkeypatch.setattr(xmlsec, "get_libxml_version", lambda: (2, 9, 1))
    with pytest.raises(SamlRefusal, match=r"2\.9\.1"):
        check_libraries()
