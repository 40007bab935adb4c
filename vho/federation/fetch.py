"""Fetches a feed, and has a child process verify it. Nothing here touches the database."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from vho.core.errors import Refusal
from vho.core.settings.federation import FederationSettings
from vho.core.settings.value_types import write_duration
from vho.federation import feed_process
from vho.federation.download import Unavailable, Validators, download
from vho.federation.feed_pipe import messages
from vho.saml.errors import BadFeed, quoted
from vho.saml.metadata.entities import Entity
from vho.saml.metadata.feeds import Feed, Trust
from vho.saml.rules import Rules
from vho.saml.xml import write_time


class Fetched:
    """A verified feed. The child reads its entities while the caller stores them, and can still fail."""

    def __init__(self, messages: Iterator[Any], validators: Validators) -> None:
        self.feed: Feed = next(messages)
        """Its IDs and `skipped` are complete once the entities have been consumed."""
        self.validators = validators
        self._messages = messages

    def entities(self) -> Iterator[Entity]:
        return self.feed.collect(chain.from_iterable(iter(self._messages.__next__, [])))


def is_url(location: str) -> bool:
    return location.lower().startswith(("http://", "https://"))


def checked_location(location: str, trust: Trust) -> str:
    """A file's path is made absolute, since the job that refreshes it runs elsewhere."""
    location = location.strip()
    if trust.unsigned == bool(trust.certificates or trust.fingerprints):
        raise Refusal("Pin the signer by certificate or fingerprint, or else say that the file is unsigned.")
    if not location.isprintable() or ("://" in location and not is_url(location)):
        raise Refusal(f"{quoted(location)} is neither an http or https address nor the path of a file.")
    if not is_url(location):
        return str(Path(location).absolute())
    if trust.unsigned:
        raise Refusal("Only a local file may be unsigned. For a URL, pin the signer with --cert or --fingerprint.")
    if "@" in location.split("/")[2]:
        raise Refusal("A source's address cannot hold a username or password.")
    return location


def examine(location: str, trust: Trust, *, now: datetime, settings: FederationSettings, rules: Rules) -> Feed:
    """Reads the whole feed, and keeps only its IDs."""
    with fetch(location, trust, Validators(), now=now, settings=settings, rules=rules) as fetched:
        if fetched is None:
            raise Unavailable(f"{location} sent no feed.")
        for _entity in fetched.entities():
            pass
        return fetched.feed


@contextmanager
def fetch(
    location: str, trust: Trust, known: Validators, *, now: datetime, settings: FederationSettings, rules: Rules
) -> Iterator[Fetched | None]:
    """Gives None if the copy with these validators is current. The child ends with the block."""
    with ExitStack() as stack:
        try:
            if is_url(location):
                file = Path(stack.enter_context(TemporaryDirectory(prefix="vho-feed-")), "feed.xml")
                validators = download(location, file, known, settings=settings, max_bytes=rules.feed_bytes)
            elif Path(location).is_file():
                file, validators = Path(location), Validators()
            else:
                raise Unavailable(f"There is no file {location}.")
            seconds = int(settings.verify_timeout.total_seconds())
            task = feed_process.Task(file, trust, now, rules, memory_cap(settings), seconds)
            fetched = None if validators is None else Fetched(stack.enter_context(closing(messages(task))), validators)
        except OSError as error:
            raise Unavailable(f"Cannot read {location}: {error.strerror or error}.") from None
        yield fetched


def memory_cap(settings: FederationSettings) -> int:
    """4 GiB holds a feed of the default `limits.feed_size`, and half of the machine is left to the workers."""
    machine_gib = round(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30)
    return settings.verify_memory or min(max(machine_gib // 2, 1), 4) * 2**30


def validity_error(feed: Feed, now: datetime, settings: FederationSettings) -> BadFeed | None:
    """SDP-MD03: without a near expiry, an old feed could be replayed for ever, revoked keys and all."""
    if feed.signer is None:
        return None
    if feed.valid_until is None:
        return BadFeed("The feed has no validUntil, which a signed source needs.")
    if feed.valid_until - now > settings.longest_validity:
        return BadFeed(
            f"The feed's validUntil, {write_time(feed.valid_until)}, is more than "
            f"{write_duration(settings.longest_validity)} ahead (federation.longest_validity)."
        )
    return None
