"""The records of an LDIF file (RFC 2849).

The `ldif` package will not do: it stops at the trailer of `ldapsearch`, miscounts folded lines, takes damaged base64,
and reads a link as an empty value.
"""

import re
from base64 import b64decode
from collections.abc import Iterator
from dataclasses import dataclass, field
from io import BytesIO

from vho.core import sanitize
from vho.core.errors import Refusal
from vho.core.i18n import _

LARGEST_MB = 20
LINE = re.compile(rb"([A-Za-z0-9][\w.;=*-]*+):([:<]?) *+(.*)", re.DOTALL)


@dataclass(slots=True)
class Record:
    line: int
    values: dict[str, list[bytes]] = field(default_factory=dict)
    """By the attribute's name in lower case."""
    linked: set[str] = field(default_factory=set)
    """The attributes whose value is a URL, which is never opened."""

    @property
    def dn(self) -> str:
        return self.first("dn")

    def raw(self, attribute: str) -> list[bytes]:
        return self.values.get(attribute.lower(), [])

    def texts(self, attribute: str) -> list[str]:
        """Bytes that are not UTF-8 become surrogates, which every check of a value refuses."""
        return [value.decode(errors="surrogateescape") for value in self.raw(attribute)]

    def first(self, *attributes: str) -> str:
        return next((text for attribute in attributes for text in self.texts(attribute)), "")


def read(data: bytes) -> Iterator[Record]:
    if len(data) > LARGEST_MB * 1024 * 1024:
        raise Refusal(_("The LDIF file is larger than {size} MB. Export it in parts.", size=LARGEST_MB))
    for record in _blocks(data):
        if "dn" in record.values:
            if len(record.raw("dn")) > 1:
                raise _unreadable(record.line)
            if record.first("changetype").lower() not in ("", "add"):
                raise Refusal(_("Line {line} starts a change, not an entry. Export whole entries.", line=record.line))
            yield record
        elif "result" in record.values:
            if (result := record.first("result")).partition(" ")[0] != "0":
                shown = sanitize.strip_controls(result[:80])
                raise Refusal(_("The export is incomplete: it ended with “{result}”. Make it again.", result=shown))
        elif "ref" not in record.values:
            raise _unreadable(record.line)


def _blocks(data: bytes) -> Iterator[Record]:
    record = None
    for number, line in _unfolded(data):
        if not line.strip():
            if record:
                yield record
            record = None
        elif line != b"-" and not line.startswith(b"#") and (record or not line.lower().startswith(b"version:")):
            record = record or Record(number)
            _add(record, number, line)
    if record:
        yield record


def _add(record: Record, number: int, line: bytes) -> None:
    if not (match := LINE.fullmatch(line)):
        raise _unreadable(number)
    name, form, value = match[1].decode().lower().removesuffix(";binary"), match[2], match[3]
    if ";range=" in name:
        raise Refusal(_("Line {line} holds only some of an attribute’s values. Export them all.", line=number))
    if form == b"<":
        record.linked.add(name)
        return
    try:
        record.values.setdefault(name, []).append(b64decode(value.strip(), validate=True) if form else value)
    except ValueError:
        raise _unreadable(number) from None


def _unfolded(data: bytes) -> Iterator[tuple[int, bytes]]:
    start, pieces = 1, list[bytes]()
    for number, ended in enumerate(BytesIO(data), 1):
        line = ended.rstrip(b"\r\n")
        if line.startswith(b" ") and pieces and pieces[0]:
            pieces.append(line[1:])
        else:
            yield start, b"".join(pieces)
            start, pieces = number, [line]
    yield start, b"".join(pieces)


def _unreadable(line: int) -> Refusal:
    return Refusal(_("Line {line} is not LDIF. Export the file again, and do not edit it.", line=line))
