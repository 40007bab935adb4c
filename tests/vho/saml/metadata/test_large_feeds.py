"""Reading in parts is judged by libxmlsec, which signs these feeds and reads them whole."""

import gc
from datetime import UTC, datetime
from io import BytesIO
from unittest.mock import patch

import pytest
import xmlsec
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from xmlsec import constants

from tests.support.feeds import trust_in
from tests.support.metadata import NAMESPACES, REAL_FEEDS, category, group, named_service
from tests.support.saml import credential, private_pem
from vho.saml import constants as saml_constants
from vho.saml.errors import SamlRefusal
from vho.saml.metadata import feeds, growing, large_feeds
from vho.saml.metadata.feeds import Trust, read_feed
from vho.saml.rules import Rules
from vho.saml.security.credentials import read_certificate

NOW = datetime(2030, 1, 1, tzinfo=UTC)
FORMS = st.sampled_from([constants.TransformExclC14N, constants.TransformInclC14N])
CHUNKS = st.integers(700, 5000)
CHILDREN = st.lists(
    st.sampled_from(
        [
            *(named_service(f"Ő &amp; &lt;{n}>", f"urn:example:{n}") for n in range(4)),
            group(named_service("Nested", "urn:example:nested"), attributes='validUntil="2031-01-01T00:00:00Z"'),
            b'<m:EntityDescriptor entityID="urn:example:bare" x:y="&#9;>"><z xmlns=""/></m:EntityDescriptor>',
            b"\n\t&#13; ",
            b"<!-- <EntityDescriptor/> -->",
            b"<![CDATA[ <x> ]]>",
            b"<?note a>b?><x:y/>",
        ]
    ),
    max_size=12,
)


def signed(children, form=constants.TransformExclC14N, uri="#feed", around=(b"", b"")):
    declared = f'{NAMESPACES} xmlns:m="{saml_constants.MD}" xmlns:x="urn:example:x"'
    start = f'<m:EntitiesDescriptor {declared} Name="a>b&lt;" ID="feed">\n {category("urn:example:all")}'
    root = etree.fromstring(b"".join([around[0], start.encode(), *children, b"</m:EntitiesDescriptor>", around[1]]))
    signature = xmlsec.template.create(root, form, constants.TransformRsaSha256)
    signature.tail = "\n  "
    root.insert(0, signature)
    reference = xmlsec.template.add_reference(signature, constants.TransformSha256, uri=uri)
    for transform in (constants.TransformEnveloped, form):
        xmlsec.template.add_transform(reference, transform)
    context = xmlsec.SignatureContext()
    context.key = xmlsec.Key.from_memory(private_pem(credential("federation")), constants.KeyDataFormatPem)
    context.register_id(root, "ID")
    context.sign(signature)
    return etree.tostring(root.getroottree(), encoding="UTF-8")


def whole(xml, trust=None, now=NOW):
    return read_feed(xml, trust or trust_in(), now=now, rules=Rules())


def in_parts(xml, chunk, trust=None, now=NOW):
    with patch.object(feeds, "LARGE_BYTES", 0), patch.object(growing, "CHUNK_BYTES", chunk):
        return whole(xml, trust, now)


def only_in_parts(*arguments):
    with patch.object(feeds, "_read_whole", side_effect=AssertionError("read whole")):
        return in_parts(*arguments)


def outcome(read, *arguments):
    try:
        return read(*arguments)
    except SamlRefusal:
        return "refused"


@given(CHILDREN, FORMS, st.sampled_from(["", "#feed"]), CHUNKS)
def test_wherever_the_parts_end_the_result_is_that_of_the_whole(children, form, uri, chunk):
    xml = signed(children, form, uri)
    assert only_in_parts(xml, chunk) == whole(xml)


@settings(max_examples=300)
@given(st.randoms(use_true_random=False), FORMS, st.sampled_from([b"", b"x", b" ", b"<x/>", b"<?x?>", b"&x;"]), CHUNKS)
def test_no_change_gets_past_that_libxmlsec_refuses(random, form, insertion, chunk):
    xml = signed([named_service("Library", f"urn:example:{n}") + b"\n" for n in range(6)], form)
    at = random.choice([n + 1 for n, byte in enumerate(xml) if byte in b'>"'])
    changed = xml[:at] + insertion + xml[at + (not insertion) :]
    found = outcome(in_parts, changed, chunk)
    assert found in ("refused", whole(xml))
    if not xml.index(b"</ds:SignedInfo>") < at <= xml.index(b"</ds:Signature>"):
        assert found == outcome(whole, changed)


@pytest.mark.parametrize(
    ("before", "after"), [(b"<?style x?>", b""), (b"", b"<?style x?>"), (b"<!DOCTYPE x>", b""), (b"", b"<x/>")]
)
@pytest.mark.parametrize("uri", ["", "#feed"])
def test_what_stands_around_the_root_is_judged_as_for_a_small_feed(before, after, uri):
    xml = before + signed([named_service()] * 5, uri=uri) + after
    assert outcome(in_parts, xml, 1000) == outcome(whole, xml)


@pytest.mark.parametrize("uri", ["", "#feed"])
@pytest.mark.parametrize("form", [constants.TransformExclC14N, constants.TransformInclC14N])
def test_instructions_around_the_root_do_not_stop_reading_in_parts(form, uri):
    around = (b'<?xml-stylesheet href="a.xsl"?>\n<?bare?>', b"<?one 1?>" + b" " * 2000 + b"<?two  2 ?>")
    xml = signed([named_service()] * 5, form, uri, around)
    assert only_in_parts(xml, 1000) == whole(xml)
    for changed in xml.replace(b"a.xsl", b"b.xsl"), xml + b"<?more?>":
        assert (outcome(only_in_parts, changed, 1000) == "refused") == (uri == "")


def test_an_undefined_entity_is_named_as_the_cause():
    xml = signed([named_service()] * 9 + [named_service("Last")]).replace(b">Last<", b">&nbsp;<")
    with pytest.raises(SamlRefusal, match="nbsp"):
        in_parts(xml + b" " * 2000, 1000)


def test_a_part_holds_only_the_entities_of_one_chunk():
    with (
        patch.object(feeds, "_gather", lambda parts, _: [len(part) for part in parts]),
        patch.object(feeds, "LARGE_BYTES", 0),
        patch.object(growing, "CHUNK_BYTES", 10 * len(named_service())),
    ):
        sizes = feeds._read_signed(signed([named_service()] * 200), trust_in(), Rules())
    assert sum(sizes) == 201
    assert max(sizes) < 25


def test_the_collector_rests_while_entities_are_read_and_works_again_even_after_a_refusal():
    read_descriptor, was_enabled = feeds.read_descriptor, []

    def watched(*arguments):
        was_enabled.append(gc.isenabled())
        return read_descriptor(*arguments)

    services = [named_service("Library", f"urn:example:{n}") for n in range(9)]
    with patch.object(feeds, "read_descriptor", watched):
        feed = only_in_parts(signed(services), 1000)
    assert (was_enabled, gc.isenabled()) == ([False] * 9, True)
    assert not any(found is feed.entities[0] for found in gc.get_objects())
    with pytest.raises(SamlRefusal, match="same ID"):
        only_in_parts(signed([*services, b'<x:y ID="feed"/>']), 1000)
    assert gc.isenabled()


def test_a_file_that_changes_after_its_digest_was_checked_is_not_read_again(tmp_path):
    file, xml = tmp_path / "feed.xml", signed([named_service("Library", f"urn:example:{n}") for n in range(9)])
    file.write_bytes(xml)
    parts = large_feeds.CanonicalCopy.parts

    def change_first(*arguments):
        file.write_bytes(xml.replace(b"Library", b"Changed"))
        return parts(*arguments)

    with patch.object(large_feeds.CanonicalCopy, "parts", change_first):
        assert only_in_parts(file, 1000) == whole(xml)


def test_the_copy_of_a_canonical_form_stops_at_the_limit_for_a_feed():
    file = BytesIO()
    copy = large_feeds.CanonicalCopy(file, Rules(feed_bytes=10))
    for piece in b"<a>", b"<b></b>", b"<b></b>", b"</a>":
        copy.keep(piece)
    assert (file.getvalue(), copy.parts([3])) == (b"<a><b></b>", None)


@pytest.mark.parametrize(
    ("child", "cause"),
    [
        (b'<x:y ID="twice"/>', "same ID"),
        (b'<x:y ID="feed"/>', "same ID"),
        (f'<Signature xmlns="{saml_constants.DS}"/>'.encode(), "more than one signature"),
        (b"<x:y>" * Rules().xml_depth + b"</x:y>" * Rules().xml_depth, "nested deeper"),
    ],
    ids=["ID of a child", "ID of the root", "signature", "depth"],
)
def test_a_signed_fault_in_a_later_part_is_refused(child, cause):
    xml = signed([b'<x:y ID="twice"/>', *[named_service()] * 9, child])
    with pytest.raises(SamlRefusal, match=cause):
        only_in_parts(xml, 1000)


def test_a_feed_that_is_one_huge_group_is_read_whole():
    xml = signed([group(*(named_service(entity_id=f"urn:example:{n}") for n in range(100)))])
    with pytest.raises(AssertionError, match="read whole"):
        only_in_parts(xml, 1000)
    assert in_parts(xml, 1000).service_count == 100


@pytest.mark.real_metadata
@pytest.mark.parametrize("real", REAL_FEEDS[1:4], ids=str)
def test_real_aggregates_read_the_same_in_parts(real):
    trust = Trust((read_certificate(real.certificate.read_bytes()),))
    assert only_in_parts(real.path, 50_000, trust, real.valid_at) == whole(real.path, trust, real.valid_at)
