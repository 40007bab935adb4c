"""Verifies, reads and signs SAML metadata: an aggregate or a single entity. Trust comes from the signature alone."""

import re
import secrets
from base64 import b64decode
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path

from cryptography import x509
from lxml import etree

from vho.saml.constants import DS, MD, MDRPI
from vho.saml.errors import BadFeed, BadSignature, Malformed, OutOfDate, quoted
from vho.saml.metadata.descriptors import Descriptor
from vho.saml.metadata.entities import Entity
from vho.saml.metadata.entity_reader import MAX_ENTITY_ID_BYTES, Inherited, read_descriptor
from vho.saml.rules import Rules
from vho.saml.security.credentials import Credential, fingerprint, peer_key, read_certificate, read_fingerprint
from vho.saml.security.signatures import refuse_repeated_ids, sign, verify
from vho.saml.xml import Element, add, check_shape, parse, parse_any_shape, time_of, write_time

_GROUP = f"{{{MD}}}EntitiesDescriptor"
_ENTITY = f"{{{MD}}}EntityDescriptor"
_FEED_NAME = "urn:example:federation"
_NUMBER = r"([0-9]{1,10}(?:\.[0-9]*)?)"
_DURATION = re.compile(
    rf"P(?=.*[0-9])(?:{_NUMBER}Y)?(?:{_NUMBER}M)?(?:{_NUMBER}D)?(?:T(?:{_NUMBER}H)?(?:{_NUMBER}M)?(?:{_NUMBER}S)?)?"
)
_DAY = 24 * 3600
_DURATION_UNITS = (365 * _DAY, 30 * _DAY, _DAY, 3600, 60, 1)


@dataclass(frozen=True, slots=True)
class Trust:
    """The pinned signers of a feed. Any one pin is enough, so that two can overlap in a key rollover."""

    certificates: Sequence[x509.Certificate] = ()
    fingerprints: Sequence[str] = ()
    unsigned: bool = False
    allow_sha1: bool = False

    def covers(self, signer: x509.Certificate | None) -> bool:
        if self.unsigned or signer is None:
            return self.unsigned
        own = {fingerprint(signer, algorithm) for algorithm in ("sha1", "sha256")}
        return any(read_fingerprint(pin) in own for pin in self.fingerprints) or any(
            certificate.public_key() == signer.public_key() for certificate in self.certificates
        )


@dataclass(frozen=True, slots=True)
class Skipped:
    entity_id: str
    reason: str


@dataclass(slots=True)
class Feed:
    valid_until: datetime | None
    cache_duration: timedelta | None
    created: datetime | None
    signer: x509.Certificate | None
    entities: tuple[Entity, ...] = ()
    """Only `read_feed` fills this. An aggregate's entities are streamed."""
    entity_ids: set[str] = field(default_factory=set)
    service_ids: list[str] = field(default_factory=list)
    identity_provider_ids: list[str] = field(default_factory=list)
    skipped: tuple[Skipped, ...] = ()

    @property
    def signer_fingerprint(self) -> str | None:
        return fingerprint(self.signer, "sha256") if self.signer else None

    @property
    def entity_count(self) -> int:
        """Skipped entities included."""
        return len(self.entity_ids) + len(self.skipped)

    @property
    def service_count(self) -> int:
        return len(self.service_ids)

    def collect(self, listed: Iterable[Entity | Skipped]) -> Iterator[Entity]:
        """The usable entities. The IDs and `skipped` are complete once they have been consumed."""
        skipped = []
        for found in listed:
            if isinstance(found, Skipped):
                skipped.append(found)
            elif found.entity_id in self.entity_ids:
                skipped.append(Skipped(found.entity_id, "An earlier entity has the same entityID."))
            else:
                self.entity_ids.add(found.entity_id)
                if found.service:
                    self.service_ids.append(found.entity_id)
                if found.identity_provider:
                    self.identity_provider_ids.append(found.entity_id)
                yield found
        self.skipped = tuple(skipped)


def read_feed(source: bytes | Path, trust: Trust, *, now: datetime, rules: Rules) -> Feed:
    """For a small document, such as an MDQ answer. An aggregate belongs in a process with a memory cap."""
    feed, listed = open_feed(parse_metadata(source, rules), trust, now=now, rules=rules, isolated=False)
    feed.entities = tuple(feed.collect(listed))
    return feed


def open_feed(
    root: Element, trust: Trust, *, now: datetime, rules: Rules, isolated: bool
) -> tuple[Feed, Iterator[Entity | Skipped]]:
    """Verifies the feed, and gives what it lists for `Feed.collect`.

    Refuses an expired feed; the caller judges a missing or distant validUntil. In an `isolated` process (see `verify`)
    the iterator can still refuse the feed, so no entity may be used before it has ended.
    """
    feed = Feed(
        signer=None if trust.unsigned else _verified_signer(root, trust, rules, isolated),
        valid_until=time_of(root, "validUntil"),
        cache_duration=_duration(root.get("cacheDuration")),
        created=time_of(root.find(f"{{{MD}}}Extensions/{{{MDRPI}}}PublicationInfo"), "creationInstant"),
    )
    if feed.valid_until and feed.valid_until <= now - rules.clock_skew:
        raise OutOfDate(f"The metadata expired at {write_time(feed.valid_until)}; the time is {write_time(now)}.")
    # The root's validUntil changes at every signing. It stays out of the entities, or all would change with it.
    root.attrib.pop("validUntil", "")
    listed = _read(root, Inherited())
    return feed, _checked(listed, root, trust, rules) if isolated else listed


def _checked(
    listed: Iterator[Entity | Skipped], root: Element, trust: Trust, rules: Rules
) -> Iterator[Entity | Skipped]:
    """Checks the root's children in step with the reader, while they are in the processor's cache.

    Walking an aggregate's whole tree once for each check would cost as much as parsing it.
    """
    ids = {root.attrib["ID"]} if "ID" in root.attrib else set()
    for child in root:
        check_shape(child, max_depth=rules.xml_depth, ancestors=1)
        if isinstance(child.tag, str) and not trust.unsigned:
            refuse_repeated_ids(child, ids)
        yield from islice(listed, 1)
    yield from listed


def read_entity(xml: bytes, *, rules: Rules) -> Entity:
    """Parses one EntityDescriptor without verifying a signature. The result includes its validUntil."""
    root = parse_metadata(xml, rules)
    if root.tag != _ENTITY:
        raise BadFeed("This is a group of entities. Give a single EntityDescriptor.")
    try:
        return read_descriptor(root, Inherited())
    except Malformed as error:
        raise BadFeed(f"The entity cannot be used: {error}") from error


def sign_feed(
    entities: Iterable[bytes],
    credential: Credential,
    *,
    valid_until: datetime | None,
    cache_duration: timedelta | None = None,
    created: datetime | None = None,
) -> bytes:
    root = etree.Element(_GROUP, nsmap={"md": MD}, ID="_" + secrets.token_hex(16), Name=_FEED_NAME)
    if valid_until:
        root.set("validUntil", write_time(valid_until))
    if cache_duration is not None:
        root.set("cacheDuration", f"PT{int(cache_duration.total_seconds())}S")
    if created:
        info = {"publisher": _FEED_NAME, "creationInstant": write_time(created)}
        etree.SubElement(add(root, f"{{{MD}}}Extensions"), f"{{{MDRPI}}}PublicationInfo", info, {"mdrpi": MDRPI})
    root.extend(parse_metadata(entity, Rules()) for entity in entities)
    sign(root, credential)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8")


def parse_metadata(source: bytes | Path, rules: Rules, *, isolated: bool = False) -> Element:
    """If `isolated`, `open_feed` checks the shape."""
    root = (parse_any_shape if isolated else parse)(source, max_bytes=rules.feed_bytes, max_depth=rules.xml_depth)
    if root.tag not in (_GROUP, _ENTITY):
        raise BadFeed(f"This is not SAML metadata: its root element is {quoted(str(root.tag))}.")
    return root


def _verified_signer(root: Element, trust: Trust, rules: Rules, isolated: bool) -> x509.Certificate:
    if next(root.iterchildren("*"), root).tag != f"{{{DS}}}Signature":
        raise BadSignature("The metadata has no signature on its root element, as the first child.")
    pinned = [*trust.certificates]
    if trust.fingerprints:
        pinned += filter(Trust(fingerprints=trust.fingerprints).covers, _offered_certificates(root))
    if not pinned:
        raise BadSignature("The metadata's signature holds no certificate with the pinned fingerprint.")
    by_key = {peer_key(certificate): certificate for certificate in pinned}
    return by_key[verify(root, tuple(by_key), rules=rules, allow_sha1=trust.allow_sha1, isolated=isolated)]


def _offered_certificates(root: Element) -> Iterator[x509.Certificate]:
    for element in root.iterfind("ds:Signature/ds:KeyInfo/ds:X509Data/ds:X509Certificate", {"ds": DS}):
        with suppress(ValueError, Malformed):
            yield read_certificate(b64decode(element.text or ""))


def _read(element: Element, inherited: Inherited) -> Iterator[Entity | Skipped]:
    """Reads direct children only, since content inside the Signature is unsigned."""
    try:
        if element.tag == _ENTITY:
            yield read_descriptor(element, inherited)
        else:
            inherited = inherited.within(Descriptor(element, is_group=True))
            for child in element.iterchildren(_GROUP, _ENTITY):
                yield from _read(child, inherited)
    except Malformed as error:
        yield from (Skipped(entity_id, str(error)) for entity_id in _entity_ids(element))


def _entity_ids(element: Element) -> Iterator[str]:
    """A skipped entityID masks lower sources, so an entity must not be able to name others in its Extensions."""
    if element.tag == _ENTITY:
        yield element.get("entityID", "").strip().encode()[:MAX_ENTITY_ID_BYTES].decode(errors="ignore")
    else:
        for child in element.iterchildren(_GROUP, _ENTITY):
            yield from _entity_ids(child)


def _duration(text: str | None) -> timedelta | None:
    """cacheDuration is only a hint, so one that is not an xs:duration counts as absent."""
    match = _DURATION.fullmatch((text or "").strip())
    if not match:
        return None
    seconds = sum(float(count or 0) * unit for count, unit in zip(match.groups(), _DURATION_UNITS, strict=True))
    return timedelta(seconds=min(seconds, 3650 * _DAY))
