"""Parses metadata a chunk at a time, for a reader that drops what it has finished with."""

from collections.abc import Iterator
from pathlib import Path
from typing import cast

from lxml import etree

from vho.saml.constants import MD
from vho.saml.errors import BadFeed, Malformed, TooLarge, quoted
from vho.saml.rules import Rules
from vho.saml.xml import Element, chunks, refuse_doctype, syntax_refusal

CHUNK_BYTES = 256 * 1024
HEAD_BYTES = 2**20
"""The root's start tag and its signature end within so many bytes."""
ROOTS = (f"{{{MD}}}EntitiesDescriptor", f"{{{MD}}}EntityDescriptor")
_MOST_INSTRUCTIONS = 100
_LONGEST_NAMESPACE = 512
_BYTES_OF_A_DECLARATION = 100


def require_metadata(root: Element) -> None:
    if root.tag not in ROOTS:
        raise BadFeed(f"This is not SAML metadata: its root element is {quoted(str(root.tag))}.")


class Growing(Iterator[Element]):
    """Gives the unfinished root after each chunk, and once more when it is complete."""

    def __init__(self, source: bytes | Path, rules: Rules) -> None:
        self.bytes_read = 0
        self.namespace_bytes = 0
        """About the memory that the declarations so far would take in a whole tree."""
        self.is_complete = False
        self.before: list[bytes] = []
        self.after: list[bytes] = []
        """The processing instructions around the root, in canonical form. They are taken out of the tree."""
        self._roots = self._grow(source, rules)

    def __next__(self) -> Element:
        return next(self._roots)

    def _grow(self, source: bytes | Path, rules: Rules) -> Iterator[Element]:
        parser = etree.XMLPullParser(
            ["start", "start-ns"],
            tag=ROOTS,
            resolve_entities=False,
            load_dtd=False,
            no_network=True,
            remove_comments=True,
        )
        root, beginning = None, b""
        try:
            for chunk in chunks(source, rules.feed_bytes, CHUNK_BYTES):
                beginning = beginning or chunk
                self.bytes_read += len(chunk)
                parser.feed(chunk)
                # lxml passes over an undefined entity, and would take the next chunk for a new document.
                if faults := parser.feed_error_log.filter_from_fatals():
                    raise etree.XMLSyntaxError(faults[0].message, faults[0].type, faults[0].line, faults[0].column)
                for _, found in parser.read_events():
                    if isinstance(found, tuple):
                        self._note_namespace(found[1])
                    elif root is None:
                        root = found.getroottree().getroot()
                if root is not None:
                    yield self._alone(root)
                elif self.bytes_read >= HEAD_BYTES:
                    raise BadFeed(f"This is not SAML metadata: none begins in its first {HEAD_BYTES:,} bytes.")
            if not beginning:
                raise Malformed("The document is empty.")
            root = parser.close()
        except etree.XMLSyntaxError as error:
            raise syntax_refusal(error, beginning, rules.xml_depth) from None
        self.is_complete = True
        yield self._alone(root)

    def _note_namespace(self, name: str) -> None:
        # The exclusive canonical form repeats the name at every element that uses it.
        if len(name) > _LONGEST_NAMESPACE:
            raise TooLarge(f"A namespace's name is longer than the limit of {_LONGEST_NAMESPACE} characters.")
        self.namespace_bytes += _BYTES_OF_A_DECLARATION + len(name)

    def _alone(self, root: Element) -> Element:
        refuse_doctype(root)
        require_metadata(root)
        before, after = list(root.itersiblings(etree.PI, preceding=True))[::-1], list(root.itersiblings(etree.PI))
        if len(before) + len(after) + len(self.before) + len(self.after) > _MOST_INSTRUCTIONS:
            raise TooLarge(f"More than {_MOST_INSTRUCTIONS} processing instructions stand around the root element.")
        self.before += (_canonical_instruction(instruction) + b"\n" for instruction in before)
        self.after += (b"\n" + _canonical_instruction(instruction) for instruction in after)
        etree.Element("removed").extend([*before, *after])
        return root


def _canonical_instruction(node: Element) -> bytes:
    instruction = cast(etree._ProcessingInstruction, node)
    return f"<?{' '.join(filter(None, (instruction.target, instruction.text)))}?>".encode()
