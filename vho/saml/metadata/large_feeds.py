"""Reads a large aggregate a few entities at a time. libxmlsec needs the whole tree, which is five times the file.

The screen hashes the root's canonical form: its start tag, then each child, then its end tag. That form waits in a file
until the digest is known to be right, so what the caller reads is parsed from the very bytes that were hashed. Only the
usual shape of signature is handled here.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import IO

from vho.saml import constants
from vho.saml.errors import BadSignature
from vho.saml.metadata import growing
from vho.saml.rules import Rules
from vho.saml.security.signatures import checked_reference, is_signed, points_to
from vho.saml.xml import DS, Element, local_name, parse

_MOST_CHUNKS_IN_PART = 32
_INCLUSIVE_C14N = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"
_FORMS = {
    constants.EXCLUSIVE_C14N,
    constants.EXCLUSIVE_C14N + "WithComments",
    _INCLUSIVE_C14N,
    _INCLUSIVE_C14N + "#WithComments",
}
_DIGESTS = (constants.SHA256, constants.SHA384, constants.SHA512)
_SHAPES = [
    f"SignedInfo CanonicalizationMethod SignatureMethod Reference Transforms {transforms} DigestMethod DigestValue"
    for transforms in ("Transform", "Transform Transform")
]


def is_usual(root: Element, rules: Rules, *, allow_sha1: bool) -> bool:
    """Any other document is not for this reader to judge: libxmlsec must see it whole."""
    signature = root[0]
    if local_name(root) != "EntitiesDescriptor" or signature.tag != DS + "Signature":
        return False
    try:
        uri = checked_reference(signature, rules, allow_sha1).get("URI")
    except BadSignature:
        return False
    if signature.xpath("descendant-or-self::*/@ID or descendant::processing-instruction()") or len(signature[1]):
        return False
    if len(list(signature.iter("*"))) != len(list(signature.iter(DS + "*"))):
        return False
    elements = list(signature[0].iter("*"))
    if " ".join(map(local_name, elements)) not in _SHAPES:
        return False
    _, form, _, _, _, _, *transforms, digest, _ = (element.get("Algorithm", "") for element in elements)
    content_form = transforms[0] if transforms else _INCLUSIVE_C14N
    return (
        {form, content_form} <= _FORMS
        and digest in _DIGESTS
        and content_form not in rules.banned_algorithms
        and (uri == "" or points_to(uri, root.get("ID", "")))
    )


class CanonicalCopy:
    def __init__(self, file: IO[bytes], rules: Rules) -> None:
        self._file, self._rules, self._size = file, rules, 0

    def keep(self, octets: bytes) -> None:
        """The canonical form of a forgery can be many times its size, and must not fill the disk."""
        self._size += len(octets)
        if self._size <= self._rules.feed_bytes:
            self._file.write(octets)

    def parts(self, breaks: Sequence[int]) -> Iterator[Element] | None:
        """The root over and over, each time with its next children. None if a huge inner group would be held twice."""
        sizes = [end - start for start, end in pairwise([0, *breaks, self._size])]
        if self._size > self._rules.feed_bytes or max(sizes) > _MOST_CHUNKS_IN_PART * growing.CHUNK_BYTES:
            return None
        return self._parsed(sizes)

    def _parsed(self, sizes: Sequence[int]) -> Iterator[Element]:
        ids: set[str] = set()
        for document in self._documents(sizes):
            part = parse(document, max_bytes=self._rules.feed_bytes, max_depth=self._rules.xml_depth)
            if is_signed(part):
                raise BadSignature("The EntitiesDescriptor has more than one signature.")
            for found in part.xpath("descendant::*/@ID", smart_strings=False):
                if found in ids or found == part.get("ID"):
                    raise BadSignature("Two elements have the same ID, so it is unclear what is signed.")
                ids.add(found)
            yield part

    def _documents(self, sizes: Sequence[int]) -> Iterator[bytes]:
        self._file.seek(0)
        document = self._file.read(sizes[0])
        # In canonical XML, no attribute value holds a bare < and no text a bare >.
        start_tag = b"<" + document.split(b"<", 2)[1].rpartition(b">")[0] + b">"
        end_tag = b"</" + re.split(b"[ >]", start_tag)[0][1:] + b">"
        for size in sizes[1:]:
            yield document + end_tag
            document = start_tag + self._file.read(size)
        yield document
