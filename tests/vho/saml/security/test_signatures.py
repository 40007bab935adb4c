from copy import deepcopy

import pytest
from lxml import etree

from tests.support.foreign_signer import bare_peer_key, ec_key, foreign_sign
from tests.support.saml import NS, credential
from vho.saml import constants
from vho.saml.errors import BadSignature, WeakKey
from vho.saml.rules import Rules
from vho.saml.security.signatures import sign, verify
from vho.saml.xml import parse

INCLUSIVE = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"
XPATH = '<Transform Algorithm="http://www.w3.org/TR/1999/REC-xpath-19991116"><XPath>false()</XPath></Transform>'
KEY, OTHER = credential("idp"), credential("other")


def document():
    return etree.fromstring(f'<feed xmlns="{constants.MD}" ID="root"><!-- note --><entity ID="child">Ő</entity></feed>')


def signed(key=KEY.private_key, **options):
    return foreign_sign(document(), key, **options)


def check(element, keys=None, allow_sha1=False, **rules):
    root = parse(etree.tostring(element.getroottree()), max_bytes=100_000, max_depth=100)
    keys = [KEY.as_peer_key()] if keys is None else keys
    return verify(root, keys, rules=Rules(**rules), allow_sha1=allow_sha1)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"uris": [""]},
        {"form": INCLUSIVE, "transforms": [constants.ENVELOPED]},
        {"transforms": [constants.ENVELOPED, INCLUSIVE]},
        {"transforms": [constants.ENVELOPED, constants.EXCLUSIVE_C14N + "WithComments"]},
        {"method": constants.RSA_SHA512, "digest": constants.SHA384},
    ],
    ids=str,
)
def test_the_forms_that_federations_use_verify_and_notice_a_change(options):
    element = signed(**options)
    assert check(element) == KEY.as_peer_key()
    element.find("md:entity", NS).text = "O"
    with pytest.raises(BadSignature, match="was changed"):
        check(element)


def test_every_key_is_tried_whatever_its_kind():
    keys = [credential("weak", 1024).as_peer_key(), OTHER.as_peer_key(), bare_peer_key(ec_key()), KEY.as_peer_key()]
    assert check(signed(), keys) == keys[3]
    assert check(signed(ec_key(), method=constants.ECDSA_SHA256), keys) == keys[2]


def test_a_certificate_chain_in_the_signature_is_ignored():
    element = document()
    sign(element, KEY)
    etree.SubElement(
        element.find(".//ds:X509Data", NS), f"{{{constants.DS}}}X509Certificate"
    ).text = OTHER.certificate_base64
    assert check(element) == KEY.as_peer_key()


def test_a_key_that_comes_with_the_signature_is_not_trusted():
    with_certificate = document()
    sign(with_certificate, OTHER)
    for element in (with_certificate, signed(OTHER.private_key, extra="<KeyInfo><KeyValue/></KeyInfo>")):
        with pytest.raises(BadSignature, match="another key"):
            check(element)


def test_a_document_with_a_stylesheet_and_no_id_verifies():
    for signer in (lambda root: sign(root, KEY), lambda root: foreign_sign(root, KEY.private_key, uris=[""])):
        root = etree.fromstring('<?xml-stylesheet href="a.xsl"?><feed><?page 1?>\n<entity/></feed>')
        signer(root)
        assert check(root) == KEY.as_peer_key()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"uris": ["#child"]}, "covers '#child'"),
        ({"uris": ["#xpointer(/)"]}, "covers"),
        ({"uris": ["#root", "#child"]}, "Reference Reference"),
        ({"transforms": [constants.ENVELOPED, XPATH]}, "xpath"),
        ({"transforms": [XPATH]}, "first transform"),
        ({"extra": "<Object/>"}, "Object"),
        ({"method": constants.RSA_SHA1}, "SHA-1"),
        ({"digest": constants.SHA1}, "SHA-1"),
        ({"key": b"k" * 32, "method": "http://www.w3.org/2001/04/xmldsig-more#hmac-sha256"}, "hmac"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_true_signature_of_the_wrong_kind_is_refused(options, cause):
    with pytest.raises(BadSignature, match=cause):
        check(signed(**options))


def test_xslt_is_refused_before_it_runs():
    element = signed()
    element.findall(".//ds:Transform", NS)[1].set("Algorithm", "http://www.w3.org/TR/1999/REC-xslt-19991116")
    with pytest.raises(BadSignature, match="xslt"):
        check(element)


def test_the_operator_may_allow_sha1_and_ban_others():
    assert check(signed(method=constants.RSA_SHA1, digest=constants.SHA1), allow_sha1=True) == KEY.as_peer_key()
    with pytest.raises(BadSignature, match="rsa-sha256"):
        check(signed(), banned_algorithms=frozenset({constants.RSA_SHA256}))


def test_a_signed_document_inside_an_unsigned_root_is_refused():
    wrapper = etree.Element("wrapper", ID="wrapper")
    wrapper.append(signed())
    with pytest.raises(BadSignature, match="not signed"):
        check(wrapper)
    wrapper.insert(0, wrapper.find(".//ds:Signature", NS))
    with pytest.raises(BadSignature, match="covers '#root'"):
        check(wrapper)
    wrapper.set("ID", "root")
    with pytest.raises(BadSignature, match="same ID"):
        check(wrapper)


def test_an_xml_id_cannot_draw_the_reference_to_another_element():
    wrapper = etree.fromstring('<wrapper ID="root"><feed xml:id="root"/></wrapper>')
    foreign_sign(wrapper, KEY.private_key)
    with pytest.raises(BadSignature, match="same ID"):
        check(wrapper)


def test_an_empty_reference_does_not_count_for_an_inner_element():
    inner = foreign_sign(document().find("md:entity", NS), KEY.private_key, uris=[""])
    with pytest.raises(BadSignature, match="covers ''"):
        verify(inner, [KEY.as_peer_key()], rules=Rules(), allow_sha1=False)


def test_nothing_can_hide_inside_the_signature():
    element = document()
    sign(element, KEY)
    etree.SubElement(element.find(".//ds:KeyInfo", NS), f"{{{constants.MD}}}EntityDescriptor")
    with pytest.raises(BadSignature, match="inside it"):
        check(element)


def test_two_signatures_are_refused():
    element = signed()
    element.append(deepcopy(element.find("ds:Signature", NS)))
    with pytest.raises(BadSignature, match="more than one"):
        check(element)


def test_an_encryption_key_does_not_sign():
    with pytest.raises(BadSignature, match="no signing key"):
        check(signed(), [KEY.as_peer_key(signs=False)])


def test_a_short_key_counts_only_when_the_operator_says_so():
    weak = credential("weak", 1024)
    with pytest.raises(WeakKey, match="1024 bits"):
        check(signed(weak.private_key), [weak.as_peer_key()])
    with pytest.raises(BadSignature):
        check(signed(weak.private_key), [weak.as_peer_key(), KEY.as_peer_key()])
    assert check(signed(weak.private_key), [weak.as_peer_key()], min_rsa_bits=1024) == weak.as_peer_key()
