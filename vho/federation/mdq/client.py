"""The MDQ client (draft-young-md-query): fetches and verifies one entity, and stores nothing."""

import re
from dataclasses import dataclass
from datetime import timedelta
from hashlib import sha1
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.core.settings.value_types import write_duration, write_size
from vho.federation import trust
from vho.federation.download import Absent, TooSlow, Unavailable, Validators, download
from vho.federation.fetch import is_url, validity_error
from vho.federation.saml_config import saml_rules
from vho.models.federation import Source
from vho.saml.errors import BadFeed, TooLarge, quoted
from vho.saml.metadata.entities import Entity
from vho.saml.metadata.feeds import Feed, read_feed

LARGEST_ANSWER = 2**20
MEDIA_TYPE = "application/samlmetadata+xml"
_PLAIN_URI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]{0,31}:[!-~]{1,224}")


@dataclass(frozen=True)
class Document:
    xml: bytes
    validators: Validators


@dataclass(frozen=True)
class Unchanged:
    """The cached copy is current."""


@dataclass(frozen=True)
class Unlisted:
    max_age: timedelta | None


@dataclass(frozen=True)
class Verified:
    entity: Entity
    feed: Feed
    validators: Validators


def checked_base(location: str) -> str:
    if not is_url(location) or "?" in location or "#" in location:
        raise Refusal("An MDQ source needs the responder's http or https base address, with no query or fragment.")
    if location.rstrip("/").endswith("/entities"):
        raise Refusal("Give the responder's base address, without “entities” at its end.")
    return location.rstrip("/") + "/"


def address_of(base: str, entity_id: str) -> str:
    """The query URL. The entityID is untrusted, so one such as ".." or a very long one is sent as its SHA-1."""
    if not _PLAIN_URI.fullmatch(entity_id):
        entity_id = "{sha1}" + sha1(entity_id.encode(), usedforsecurity=False).hexdigest()
    return f"{base}entities/{quote(entity_id, safe='')}"


def ask(runtime: Runtime, source: Source, entity_id: str, known: Validators) -> Document | Unchanged | Unlisted:
    timeout = runtime.settings.federation.mdq_timeout
    limits = runtime.settings.federation.model_copy(update={"connect_timeout": timeout, "download_timeout": timeout})
    url = address_of(source.location, entity_id)
    with TemporaryDirectory(prefix="vho-mdq-") as folder:
        file = Path(folder, "entity.xml")
        try:
            validators = download(url, file, known, settings=limits, max_bytes=LARGEST_ANSWER, accept=MEDIA_TYPE)
        except Absent as absent:
            return Unlisted(absent.max_age)
        except TooSlow:
            raise Unavailable(f"{url} took more than {write_duration(timeout)} (federation.mdq_timeout).") from None
        except TooLarge:
            raise Unavailable(f"{url} answered with more than {write_size(LARGEST_ANSWER)}.") from None
        return Document(file.read_bytes(), validators) if validators else Unchanged()


def verify(runtime: Runtime, source: Source, entity_id: str, document: Document) -> Verified:
    now, settings = runtime.clock(), runtime.settings
    feed = read_feed(document.xml, trust.trust_of(source), now=now, rules=saml_rules(settings))
    if error := validity_error(feed, now, settings.federation):
        raise error
    for entity in feed.entities:
        if entity.entity_id == entity_id:
            return Verified(entity, feed, document.validators)
    if any(skip.entity_id == entity_id for skip in feed.skipped):
        # As in a feed, an invalid entity is unusable, and still shadows lower-priority sources.
        return Verified(Entity(entity_id=entity_id), feed, document.validators)
    other = quoted(feed.entities[0].entity_id) if feed.entities else "no entity"
    raise BadFeed(f"The answer is about {other} instead.")
