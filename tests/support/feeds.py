"""Signed feeds for tests."""

from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support.saml import credential
from vho.core.actors import COMMAND
from vho.core.settings.federation import FederationSettings
from vho.federation import sources, store
from vho.federation.download import Validators
from vho.federation.fetch import fetch
from vho.federation.shrink_guard import HeldBack
from vho.saml.metadata.feeds import Trust, sign_feed
from vho.saml.rules import Rules


def signed_feed(entity_xmls, *, now, signer=None, days=3, **options):
    """`days=None` leaves validUntil out. Other options are those of `sign_feed`."""
    return sign_feed(
        (xml.encode() if isinstance(xml, str) else xml for xml in entity_xmls),
        signer or credential("federation"),
        valid_until=None if days is None else now + timedelta(days=days),
        **{"created": now, **options},
    )


def canonicalisation_bomb(feed):
    """Adds 5 MB whose exclusive canonical form has 1 TB, since each element repeats the namespace."""
    bomb = b'<a xmlns:x="urn:' + b"x" * 2_000_000 + b'">' + b"<x:a/>" * 500_000 + b"</a>"
    return feed.replace(b"</md:EntitiesDescriptor>", bomb + b"</md:EntitiesDescriptor>")


def trust_in(*signers):
    return Trust(certificates=tuple(signer.certificate for signer in signers or [credential("federation")]))


def write_feed(path, entity_xmls, *, now, signer=None, days=3, **options):
    path.write_bytes(signed_feed(entity_xmls, now=now, signer=signer, days=days, **options))
    return trust_in(signer or credential("federation"))


def read_in_child(source, trust, *, now, rules=None, **settings):
    """Like `read_feed`, but by way of the capped process. Other options are federation settings."""
    with TemporaryDirectory() as folder:
        file = source if isinstance(source, Path) else Path(folder, "feed.xml")
        if file is not source:
            file.write_bytes(source)
        options = {"now": now, "settings": FederationSettings(**settings), "rules": rules or Rules()}
        with fetch(str(file), trust, Validators(), **options) as fetched:
            entities = tuple(fetched.entities())
    return replace(fetched.feed, entities=entities)


def publish(runtime, *entity_xmls, name="federation", test_only=False):
    """Makes these the only entities of that source, for three days, and accepts any loss as its operator would.

    `test_only` counts when the source is new.
    """
    path = runtime.home / f"{name}.xml"
    trust = write_feed(path, entity_xmls, now=runtime.clock())
    with runtime.reading() as work:
        is_known = any(source.name == name for source in sources.list_sources(work))
    if is_known:
        try:
            sources.refresh(runtime, name)
        except HeldBack as held:
            with runtime.writing(COMMAND) as work:
                sources.accept_loss(work, name, held.lost)
            sources.refresh(runtime, name)
    else:
        sources.add(runtime, name, str(path), trust, test_only=test_only)


def service_names(runtime):
    """The name of every usable service, by entityID."""
    with runtime.reading() as work:
        return {listed.entity_id: listed.name for listed in store.list_services(work)}


def stored_source(runtime, name="federation"):
    with runtime.reading() as work:
        return sources.find(work, name)
