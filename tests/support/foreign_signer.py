"""Signatures and encryption as other products make them, by libxmlsec and not by our code."""

import base64
from functools import cache

import xmlsec
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat, PublicFormat
from lxml import etree

from tests.support.saml import TRIPLEDES_CBC
from vho.saml import constants
from vho.saml.metadata.entities import PeerKey


@cache
def ec_key():
    return ec.generate_private_key(ec.SECP256R1())


def bare_peer_key(private_key):
    der = private_key.public_key().public_bytes(Encoding.DER, PublicFormat.SubjectPublicKeyInfo)
    return PeerKey(public_key=base64.b64encode(der).decode(), signs=True, encrypts=True)


def foreign_sign(
    element,
    private_key,
    *,
    method=constants.RSA_SHA256,
    digest=constants.SHA256,
    form=constants.EXCLUSIVE_C14N,
    transforms=(constants.ENVELOPED, constants.EXCLUSIVE_C14N),
    uris=None,
    extra="",
):
    """A transform is an algorithm, or its whole XML. `extra` follows the SignatureValue."""
    steps = "".join(step if step.startswith("<") else f'<Transform Algorithm="{step}"/>' for step in transforms)
    references = "".join(
        f'<Reference URI="{uri}"><Transforms>{steps}</Transforms><DigestMethod Algorithm="{digest}"/>'
        "<DigestValue/></Reference>"
        for uri in uris or ["#" + element.get("ID")]
    )
    signature = etree.fromstring(
        f'<Signature xmlns="{constants.DS}"><SignedInfo><CanonicalizationMethod Algorithm="{form}"/>'
        f'<SignatureMethod Algorithm="{method}"/>{references}</SignedInfo><SignatureValue/>{extra}</Signature>'
    )
    element.insert(1, signature)
    xmlsec.tree.add_ids(element.getroottree().getroot(), ["ID"])
    context = xmlsec.SignatureContext()
    if isinstance(private_key, bytes):
        context.key = xmlsec.Key.from_binary_data(xmlsec.constants.KeyDataHmac, private_key)
    else:
        pem = private_key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
        context.key = xmlsec.Key.from_memory(pem, xmlsec.constants.KeyDataFormatPem)
    context.sign(signature)
    return element


def foreign_encrypt(
    plain, credential, *, cipher=constants.AES256_CBC, transport=constants.RSA_OAEP_MGF1P, parameters=""
):
    """The EncryptedData for these bytes, as text."""
    template = etree.fromstring(
        f'<EncryptedData xmlns="{constants.XENC}" Type="{constants.XENC}Element">'
        f'<EncryptionMethod Algorithm="{cipher}"/>'
        f'<KeyInfo xmlns="{constants.DS}"><EncryptedKey xmlns="{constants.XENC}">'
        f'<EncryptionMethod Algorithm="{transport}">{parameters}</EncryptionMethod>'
        f'<KeyInfo xmlns="{constants.DS}"><KeyName>ours</KeyName></KeyInfo>'
        "<CipherData><CipherValue/></CipherData></EncryptedKey></KeyInfo>"
        "<CipherData><CipherValue/></CipherData></EncryptedData>"
    )
    pem = credential.certificate.public_bytes(Encoding.PEM)
    key = xmlsec.Key.from_memory(pem, xmlsec.constants.KeyDataFormatCertPem)
    key.name = "ours"
    manager = xmlsec.KeysManager()
    manager.add_key(key)
    context = xmlsec.EncryptionContext(manager)
    is_des = cipher == TRIPLEDES_CBC
    kind = xmlsec.constants.KeyDataDes if is_des else xmlsec.constants.KeyDataAes
    bits = 192 if is_des else int(cipher.partition("#aes")[2][:3])
    context.key = xmlsec.Key.generate(kind, bits, xmlsec.constants.KeyDataTypeSession)
    return etree.tostring(context.encrypt_binary(template, plain), encoding="unicode")
