"""Reading the old identity provider's key pairs, which services already trust."""

import re
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPrivateKey
from cryptography.hazmat.primitives.serialization import load_der_private_key, load_pem_private_key

from vho.core.errors import Refusal
from vho.saml.errors import Malformed
from vho.saml.security.credentials import Credential, read_certificate

FEWEST_BITS = 2048
PEM = re.compile(rb"-----BEGIN ([A-Z ]*PRIVATE KEY)-----.+?-----END \1-----", re.DOTALL)


def read(key_file: Path, certificate_file: Path, password: bytes) -> Credential:
    """PKCS #1 or PKCS #8, in PEM or DER. One PEM file may hold both the key and the certificate."""
    key = _private_key(key_file, password)
    try:
        certificate = read_certificate(certificate_file.read_bytes())
    except Malformed as error:
        raise Refusal(f"{certificate_file}: {error}") from None
    if certificate.public_key() != key.public_key():
        raise Refusal(f"{certificate_file} is the certificate of another key than {key_file}.")
    return Credential(key, certificate)


def _private_key(file: Path, password: bytes) -> RSAPrivateKey:
    saved = file.read_bytes()
    pem = PEM.search(saved)
    load, data = (load_pem_private_key, pem[0]) if pem else (load_der_private_key, saved)
    try:
        key = load(data, None)
    except TypeError:
        if not password:
            raise Refusal(f"{file} has a passphrase. Give it with --key-password-stdin.") from None
        try:
            key = load(data, password)
        except (ValueError, UnsupportedAlgorithm):
            raise Refusal(f"The passphrase does not open {file}.") from None
    except (ValueError, UnsupportedAlgorithm):
        raise Refusal(
            f"{file} is not a private key in PEM or DER form. Take one out of a .p12 file with `openssl pkcs12`."
        ) from None
    if not isinstance(key, RSAPrivateKey) or key.key_size < FEWEST_BITS:
        raise Refusal(
            f"{file} is not an RSA key of at least {FEWEST_BITS} bits. "
            "Leave it out to get a new one, and register that with the federation before the switch."
        )
    return key
