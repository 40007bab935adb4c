"""Feeds in unusual forms, which libxmlsec has signed, and small changes to them."""

import re
from contextlib import suppress
from datetime import UTC, datetime

import pytest
import xmlsec
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from xmlsec import constants

from tests.support.feeds import read_in_child, trust_in
from tests.support.metadata import NAMESPACES, REAL_FEEDS, category, group, named_service
from tests.support.saml import credential, private_pem
from vho.saml import constants as saml_constants
from vho.saml.errors import BadSignature, SamlRefusal
from vho.saml.metadata.feeds import Trust, open_feed, parse_metadata, read_feed
from vho.saml.rules import Rules
from vho.saml.security.credentials import read_certificate

NOW = datetime(2030, 1, 1, tzinfo=UTC)
FORMS = st.sampled_from([constants.TransformExclC14N, constants.TransformInclC14N])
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


def read(xml, trust=None, now=NOW):
    return read_feed(xml, trust or trust_in(), now=now, rules=Rules())


@given(CHILDREN, FORMS, st.sampled_from(["", "#feed"]))
def test_every_entity_is_found_whatever_stands_between_them(children, form, uri):
    listed = [found.decode() for found in re.findall(rb'entityID="([^"]+)"', b"".join(children))]
    feed = read(signed(children, form, uri))
    assert [entity.entity_id for entity in feed.entities] == list(dict.fromkeys(listed))
    assert feed.entity_count == len(listed)


@settings(max_examples=300)
@given(st.randoms(use_true_random=False), FORMS, st.sampled_from([b"", b"x", b" ", b"<x/>", b"<?x?>", b"&x;"]))
def test_a_change_is_refused_or_alters_nothing_that_is_read(random, form, insertion):
    xml = signed([named_service("Library", f"urn:example:{n}") + b"\n" for n in range(6)], form)
    at = random.choice([n + 1 for n, byte in enumerate(xml) if byte in b'>"'])
    genuine = read(xml)
    with suppress(SamlRefusal):
        assert read(xml[:at] + insertion + xml[at + (not insertion) :]) == genuine


@pytest.mark.parametrize(
    ("before", "after", "causes"),
    [
        (b"<?style x?>", b"", {"": "content was changed"}),
        (b"", b"<?style x?>", {"": "content was changed"}),
        (b"<!DOCTYPE x>", b"", {"": "DOCTYPE", "#feed": "DOCTYPE"}),
        (b"", b"<x/>", {"": "not well-formed", "#feed": "not well-formed"}),
    ],
)
@pytest.mark.parametrize("uri", ["", "#feed"])
def test_only_an_instruction_that_the_signature_does_not_cover_may_be_added_around_the_root(before, after, causes, uri):
    xml = signed([named_service()] * 5, uri=uri)
    if uri in causes:
        with pytest.raises(SamlRefusal, match=causes[uri]):
            read(before + xml + after)
    else:
        assert read(before + xml + after) == read(xml)


@pytest.mark.parametrize("uri", ["", "#feed"])
@pytest.mark.parametrize("form", [constants.TransformExclC14N, constants.TransformInclC14N])
def test_instructions_around_the_root_are_signed_only_by_an_empty_uri(form, uri):
    around = (b'<?xml-stylesheet href="a.xsl"?>\n<?bare?>', b"<?one 1?>" + b" " * 2000 + b"<?two  2 ?>")
    xml = signed([named_service()] * 5, form, uri, around)
    assert read(xml).entity_count == 5
    for changed in xml.replace(b"a.xsl", b"b.xsl"), xml + b"<?more?>":
        if uri:
            assert read(changed) == read(xml)
        else:
            with pytest.raises(BadSignature, match="content was changed"):
                read(changed)


def test_an_undefined_entity_is_named_as_the_cause():
    xml = signed([named_service()] * 9 + [named_service("Last")]).replace(b">Last<", b">&nbsp;<")
    with pytest.raises(SamlRefusal, match="nbsp"):
        read(xml + b" " * 200_000)


def test_one_entity_listed_200_times_counts_once():
    feed = read_in_child(signed([named_service()] * 200), trust_in(), now=NOW)
    assert (len(feed.entities), len(feed.skipped)) == (1, 199)


def test_a_file_that_changes_after_it_was_verified_is_not_read_again(tmp_path):
    file, xml = tmp_path / "feed.xml", signed([named_service("Library", f"urn:example:{n}") for n in range(9)])
    file.write_bytes(xml)
    _, entities = open_feed(parse_metadata(file, Rules()), trust_in(), now=NOW, rules=Rules(), isolated=True)
    file.write_bytes(xml.replace(b"Library", b"Changed"))
    assert tuple(entities) == read(xml).entities


@pytest.mark.parametrize(
    "form", [constants.TransformExclC14N, constants.TransformInclC14N, constants.TransformInclC14NWithComments]
)
@pytest.mark.parametrize("prefixes", [["#default", "x"], ["x", "absent"]])
def test_rare_forms_pass_but_not_when_changed(form, prefixes):
    inner = group(group(*(named_service("Library", f"urn:example:{n}") + b"\n<?a <b?>" for n in range(5))))
    start = f'<m:EntitiesDescriptor xmlns:m="{saml_constants.MD}" xmlns="urn:d" '
    start += 'xmlns:x="urn:x" xml:lang="hu" ID="feed"> <?a?> '
    root = etree.fromstring(start.encode() + inner + b"</m:EntitiesDescriptor>")
    signature = xmlsec.template.create(root, form, constants.TransformRsaSha1, ns="ds")
    signature.tail = "\n"
    root.insert(1, signature)
    reference = xmlsec.template.add_reference(signature, constants.TransformSha1, uri="#feed")
    xmlsec.template.add_transform(reference, constants.TransformEnveloped)
    transform = xmlsec.template.add_transform(reference, form)
    if form is constants.TransformExclC14N:
        for step in signature[0][0], transform:
            xmlsec.template.transform_add_c14n_inclusive_namespaces(step, prefixes)
    context = xmlsec.SignatureContext()
    context.key = xmlsec.Key.from_memory(private_pem(credential("federation")), constants.KeyDataFormatPem)
    context.register_id(root, "ID")
    context.sign(signature)
    xml, trust = etree.tostring(root), Trust(trust_in().certificates, allow_sha1=True)
    assert read(xml, trust).service_count == 5
    with pytest.raises(BadSignature, match="content was changed"):
        read(xml.replace(b"urn:example:3", b"urn:example:9"), trust)


@pytest.mark.parametrize(
    ("child", "cause"),
    [
        (b'<x:y ID="twice"/>', "same ID"),
        (b'<x:y ID="feed"/>', "same ID"),
        (f'<Signature xmlns="{saml_constants.DS}"/>'.encode(), "more than one signature"),
        (b"<x:y>" * Rules().xml_depth + b"</x:y>" * Rules().xml_depth, "nested deeper"),
        (b"<x:y>a<?note?>b</x:y>", "instruction inside a text"),
        (b"<?note?>b", "instruction inside a text"),
    ],
    ids=["ID of a child", "ID of the root", "signature", "depth", "split text", "split text of the root"],
)
@pytest.mark.parametrize("reader", [read_feed, read_in_child])
def test_a_signed_fault_after_many_entities_is_refused(reader, child, cause):
    xml = signed([b'<x:y ID="twice"/>', *[named_service()] * 9, child])
    with pytest.raises(SamlRefusal, match=cause):
        reader(xml, trust_in(), now=NOW, rules=Rules())


@pytest.mark.parametrize("reader", [read_feed, read_in_child])
def test_a_feed_may_be_as_deep_as_the_limit(reader):
    below_root = Rules().xml_depth - 1
    xml = signed([named_service(), b"<x:y>" * below_root + b"</x:y>" * below_root])
    assert reader(xml, trust_in(), now=NOW, rules=Rules()).service_count == 1


def test_a_feed_may_be_one_huge_group():
    xml = signed([group(*(named_service(entity_id=f"urn:example:{n}") for n in range(100)))])
    assert len(read_in_child(xml, trust_in(), now=NOW).entities) == 100


@pytest.mark.real_metadata
@pytest.mark.parametrize("real", REAL_FEEDS[1:4], ids=str)
def test_real_aggregates_read_the_same_in_the_capped_process(real):
    trust = Trust((read_certificate(real.certificate.read_bytes()),))
    assert read_in_child(real.path, trust, now=real.valid_at) == read(real.path, trust, real.valid_at)
