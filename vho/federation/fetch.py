"""From a source's location to a verified feed. Nothing here touches the database."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from vho.core.errors import Refusal
from vho.core.settings.federation import FederationSettings
from vho.core.settings.kinds import write_duration
from vho.federation.download import Unavailable, Validators, download
from vho.saml.errors import BadFeed, quoted
from vho.saml.metadata.feeds import Feed, Trust, read_feed
from vho.saml.rules import Rules
from vho.saml.xml import write_time


@dataclass(frozen=True)
class Fetched:
    feed: Feed
    validators: Validators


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
        if not is_url(location):
            if not Path(location).is_file():
                raise Unavailable(f"There is no file {location}.")
            return Fetched(read_feed(Path(location), trust, now=now, rules=rules), Validators())
        with TemporaryDirectory(prefix="vho-feed-") as folder:
            file = Path(folder, "feed.xml")
            validators = download(location, file, known, settings=settings, max_bytes=rules.feed_bytes)
            return Fetched(read_feed(file, trust, now=now, rules=rules), validators) if validators else None
    except OSError as error:
        raise Unavailable(f"Cannot read {location}: {error.strerror or error}.") from None


def validity_fault(feed: Feed, now: datetime, settings: FederationSettings) -> BadFeed | None:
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
