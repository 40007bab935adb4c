"""Turns a forged feed away in little memory, before anything is read from it.

A genuine SignedInfo can be copied onto any body, so the digest is checked too. After each chunk, the canonical form is
hashed as far as the last node, and the tree is cut down to that node and its ancestors. The limits here are on what
cutting cannot free, or what is slow to canonicalise, and lie far beyond any real feed.

Passing gives no trust to the source, only to the octets that were hashed.
"""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import NoReturn

from lxml import etree

from vho.saml import constants
from vho.saml.errors import BadSignature, Malformed, TooLarge
from vho.saml.metadata.entities import PeerKey
from vho.saml.metadata.growing import HEAD_BYTES, Growing
from vho.saml.rules import Rules
from vho.saml.security import signatures
from vho.saml.xml import DS, Element, local_name, parse, read_base64

_DIGESTS = {constants.SHA1: "sha1", constants.SHA256: "sha256", constants.SHA384: "sha384", constants.SHA512: "sha512"}
_XML = "{http://www.w3.org/XML/1998/namespace}"
_PREFIX_LIST = f"{{{constants.EXCLUSIVE_C14N}}}InclusiveNamespaces"
_LONGEST_NODE = 4 * 2**20
_MOST_NAMES = 50_000
_MOST_ATTRIBUTES = 256
_MOST_NAMESPACES = 1000


class Screen:
    def __init__(self, source: bytes | Path, rules: Rules) -> None:
        """Reads as far as the end of the signature."""
        self._rules = rules
        self._growing = Growing(source, rules)
        self.breaks: list[int] = []
        """Places in the root's canonical form where one of its children begins, about one for each chunk."""
        for root in self._growing:
            children = list(root.iterchildren("*"))
            if children[0].tag != DS + "Signature" if children else self._growing.is_complete:
                raise BadSignature("The metadata has no signature on its root element, as the first child.")
            if len(children) > 1:
                break
            if self._growing.bytes_read > HEAD_BYTES:
                raise TooLarge(f"The metadata's signature does not end within its first {HEAD_BYTES:,} bytes.")
        _require_plain(root)
        self.root, self._signature = root, children[0]

    def check(self, keys: Sequence[PeerKey], *, allow_sha1: bool, keep: Callable[[bytes], None] | None) -> PeerKey:
        """Returns the signer. `keep` gets the root's canonical form, in pieces that are worth nothing until then."""
        signed = self._signed_reference(keys, allow_sha1)
        if signed is None:
            self._refuse(keys, allow_sha1)
        key, reference = signed
        uri, own_id = reference.get("URI"), self.root.get("ID", "")
        method = _DIGESTS.get(_algorithm(reference, "DigestMethod"))
        if not method or uri not in ("", f"#{own_id}") or self.root.xpath("descendant::*[@ID = $id]", id=own_id):
            self._refuse(keys, allow_sha1)
        digest = hashlib.new(method)
        before, after = (self._growing.before, self._growing.after) if uri == "" else ([], [])
        digest.update(b"".join(before))
        for octets in self._content(reference.find(f"{DS}Transforms/{DS}Transform[2]")):
            digest.update(octets)
            if keep:
                keep(octets)
        digest.update(b"".join(after))
        if digest.digest() != read_base64(reference.findtext(DS + "DigestValue", ""), "digest"):
            raise BadSignature(f"The signature on the {local_name(self.root)} is wrong: the content was changed.")
        return key

    def _refuse(self, keys: Sequence[PeerKey], allow_sha1: bool) -> NoReturn:
        """The full check, on what has been read, names the cause."""
        signatures.verify(self.root, keys, rules=self._rules, allow_sha1=allow_sha1)
        raise BadSignature("The metadata's signature has a form that is not accepted.")

    def _signed_reference(self, keys: Sequence[PeerKey], allow_sha1: bool) -> tuple[PeerKey, Element] | None:
        original = self._signature.find(DS + "SignedInfo")
        if original is None or len(list(original.iter())) > 100:
            return None
        signed_info = parse(etree.tostring(original, with_tail=False), max_bytes=HEAD_BYTES, max_depth=10)
        form = signed_info.find(DS + "CanonicalizationMethod")
        if not _is_exclusive(form):
            # Canonical XML 2.4: the top of a subset inherits these. Version 1.1 leaves xml:id out.
            for name, value in chain(self._signature.items(), self.root.items()):
                is_left_out = name == _XML + "id" and "c14n11" in _algorithm(signed_info, "CanonicalizationMethod")
                if name.startswith(_XML) and name not in signed_info.attrib and not is_left_out:
                    signed_info.set(name, value)
        try:
            claimed = read_base64(self._signature.findtext(DS + "SignatureValue", ""), "signature")
            method, octets = _algorithm(signed_info, "SignatureMethod"), _canonical(signed_info, form)
            key = signatures.verify_octets(octets, claimed, method, keys, rules=self._rules, allow_sha1=allow_sha1)
        except (BadSignature, Malformed):
            return None
        reference = signed_info.find(DS + "Reference")
        return None if reference is None else (key, reference)

    def _content(self, form: Element | None) -> Iterator[bytes]:
        growing, names_before = self._growing, _names_met()
        # The enveloped transform takes out the signature, but not the text after it.
        if (previous := self._signature.getprevious()) is None:
            self.root.text = (self.root.text or "") + (self._signature.tail or "")
        else:
            previous.tail = (previous.tail or "") + (self._signature.tail or "")
        self.root.remove(self._signature)
        start = hashed = 0
        moved_at = growing.bytes_read
        for root in chain([self.root], growing):
            _require_plain(root)
            whole = _canonical(root, form)
            if len(root) > 1:
                # Dropping the other children shows how much of the form belongs to the last.
                root.text = None
                del root[:-1]
                last = _canonical(root, form)
                self.breaks.append(hashed + len(whole) - start - len(last) + last.index(b"<", 1))
            depth = _cut_to_last_node(root)
            rest = _canonical(root, form)
            # No attribute value holds a bare <, so this parts the ancestors' start tags from the last node.
            pending = len(rest.split(b"<", depth + 1)[-1]) + 1
            finished = whole[start : len(whole) - pending]
            start, hashed = len(rest) - pending, hashed + len(finished)
            moved_at = growing.bytes_read if finished else moved_at
            if max(len(rest), growing.bytes_read - moved_at) > _LONGEST_NODE:
                raise TooLarge(f"A tag, text or comment is longer than the limit of {_LONGEST_NODE:,} bytes.")
            # libxml2 keeps every name that it has met, and a signature need not cover unused namespaces.
            if _names_met() - names_before > _MOST_NAMES:
                raise TooLarge(f"The document uses more than {_MOST_NAMES:,} different names.")
            if growing.namespace_bytes > HEAD_BYTES + 4 * hashed:
                raise TooLarge("The document is mostly declarations of namespaces that it does not use.")
            yield finished
        yield rest[start:]


def _names_met() -> int:
    return int(etree.memory_debugger.dict_size())  # type: ignore[attr-defined]


def _require_plain(root: Element) -> None:
    if root.xpath(f"boolean(descendant-or-self::*/@*[{_MOST_ATTRIBUTES + 1}])"):
        raise TooLarge(f"An element has more than {_MOST_ATTRIBUTES} attributes.")
    if sum(len(node.nsmap) for node in _last_nodes(root)) > _MOST_NAMESPACES:
        raise TooLarge("The document declares too many namespaces at once.")


def _last_nodes(node: Element) -> Iterator[Element]:
    yield node
    while (last := next(node.iterchildren(reversed=True), None)) is not None:
        yield (node := last)


def _cut_to_last_node(root: Element) -> int:
    """Returns the number of its ancestors. The parser may still be writing to it, or to the text after one of them."""
    *ancestors, _ = _last_nodes(root)
    for ancestor in ancestors:
        ancestor.text = None
        del ancestor[:-1]
    return len(ancestors)


def _algorithm(parent: Element, name: str) -> str:
    child = parent.find(DS + name)
    return "" if child is None else child.get("Algorithm", "")


def _is_exclusive(form: Element | None) -> bool:
    return form is not None and form.get("Algorithm", "").startswith(constants.EXCLUSIVE_C14N)


def _canonical(root: Element, form: Element | None) -> bytes:
    listed = None if form is None else form.find(_PREFIX_LIST)
    prefixes = [] if listed is None else listed.get("PrefixList", "").split()
    if "#default" in prefixes:
        etree.fromstring('<a xmlns="#default"/>')  # lxml passes on only the prefixes that a parser has met as names.
    try:
        return etree.tostring(
            root, method="c14n", exclusive=_is_exclusive(form), with_comments=False, inclusive_ns_prefixes=prefixes
        )
    except etree.C14NError:
        raise Malformed("The document has no canonical form. A namespace's name may not be an absolute URI.") from None
