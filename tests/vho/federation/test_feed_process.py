"""Forged and oversized feeds get a refusal that names the cause, and cost the caller no memory."""

import os
import sys
from datetime import UTC, datetime
from pathlib import Path

import pytest

from tests.support.feeds import canonicalisation_bomb, read_in_child, signed_feed, trust_in
from tests.support.metadata import category, group, named_service
from tests.support.saml import credential
from vho.core.settings.federation import FederationSettings
from vho.federation import fetch
from vho.saml import constants
from vho.saml.errors import BadFeed, BadSignature, Malformed, TooLarge
from vho.saml.metadata.feeds import Trust, read_feed
from vho.saml.rules import Rules

NOW = datetime(2030, 1, 1, tzinfo=UTC)
END = b"</md:EntitiesDescriptor>"
NO_MEMORY = r"needs more memory than .* \(federation.verify_memory\)"

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")


def genuine(**options):
    return signed_feed([named_service()], now=NOW, **options)


def replayed(body):
    return genuine().replace(END, body + END)


def numbered(pattern, count):
    return b"".join(pattern % number for number in range(count))


def tiny_elements(count):
    return b"<md:EntityDescriptor>" + b"<a/>" * count + b"</md:EntityDescriptor>"


def read(xml, trust=None, **settings):
    return read_in_child(xml, trust or trust_in(), now=NOW, **settings)


def by_stranger(body):
    return genuine(signer=credential("stranger")).replace(END, body + END)


BROKEN, CHANGED = (Malformed, "not well-formed"), (BadSignature, "content was changed")
FORGERIES = {
    "unsigned and broken": (lambda: group(b"<a/>" * 100_000, b"<broken"), *BROKEN),
    "unsigned": (lambda: group(b"<a/>" * 100_000), BadSignature, "no signature"),
    "wrapped": (lambda: group(b"<a/>", genuine().partition(b"?>")[2]), BadSignature, "as the first child"),
    "another key and broken": (lambda: by_stranger(b"<a/>" * 100_000 + b"<<"), *BROKEN),
    "another key": (lambda: by_stranger(b"<a/>" * 100_000), BadSignature, "another key"),
    "other XML and broken": (lambda: b"<a>" + b"<a/>" * 300_000, *BROKEN),
    "other XML": (lambda: b"<a>" + b"<a/>" * 300_000 + b"</a>", BadFeed, "not SAML metadata"),
    "elements": (lambda: replayed(tiny_elements(100_000)), *CHANGED),
    "attributes": (lambda: replayed(b"<a" + numbered(b' a%d=""', 300) + b"/>"), *CHANGED),
    "names": (lambda: replayed(numbered(b"<name%d/>", 80_000)), *CHANGED),
    "a long namespace": (lambda: replayed(b'<a xmlns:x="urn:' + b"x" * 600 + b'"><x:a/></a>'), *CHANGED),
    "namespaces": (lambda: replayed(b"<a" + numbered(b' xmlns:a%d="urn:x"', 1100) + b"/>"), *CHANGED),
    "unused namespaces": (lambda: replayed(b'<a xmlns:x="urn:x"/>' * 30_000), *CHANGED),
    "a relative namespace": (lambda: replayed(b'<a xmlns="x"/>'), BadSignature, "no canonical form"),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_is_refused_with_its_cause(name):
    forge, refusal, cause = FORGERIES[name]
    with pytest.raises(refusal, match=cause):
        read(forge())


@pytest.mark.parametrize(
    "pad",
    [lambda xml: xml.replace(b"</ds:KeyInfo>", b"<a/>" * 400_000 + b"</ds:KeyInfo>"), lambda xml: xml + b"<?a?>" * 200],
    ids=["in KeyInfo", "after the root"],
)
def test_padding_outside_the_signed_content_changes_nothing_that_is_read(pad):
    assert read(pad(genuine())) == read(genuine())


@pytest.mark.parametrize(
    "forge",
    [lambda: canonicalisation_bomb(genuine()), lambda: replayed(b"<a" + numbered(b' a%d=""', 600_000) + b"/>")],
    ids=["a repeated namespace", "attributes to sort"],
)
def test_a_canonicalisation_bomb_is_stopped(forge):
    with pytest.raises(TooLarge, match=r"stopped after 2 seconds \(federation.verify_timeout\)"):
        read(forge(), verify_timeout="2 seconds")


FLOODS = {
    "elements": lambda: tiny_elements(3_000_000),
    "attributes": lambda: (b"<a" + numbered(b' a%d=""', 100) + b"/>") * 15_000,
    "namespaces": lambda: (b"<a" + numbered(b' xmlns:a%d="urn:x"', 100) + b"/>") * 30_000,
    "names": lambda: numbered(b"<name%d/>", 2_000_000),
    "texts": lambda: (b"<a>" + b"x" * 9_000_000 + b"</a>") * 24,
    "instructions": lambda: b"<?a?>" * 3_000_000,
}


@pytest.mark.parametrize("name", FLOODS)
def test_a_feed_that_exhausts_the_cap_is_refused_for_its_size(name):
    with pytest.raises(TooLarge, match=NO_MEMORY):
        read(replayed(FLOODS[name]()), verify_memory="256 MiB")


@pytest.mark.parametrize("step", [250_000, pytest.param(10_000, marks=pytest.mark.long)])
def test_wherever_memory_runs_out_a_genuine_feed_is_not_called_a_forgery(step):
    """KeyInfo is not signed, so every size is genuine. The cap is met in parsing, in verifying or not at all."""
    xml, outcomes = genuine(), set()
    for count in range(250_000, 1_800_000, step):
        try:
            padded = xml.replace(b"</ds:KeyInfo>", b"<a/>" * count + b"</ds:KeyInfo>")
            outcomes.add(read(padded, verify_memory="256 MiB").service_count)
        except TooLarge as refusal:
            outcomes.add(str(refusal))
    assert outcomes == {1, "Verifying the feed needs more memory than 256 MiB (federation.verify_memory)."}


def test_a_small_feed_whose_entities_inherit_more_than_the_caller_may_hold_is_refused():
    categories = "".join(category(f"urn:example:{'x' * 2**20}:{n}") for n in range(4)).encode()
    xml = group(categories, *(named_service(entity_id=f"urn:example:{n}") for n in range(1000)))
    with pytest.raises(TooLarge, match=NO_MEMORY):
        read(xml, Trust(unsigned=True), verify_memory="256 MiB")


@pytest.mark.parametrize(
    ("millions", "cause"), [(1, "content was changed"), pytest.param(9, NO_MEMORY, marks=pytest.mark.long)]
)
def test_millions_of_elements_under_a_copied_signature_cost_the_caller_nothing(tmp_path, millions, cause):
    feed, trust = tmp_path / "feed.xml", trust_in()
    feed.write_bytes(replayed(tiny_elements(millions * 10**6)))
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = peak_mib()
    with pytest.raises((BadSignature, TooLarge), match=cause):
        read(feed, trust, verify_memory="1 GiB")
    assert peak_mib() - before < 50


@pytest.mark.parametrize(("machine_gib", "cap_gib"), [(0.5, 1), (3.8, 2), (7.7, 4), (256, 4)])
def test_the_default_cap_follows_the_machines_memory(monkeypatch, machine_gib, cap_gib):
    monkeypatch.setattr(os, "sysconf", {"SC_PHYS_PAGES": int(machine_gib * 2**18), "SC_PAGE_SIZE": 4096}.get)
    assert fetch.memory_cap(FederationSettings()) == cap_gib * 2**30


def peak_mib():
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) // 1024


def with_prefix_list(count):
    start = f'<ds:Transform Algorithm="{constants.EXCLUSIVE_C14N}"'.encode()
    listed = f'<InclusiveNamespaces xmlns="{constants.EXCLUSIVE_C14N}" PrefixList="{"a " * count}"/>'.encode()
    return genuine().replace(start + b"/>", start + b">" + listed + b"</ds:Transform>")


SMALL_BOMBS = {
    "256 attributes": lambda: replayed(b"<a" + numbered(b' a%d=""', 300) + b"/>"),
    "name is longer": lambda: replayed(b'<a xmlns:x="urn:' + b"x" * 600 + b'"><x:a/></a>'),
    "too many namespaces at once": lambda: replayed(b"<a" + numbered(b' xmlns:a%d="urn:x"', 1100) + b"/>"),
    "declares too many": lambda: replayed(
        b"<a" + numbered(b' xmlns:a%d="urn:x"', 50) + b">" + b"<a/>" * 10**4 + b"</a>"
    ),
    "50,000 elements": lambda: replayed(tiny_elements(100_000)),
    "PrefixList": lambda: with_prefix_list(1000),
}


@pytest.mark.parametrize("cause", SMALL_BOMBS)
def test_outside_the_capped_process_a_canonicalisation_bomb_is_refused_by_its_shape(cause):
    with pytest.raises(TooLarge, match=cause):
        read_feed(SMALL_BOMBS[cause](), trust_in(), now=NOW, rules=Rules())
