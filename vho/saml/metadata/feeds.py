"""A metadata document, from its signature down to its entities. Trust comes from the signature alone."""

import gc
import re
import secrets
from base64 import b64decode
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryFile

from cryptography import x509
from lxml import etree

from vho.saml.constants import DS, MD
from vho.saml.errors import BadFeed, BadSignature, Malformed, OutOfDate
from vho.saml.metadata.descriptors import Descriptor
from vho.saml.metadata.entities import Entity, PeerKey
from vho.saml.metadata.entity_reader import LONGEST_ENTITY_ID, Inherited, read_descriptor
from vho.saml.metadata.growing import require_metadata
from vho.saml.metadata.large_feeds import CanonicalCopy, is_usual
from vho.saml.metadata.screening import Screen
from vho.saml.rules import Rules
from vho.saml.security.credentials import Credential, fingerprint, peer_key, read_certificate, read_fingerprint
from vho.saml.security.signatures import sign, verify
from vho.saml.xml import Element, parse, read_time, write_time

LARGE_BYTES = 32 * 2**20
_GROUP = f"{{{MD}}}EntitiesDescriptor"
_ENTITY = f"{{{MD}}}EntityDescriptor"
_MDRPI = "urn:oasis:names:tc:SAML:metadata:rpi"
_NUMBER = r"([0-9]{1,10}(?:\.[0-9]*)?)"
_DURATION = re.compile(
    rf"P(?=.*[0-9])(?:{_NUMBER}Y)?(?:{_NUMBER}M)?(?:{_NUMBER}D)?(?:T(?:{_NUMBER}H)?(?:{_NUMBER}M)?(?:{_NUMBER}S)?)?"
)
_DAY = 24 * 3600
_DURATION_UNITS = (365 * _DAY, 30 * _DAY, _DAY, 3600, 60, 1)


@dataclass(frozen=True, slots=True)
class Trust:
    """Whose signature a feed must bear. Any one pin is enough, so that two can overlap in a key change."""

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


@dataclass(frozen=True, slots=True)
class Feed:
    valid_until: datetime | None
    cache_duration: timedelta | None
    created: datetime | None
    signer_fingerprint: str | None
    """SHA-256, of `signer`."""
    entity_count: int
    """Skipped entities included."""
    entities: tuple[Entity, ...]
    skipped: tuple[Skipped, ...]
    signer: x509.Certificate | None = None

    @property
    def service_count(self) -> int:
        return sum(entity.service is not None for entity in self.entities)


def read_feed(source: bytes | Path, trust: Trust, *, now: datetime, rules: Rules) -> Feed:
    """Refuses an expired feed. Whether one without validUntil, or with a distant one, will do is for the caller."""
    feed = _gather([_parse(source, rules)], None) if trust.unsigned else _read_signed(source, trust, rules)
    if feed.valid_until and feed.valid_until <= now - rules.clock_skew:
        raise OutOfDate(f"The metadata expired at {write_time(feed.valid_until)}; the time is {write_time(now)}.")
    return feed


def read_entity(xml: bytes, *, rules: Rules) -> Entity:
    """One EntityDescriptor that is trusted for where it came from. Its own validUntil is in the result."""
    root = _parse(xml, rules)
    if root.tag != _ENTITY:
        raise BadFeed("This is a group of entities. Give a single EntityDescriptor.")
    try:
        return read_descriptor(root, Inherited())
    except Malformed as fault:
        raise BadFeed(f"The entity cannot be used: {fault}") from fault


def sign_feed(
    entities: Iterable[bytes],
    credential: Credential,
    *,
    valid_until: datetime | None,
    name: str = "urn:example:federation",
    cache_duration: timedelta | None = None,
    created: datetime | None = None,
) -> bytes:
    root = etree.Element(_GROUP, nsmap={"md": MD}, ID="_" + secrets.token_hex(16), Name=name)
    if valid_until:
        root.set("validUntil", write_time(valid_until))
    if cache_duration is not None:
        root.set("cacheDuration", f"PT{int(cache_duration.total_seconds())}S")
    if created:
        etree.SubElement(
            etree.SubElement(root, f"{{{MD}}}Extensions"),
            f"{{{_MDRPI}}}PublicationInfo",
            {"publisher": name, "creationInstant": write_time(created)},
            {"mdrpi": _MDRPI},
        )
    rules = Rules()
    root.extend(_parse(entity, rules) for entity in entities)
    sign(root, credential)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8")


def _parse(source: bytes | Path, rules: Rules) -> Element:
    root = parse(source, max_bytes=rules.feed_bytes, max_depth=rules.xml_depth)
    require_metadata(root)
    return root


def _read_signed(source: bytes | Path, trust: Trust, rules: Rules) -> Feed:
    screen = Screen(source, rules)
    pinned = _pinned(screen.root, trust)
    size = len(source) if isinstance(source, bytes) else source.stat().st_size
    if size > LARGE_BYTES and is_usual(screen.root, rules, allow_sha1=trust.allow_sha1):
        with TemporaryFile(prefix="vho-feed-") as file:
            copy = CanonicalCopy(file, rules)
            key = screen.check(tuple(pinned), allow_sha1=trust.allow_sha1, keep=copy.keep)
            if parts := copy.parts(screen.breaks):
                with _hidden_from_collector():
                    return _gather(parts, pinned[key])
    else:
        screen.check(tuple(pinned), allow_sha1=trust.allow_sha1, keep=None)
    return _read_whole(source, trust, rules)


@contextmanager
def _hidden_from_collector() -> Iterator[None]:
    """Entities hold no cycles, so they are freed without the collector, which would search them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
        gc.freeze()
    finally:
        if was_enabled:
            gc.enable()


def _read_whole(source: bytes | Path, trust: Trust, rules: Rules) -> Feed:
    root = _parse(source, rules)
    pinned = _pinned(root, trust)
    return _gather([root], pinned[verify(root, tuple(pinned), rules=rules, allow_sha1=trust.allow_sha1)])


def _gather(parts: Iterable[Element], signer: x509.Certificate | None) -> Feed:
    """Each part is the root, with all of its children or the next few."""
    entities: dict[str, Entity] = {}
    skipped = []
    around = Inherited()
    valid_until = cache_duration = created = None
    for root in parts:
        valid_until, cache_duration = _time(root, "validUntil"), _duration(root.get("cacheDuration"))
        created = created or _time(root.find(f"{{{MD}}}Extensions/{{{_MDRPI}}}PublicationInfo"), "creationInstant")
        # The root's validUntil changes at every signing. It stays out of the entities, or all would change with it.
        root.attrib.pop("validUntil", "")
        around = around.within(Descriptor(root))
        for found in _read(root, around):
            if isinstance(found, Skipped):
                skipped.append(found)
            elif entities.setdefault(found.entity_id, found) is not found:
                skipped.append(Skipped(found.entity_id, "An earlier entity has the same entityID."))
    return Feed(
        valid_until=valid_until,
        cache_duration=cache_duration,
        created=created,
        signer_fingerprint=fingerprint(signer, "sha256") if signer else None,
        entity_count=len(entities) + len(skipped),
        entities=tuple(entities.values()),
        skipped=tuple(skipped),
        signer=signer,
    )


def _pinned(root: Element, trust: Trust) -> dict[PeerKey, x509.Certificate]:
    pinned = [*trust.certificates]
    if trust.fingerprints:
        pinned += filter(Trust(fingerprints=trust.fingerprints).covers, _offered_certificates(root))
    if not pinned:
        raise BadSignature("The metadata's signature holds no certificate with the pinned fingerprint.")
    return {peer_key(certificate): certificate for certificate in pinned}


def _offered_certificates(root: Element) -> Iterator[x509.Certificate]:
    for element in root.iterfind("ds:Signature/ds:KeyInfo/ds:X509Data/ds:X509Certificate", {"ds": DS}):
        try:
            yield read_certificate(b64decode(element.text or ""))
        except (ValueError, Malformed):
            continue


def _read(element: Element, around: Inherited) -> Iterator[Entity | Skipped]:
    """Only children count: whatever lies inside the Signature is not covered by it."""
    try:
        if element.tag == _ENTITY:
            yield read_descriptor(element, around)
        else:
            around = around.within(Descriptor(element))
            for child in element.iterchildren(_GROUP, _ENTITY):
                yield from _read(child, around)
    except Malformed as fault:
        for entity in element.iter(_ENTITY):
            yield Skipped(_cut(entity.get("entityID", "").strip()), str(fault))
    # The tree shrinks as the values grow, which keeps the peak at the size of the tree.
    element.clear()


def _cut(entity_id: str) -> str:
    return entity_id.encode()[:LONGEST_ENTITY_ID].decode(errors="ignore")


def _time(element: Element | None, name: str) -> datetime | None:
    text = None if element is None else element.get(name)
    return None if text is None else read_time(text)


def _duration(text: str | None) -> timedelta | None:
    """cacheDuration is only a hint, so one that is not an xs:duration counts as absent."""
    match = _DURATION.fullmatch((text or "").strip())
    if not match:
        return None
    seconds = sum(float(count or 0) * unit for count, unit in zip(match.groups(), _DURATION_UNITS, strict=True))
    return timedelta(seconds=min(seconds, 3650 * _DAY))
