"""Fetches a feed, and has a child process verify it. Nothing here touches the database."""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from vho.core.errors import Refusal
from vho.core.settings.federation import FederationSettings
from vho.core.settings.value_types import write_duration, write_size
from vho.federation import feed_process
from vho.federation.download import Unavailable, Validators, download
from vho.saml.errors import BadFeed, TooLarge, quoted
from vho.saml.metadata.entities import Entity
from vho.saml.metadata.feeds import Feed, Trust
from vho.saml.rules import Rules
from vho.saml.xml import write_time


@dataclass(frozen=True)
class Fetched:
    feed: Feed
    validators: Validators
    spooled: bytes = field(repr=False)

    def entities(self) -> Iterator[Entity]:
        return feed_process.read_spool(self.spooled)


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


def fetch(location: str, trust: Trust, *, now: datetime, settings: FederationSettings, rules: Rules) -> Fetched:
    fetched = fetch_if_changed(location, trust, Validators(), now=now, settings=settings, rules=rules)
    if fetched is None:
        raise Unavailable(f"{location} sent no feed.")
    return fetched


def fetch_if_changed(
    location: str, trust: Trust, known: Validators, *, now: datetime, settings: FederationSettings, rules: Rules
) -> Fetched | None:
    try:
        with TemporaryDirectory(prefix="vho-feed-") as folder:
            file, spool = Path(folder, "feed.xml"), Path(folder, "entities")
            if is_url(location):
                validators = download(location, file, known, settings=settings, max_bytes=rules.feed_bytes)
            elif Path(location).is_file():
                file, validators = Path(location), Validators()
            else:
                raise Unavailable(f"There is no file {location}.")
            if validators is None:
                return None
            seconds = int(settings.verify_timeout.total_seconds())
            feed = _verify(feed_process.Task(file, spool, trust, now, rules, memory_cap(settings), seconds))
            return Fetched(feed, validators, spool.read_bytes())
    except OSError as error:
        raise Unavailable(f"Cannot read {location}: {error.strerror or error}.") from None


def memory_cap(settings: FederationSettings) -> int:
    """4 GiB holds a feed of the default `limits.feed_size`, and half of the machine is left to the workers."""
    machine_gib = round(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30)
    return settings.verify_memory or min(max(machine_gib // 2, 1), 4) * 2**30


def _verify(task: feed_process.Task) -> Feed:
    # -P keeps the working directory off the import path. In its own process group, the child is spared Ctrl-C.
    command = [sys.executable, "-P", "-m", feed_process.__name__]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, process_group=0) as child:
        try:
            output, _ = child.communicate(pickle.dumps(task), timeout=task.max_seconds)
        except subprocess.TimeoutExpired:
            limit = write_duration(timedelta(seconds=task.max_seconds))
            raise TooLarge(f"Verifying the feed was stopped after {limit} (federation.verify_timeout).") from None
        finally:
            child.kill()
            child.wait()
    cap = f"{write_size(task.max_memory)} (federation.verify_memory)"
    if child.returncode == feed_process.OUT_OF_MEMORY:
        raise TooLarge(f"Verifying the feed needs more memory than {cap}.")
    if child.returncode < 0:
        raise BadFeed(
            f"The process that verifies the feed was killed by signal {-child.returncode}. "
            f"It may have run out of memory: the machine's, or its own {cap}."
        )
    if child.returncode:
        raise BadFeed("The process that verifies the feed ended with an error. The log has the cause.")
    outcome: Feed | Exception = pickle.loads(output)  # noqa: S301
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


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
