"""Verifies a large aggregate a few entities at a time. libxmlsec needs the whole tree, which is five times the file.

The canonical form of the root is its start tag, then the canonical form of each child in place, then its end tag. So
lxml can canonicalise the children that the parser has finished, and these can be hashed and dropped. What the caller
reads is parsed from the very bytes that were hashed. Only the usual shape of signature is handled here.
"""

import hashlib
import hmac
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from lxml import etree

from vho.saml import names
from vho.saml.entities import PeerKey
from vho.saml.growing import Growing
from vho.saml.refusals import BadSignature
from vho.saml.rules import Rules
from vho.saml.signatures import checked_reference, is_signed, points_to, verify_octets
from vho.saml.xml import DS, Element, local_name, parse, read_base64

_MOST_CHUNKS_IN_PART = 32
_INCLUSIVE_C14N = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"
_IS_EXCLUSIVE = {
    names.EXCLUSIVE_C14N: True,
    names.EXCLUSIVE_C14N + "WithComments": True,
    _INCLUSIVE_C14N: False,
    _INCLUSIVE_C14N + "#WithComments": False,
}
_DIGESTS = {names.SHA256: "sha256", names.SHA384: "sha384", names.SHA512: "sha512"}
_SHAPES = [
    f"SignedInfo CanonicalizationMethod SignatureMethod Reference Transforms {transforms} DigestMethod DigestValue"
    for transforms in ("Transform", "Transform Transform")
]


class Unusual(Exception):
    """Not for this reader to judge: libxmlsec must see the document whole."""


class LargeFeed:
    def __init__(self, source: bytes | Path, rules: Rules) -> None:
        """Reads as far as the end of the signature."""
        self._rules = rules
        self._growing = Growing(source, rules)
        root = next((root for root in self._growing if len(root) > 1), None)
        if root is None or local_name(root) != "EntitiesDescriptor" or root[0].tag != DS + "Signature":
            raise Unusual
        self.root = root

    def verify(self, keys: Sequence[PeerKey], *, allow_sha1: bool) -> tuple[PeerKey, Iterator[Element]]:
        """The signer, and the root over and over, each time with its next children.

        Nothing in them may be acted on before the last has come without a refusal: only then is the digest checked.
        """
        signature = self.root[0]
        try:
            checked_reference(signature, self._rules, allow_sha1)
        except BadSignature:
            raise Unusual from None
        if signature.xpath("descendant-or-self::*/@ID | descendant::processing-instruction()") or len(signature[1]):
            raise Unusual
        if len(list(signature.iter("*"))) != len(list(signature.iter(DS + "*"))):
            raise Unusual
        signed_info = self._parse(etree.tostring(signature[0], with_tail=False))
        elements = list(signed_info.iter("*"))
        if " ".join(map(local_name, elements)) not in _SHAPES:
            raise Unusual
        _, form, method, _, _, _, *transforms, digest, _ = (element.get("Algorithm", "") for element in elements)
        content_form = transforms[0] if transforms else _INCLUSIVE_C14N
        uri = elements[3].get("URI")
        if not (
            {form, content_form} <= _IS_EXCLUSIVE.keys()
            and digest in _DIGESTS
            and content_form not in self._rules.banned_algorithms
            and (uri == "" or points_to(uri, self.root.get("ID", "")))
        ):
            raise Unusual
        with suppress(BadSignature):
            octets = _canonical(signed_info, _IS_EXCLUSIVE[form])
            value = read_base64(signature[1].text or "", "signature")
            key = verify_octets(octets, value, method, keys, rules=self._rules, allow_sha1=allow_sha1)
            expected = read_base64(elements[-1].text or "", "digest")
            return key, self._parts(_IS_EXCLUSIVE[content_form], _DIGESTS[digest], expected, uri)
        raise Unusual

    def _parts(self, exclusive: bool, digest_name: str, expected: bytes, uri: str | None) -> Iterator[Element]:
        root, digest = self.root, hashlib.new(digest_name)
        # The enveloped transform takes out the signature, but not the text after it.
        root.text = (root.text or "") + (root[0].tail or "")
        del root[0]
        start_tag, end_tag = _outer_tags(_canonical(root, exclusive))
        before, after = (self._growing.before, self._growing.after) if uri == "" else ([], [])
        digest.update(b"".join([*before, start_tag]))
        ids = {root.get("ID")}
        for content in self._contents(exclusive, len(start_tag), len(end_tag)):
            digest.update(content)
            part = self._parse(start_tag + content + end_tag)
            if is_signed(part):
                raise BadSignature("The EntitiesDescriptor has more than one signature.")
            for found in part.xpath("descendant::*/@ID", smart_strings=False):
                if found in ids:
                    raise BadSignature("Two elements have the same ID, so it is unclear what is signed.")
                ids.add(found)
            yield part
        digest.update(b"".join([end_tag, *after]))
        if not hmac.compare_digest(digest.digest(), expected):
            raise BadSignature("The signature on the EntitiesDescriptor is wrong: the content was changed.")

    def _contents(self, exclusive: bool, start: int, end: int) -> Iterator[bytes]:
        chunks_in_part = 0
        for root in self._growing:
            chunks_in_part += 1
            if chunks_in_part > _MOST_CHUNKS_IN_PART:
                raise Unusual  # A huge inner group would be held twice here.
            if len(root) > 1:
                chunks_in_part = 0
                # The parser is still inside the last child. Dropping the others shows how much of the form is theirs.
                before = _canonical(root, exclusive)
                root.text = None
                del root[:-1]
                yield before[start : start + len(before) - len(_canonical(root, exclusive))]
        yield _canonical(self.root, exclusive)[start:-end]

    def _parse(self, xml: bytes) -> Element:
        return parse(xml, max_bytes=self._rules.feed_bytes, max_depth=self._rules.xml_depth)


def _canonical(root: Element, exclusive: bool) -> bytes:
    try:
        return etree.tostring(root, method="c14n", exclusive=exclusive, with_comments=False)
    except etree.C14NError:
        raise Unusual from None


def _outer_tags(canonical: bytes) -> tuple[bytes, bytes]:
    """In canonical XML, no attribute value holds a bare < and no text a bare >."""
    start_tag_end = canonical.rindex(b">", 0, canonical.index(b"<", 1)) + 1
    return canonical[:start_tag_end], canonical[canonical.rindex(b"</") :]
