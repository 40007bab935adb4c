"""The hardened parser for untrusted XML, and helpers for reading and writing elements."""

import binascii
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from functools import lru_cache
from io import BytesIO
from pathlib import Path
from typing import TypeAlias

import xmlsec
from lxml import etree

from vho.saml import constants
from vho.saml.errors import Malformed, SamlRefusal, TooLarge, quoted

Element: TypeAlias = etree._Element

SAML = f"{{{constants.SAML}}}"
SAMLP = f"{{{constants.SAMLP}}}"
DS = f"{{{constants.DS}}}"
XENC = f"{{{constants.XENC}}}"

_CHUNK_BYTES = 64 * 1024
_LIBXML_DEPTH = 256
_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?", re.ASCII)
_HAS_DTD = "The document has a DOCTYPE, which SAML does not allow. It may be a web page instead of SAML."


def parse(source: bytes | Path, *, max_bytes: int, max_depth: int) -> Element:
    """Drops comments. Keeps processing instructions, since signatures cover them, but refuses one that splits text."""
    root = parse_any_shape(source, max_bytes=max_bytes, max_depth=max_depth)
    check_shape(root, max_depth=max_depth)
    return root


def parse_any_shape(source: bytes | Path, *, max_bytes: int, max_depth: int) -> Element:
    """The caller must apply `check_shape` to the whole tree before it relies on anything in it."""
    parser = etree.XMLParser(resolve_entities=False, load_dtd=False, no_network=True, remove_comments=True)
    first_chunk = b""
    try:
        for chunk in _chunks(source, max_bytes):
            first_chunk = first_chunk or chunk
            parser.feed(chunk)
            # lxml does not raise on an undefined entity, and would parse the next chunk as a new document.
            if errors := parser.feed_error_log.filter_from_fatals():
                raise etree.XMLSyntaxError(errors[0].message, errors[0].type, errors[0].line, errors[0].column)
        if not first_chunk:
            raise Malformed("The document is empty.")
        root = parser.close()
    except etree.XMLSyntaxError as error:
        if error.code == etree.ErrorTypes.ERR_NO_MEMORY:
            raise MemoryError from None
        raise _syntax_refusal(error, first_chunk, max_depth) from None
    if root.getroottree().docinfo.internalDTD is not None:
        raise Malformed(_HAS_DTD)
    return root


def check_shape(node: Element, *, max_depth: int, ancestors: int = 0) -> None:
    if isinstance(node.tag, str) and max_depth <= _LIBXML_DEPTH and _deeper_than(max_depth - ancestors)(node):
        raise _too_deep(max_depth)
    if any((instruction.tail or "").strip() for instruction in node.iter(etree.PI)):
        raise Malformed("The document has a processing instruction inside a text.")


def _syntax_refusal(error: etree.XMLSyntaxError, first_chunk: bytes, max_depth: int) -> SamlRefusal:
    if b"<!doctype" in first_chunk.lower():
        return Malformed(_HAS_DTD)
    if "Excessive depth" in str(error):
        return _too_deep(min(max_depth, _LIBXML_DEPTH))
    return Malformed(f"The document is not well-formed XML: {quoted(error.msg)}.")


def _chunks(source: bytes | Path, max_bytes: int) -> Iterator[bytes]:
    too_large = TooLarge(f"The document is larger than the limit of {max_bytes:,} bytes.")
    if (len(source) if isinstance(source, bytes) else source.stat().st_size) > max_bytes:
        raise too_large
    with BytesIO(source) if isinstance(source, bytes) else source.open("rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            max_bytes -= len(chunk)  # stat() gives no size for a pipe.
            if max_bytes < 0:
                raise too_large
            yield chunk


@lru_cache(maxsize=8)
def _deeper_than(depth: int) -> etree.XPath:
    return etree.XPath(f"boolean(.{'/*' * depth})", regexp=False)


def _too_deep(limit: int) -> TooLarge:
    return TooLarge(f"The document's elements are nested deeper than the limit of {limit}.")


def serialise(element: Element) -> bytes:
    return etree.tostring(element, encoding="UTF-8")


def add(parent: Element, tag: str, text: str | None = None, /, **attributes: str | None) -> Element:
    """Append a child. An attribute that is None is left out."""
    child = etree.SubElement(parent, tag)
    for name, value in attributes.items():
        if value is not None:
            child.set(name, value)
    if text is not None:
        child.text = text
    return child


def local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def optional_child(parent: Element, tag: str) -> Element | None:
    """Refuses duplicates, so that the signed element and the one that is read cannot differ."""
    found = list(parent.iterchildren(tag))
    if len(found) > 1:
        raise Malformed(f"The {local_name(parent)} has more than one {local_name(found[0])}.")
    return found[0] if found else None


def only_child(parent: Element, tag: str) -> Element:
    child = optional_child(parent, tag)
    if child is None:
        raise Malformed(f"The {local_name(parent)} has no {tag.rpartition('}')[2]}.")
    return child


def text_of(element: Element) -> str:
    """The text of an element that may have no children."""
    if len(element):
        raise Malformed(f"The {local_name(element)} must hold only text.")
    return element.text or ""


def attribute_of(element: Element, name: str) -> str | None:
    """Trimmed; an empty one counts as absent."""
    return element.get(name, "").strip() or None


def read_base64(text: str | bytes, what: str) -> bytes:
    try:
        data = text.encode("ascii") if isinstance(text, str) else text
        return binascii.a2b_base64(b"".join(data.split()), strict_mode=True)
    except ValueError:
        raise Malformed(f"The {what} is not base64. It may have been cut off.") from None


def write_base64(data: bytes) -> str:
    return binascii.b2a_base64(data, newline=False).decode()


def read_time(text: str) -> datetime:
    """An xs:dateTime. One without a zone is UTC (SAML Core 1.3.3)."""
    if _TIME.fullmatch(text.strip()):
        with suppress(ValueError, OverflowError):
            time = datetime.fromisoformat(text.strip())
            return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    raise Malformed(f"{quoted(text)} is not a date and time such as 2030-01-31T12:00:00Z.")


def time_of(element: Element | None, name: str) -> datetime | None:
    text = None if element is None else element.get(name)
    return None if text is None else read_time(text)


def write_time(time: datetime) -> str:
    return time.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="seconds") + "Z"


def check_libraries() -> None:
    """lxml and xmlsec hand trees to each other, which corrupts memory unless both use the same libxml2."""
    ours, theirs = etree.LIBXML_VERSION, xmlsec.get_libxml_version()
    if ours[:2] != theirs[:2]:
        raise SamlRefusal(
            f"lxml uses libxml2 {'.'.join(map(str, ours))}, but xmlsec uses {'.'.join(map(str, theirs))}. "
            "Install the versions of both that constraints.txt names."
        )
