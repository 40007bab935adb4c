import socket

import pytest

from tests.support.metadata import CONSUMER, consumer, display_name, entity, group, named_service, sp_role
from vho.saml.errors import BadFeed, Malformed, TooLarge
from vho.saml.metadata import schema
from vho.saml.rules import Rules

XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'


def errors(xml, **rules):
    return schema.errors(xml, rules=Rules(**rules))


def test_valid_metadata_has_no_errors_even_with_an_unknown_extension():
    extension = '<Extensions><x:Note xmlns:x="urn:example:x"/></Extensions>'
    assert errors(named_service()) == errors(group(named_service())) == errors(entity(extension, sp_role())) == []


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (CONSUMER.replace('index="0"', ""), "Element 'AssertionConsumerService': The attribute 'index' is required"),
        (CONSUMER + "<NameIDFormat>a</NameIDFormat>", "Element 'NameIDFormat': This element is not expected"),
        (display_name("A").replace('xml:lang="en"', "") + CONSUMER, "Element 'DisplayName': The attribute 'lang'"),
        ("<KeyDescriptor><ds:KeyInfo/></KeyDescriptor>" + CONSUMER, "Element 'KeyInfo': Missing child"),
    ],
)
def test_an_error_names_the_element_and_the_cause(content, expected):
    [error] = errors(entity(sp_role(content)))
    assert error.startswith(expected)


def test_only_the_first_errors_are_given_and_each_is_one_short_line():
    consumers = (consumer("https://sp.example.org", index=f"x{n}&#10;&#x202e;{'y' * 500}") for n in range(50))
    found = errors(entity(sp_role("".join(consumers))))
    assert len(found) == schema.MAX_ERRORS
    assert "'x0" in found[0]
    assert all(error.isprintable() and len(error) <= 400 for error in found)


def test_a_schema_that_the_document_names_is_not_loaded(tmp_path):
    strict = tmp_path / "strict.xsd"
    strict.write_text(
        '<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:example:x">'
        '<element name="Note" type="integer"/></schema>'
    )
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        for location in (strict.as_uri(), f"http://127.0.0.1:{server.getsockname()[1]}/strict.xsd"):
            hint = f'{XSI} xsi:schemaLocation="urn:example:x {location}"'
            note = f'<Extensions><x:Note xmlns:x="urn:example:x" {hint}>words</x:Note></Extensions>'
            assert errors(entity(note, sp_role(), attributes=hint)) == []
        with pytest.raises(BlockingIOError):
            server.accept()


def test_the_hardened_parser_comes_first():
    with pytest.raises(Malformed, match="DOCTYPE"):
        errors(b'<!DOCTYPE x [<!ENTITY a "b">]>' + named_service())
    with pytest.raises(TooLarge):
        errors(named_service(), feed_bytes=100)
    with pytest.raises(BadFeed, match="not SAML metadata"):
        errors(b"<html/>")
