from dataclasses import replace

import pytest

from tests.support.foreign_signer import bare_peer_key, ec_key
from tests.support.saml import credential
from vho.saml import names
from vho.saml.algorithms import Encryption, Protection, negotiate
from vho.saml.entities import Presentation, ServiceProvider
from vho.saml.refusals import NoCommonAlgorithm, WeakKey
from vho.saml.rules import Rules

KEY, WEAK = credential("sp").as_peer_key(), credential("weak", 1024).as_peer_key()


def protect(*keys, default=names.AES128_CBC, always=False, banned=(), **metadata):
    service = ServiceProvider(entity_id="sp", presentation=Presentation(names={}), consumers=(), keys=keys, **metadata)
    rules = Rules(banned_algorithms=frozenset(banned))
    return negotiate(service, rules=rules, default_encryption=default, always_sign_assertion=always)


def listing(*methods):
    return replace(KEY, encryption_methods=methods)


def test_a_service_that_lists_nothing_gets_the_defaults():
    assert protect(KEY) == Protection(
        signing_method=names.RSA_SHA256,
        digest_method=names.SHA256,
        signs_assertion=False,
        encryption=Encryption(key=KEY, cipher=names.AES128_CBC, key_transport=names.RSA_OAEP_MGF1P),
    )
    assert protect(KEY, default=names.AES256_GCM).encryption.cipher == names.AES256_GCM
    assert protect(KEY, banned=[names.AES128_CBC]).encryption.cipher == names.AES128_GCM


def test_without_a_key_to_encrypt_to_the_assertion_is_signed_instead():
    for keys in ([], [replace(KEY, encrypts=False)], [bare_peer_key(ec_key())]):
        assert (protect(*keys).encryption, protect(*keys).signs_assertion) == (None, True)


def test_the_service_or_the_operator_can_have_an_encrypted_assertion_signed():
    assert protect(KEY, wants_assertions_signed=True).signs_assertion
    assert protect(KEY, always=True).signs_assertion


def test_the_first_key_that_can_do_the_job_is_chosen():
    assert protect(bare_peer_key(ec_key()), WEAK, listing(names.TRIPLEDES_CBC), KEY).encryption.key == KEY


def test_a_weak_or_damaged_key_never_means_no_encryption():
    for key in (WEAK, replace(KEY, public_key="AAAA")):
        with pytest.raises(WeakKey):
            protect(key, replace(KEY, encrypts=False))


@pytest.mark.parametrize(
    ("listed", "cipher", "transport"),
    [
        ((names.TRIPLEDES_CBC, names.AES256_GCM, names.AES128_CBC), names.AES256_GCM, names.RSA_OAEP_MGF1P),
        ((names.RSA_1_5, names.RSA_OAEP), names.AES128_CBC, names.RSA_OAEP),
        ((names.AES128_GCM, names.RSA_OAEP, names.RSA_OAEP_MGF1P), names.AES128_GCM, names.RSA_OAEP_MGF1P),
    ],
)
def test_the_services_encryption_list_is_followed(listed, cipher, transport):
    encryption = protect(listing(*listed)).encryption
    assert (encryption.cipher, encryption.key_transport) == (cipher, transport)


def test_the_services_signing_lists_are_followed_past_what_we_do_not_use():
    chosen = protect(
        signing_methods=(names.ECDSA_SHA512, names.RSA_SHA1, names.RSA_SHA512, names.RSA_SHA256),
        digest_methods=(names.SHA1, names.SHA512, names.SHA384),
        banned=[names.SHA512],
    )
    assert (chosen.signing_method, chosen.digest_method) == (names.RSA_SHA512, names.SHA384)


def test_3des_rsa_1_5_and_sha1_are_never_used():
    for keys, options in [
        ([listing(names.TRIPLEDES_CBC)], {}),
        ([listing(names.RSA_1_5)], {}),
        ([KEY], {"default": names.TRIPLEDES_CBC}),
        ([], {"signing_methods": (names.RSA_SHA1,)}),
        ([], {"digest_methods": (names.SHA1,)}),
    ]:
        with pytest.raises(NoCommonAlgorithm, match=r"tripledes|rsa-1_5|sha1"):
            protect(*keys, **options)
