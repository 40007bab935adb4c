from contextlib import suppress

import pytest
from lxml import etree

from tests.support.saml import credential
from tests.system.fuzz import mutations, samples, targets
from tests.system.fuzz.targets import TARGETS
from vho.core.errors import Refusal
from vho.saml.errors import BadSignature
from vho.saml.security.signatures import sign
from vho.saml.xml import DS


@pytest.mark.parametrize("name", TARGETS)
def test_a_parser_accepts_what_is_sound_and_at_worst_refuses_what_is_damaged(name, seeds):
    target = TARGETS[name]
    sound = target.seeds()
    assert all(map(target.run, sound))
    outcomes = {target.run(mutations.damaged(random, random.choice(sound), target.mutate)) for random in seeds(60)}
    assert outcomes == {True, False}


@pytest.mark.parametrize("name", ["responses", "feeds"])
def test_without_the_key_no_damage_changes_what_is_read(name, seeds):
    target = TARGETS[name]
    meanings = {sound: target.read(sound) for sound in target.seeds()}
    for random in seeds(150):
        sound = random.choice(list(meanings))
        with suppress(Refusal):
            assert target.read(mutations.damaged(random, sound, mutations.xml)) == meanings[sound]


def test_a_damaged_archive_is_read_or_refused(seeds):
    target, sound = targets.Target(targets.sheet, list, mutations.workbook), samples.workbook()
    assert {target.run(mutations.damaged(random, sound, target.mutate)) for random in seeds(40)} == {True, False}


@pytest.mark.parametrize("own_id", ["'", "a b", "xpointer(/)"])
def test_a_feed_is_refused_if_its_signed_id_is_not_plain(own_id):
    odd = samples.feed(samples.FAR).replace(b'ID="feed"', f'ID="{own_id}"'.encode())
    with pytest.raises(BadSignature, match="The signature covers"):
        targets.feed(mutations.signed(odd, credential("federation")))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"</ds:KeyInfo></ds:Signature>", b"</ds:KeyInfo><ds:KeyInfo/></ds:Signature>"),
        (b"</ds:Signature>", b"<ds:Object/></ds:Signature>"),
        (b"</ds:SignatureValue>", b"<ds:KeyName>AAAA</ds:KeyName></ds:SignatureValue>"),
        (b"<ds:SignatureValue>", b'<ds:SignatureValue ID="feed">'),
    ],
)
def test_a_feed_is_refused_if_its_signature_has_an_odd_shape(old, new):
    with pytest.raises(BadSignature):
        targets.feed(targets.signed_feeds()[0].replace(old, new))


def test_a_feed_is_refused_if_it_has_a_second_signature():
    root = mutations.parsed(samples.feed(samples.FAR))
    etree.SubElement(root, DS + "Signature")
    sign(root, credential("federation"))
    with pytest.raises(BadSignature, match="more than one signature"):
        targets.feed(etree.tostring(root))
