"""Our SAML keys. They live in the database, sealed, so that every node has the same ones."""

from datetime import datetime
from enum import StrEnum
from functools import lru_cache

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat, load_der_private_key
from sqlalchemy import bindparam, select
from sqlalchemy.orm import Mapped

from vho.saml.credentials import Credential
from vho.schema import Base, Id
from vho.secret import MasterSecret
from vho.work import Work

PURPOSE = "SAML private key"


class Use(StrEnum):
    SIGNING = "signing"
    ENCRYPTION = "encryption"


class Key(Base):
    __tablename__ = "saml_keys"

    id: Mapped[Id]
    use: Mapped[str]
    sealed_private_key: Mapped[bytes]
    certificate: Mapped[bytes]
    created_at: Mapped[datetime]


CURRENT = select(Key.sealed_private_key, Key.certificate).where(Key.use == bindparam("use"))


def add(work: Work, use: Use, credential: Credential) -> None:
    private_key = credential.private_key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption())
    work.db.add(
        Key(
            use=use,
            sealed_private_key=work.secret.seal(PURPOSE, private_key),
            certificate=credential.certificate.public_bytes(Encoding.DER),
            created_at=work.now,
        )
    )


def current(work: Work, use: Use) -> Credential:
    return _open(work.secret, *work.execute(CURRENT, {"use": use.value}).one())


@lru_cache(maxsize=8)
def _open(secret: MasterSecret, sealed_private_key: bytes, certificate: bytes) -> Credential:
    # The seal proves that we made this key, so the slow check of its primes adds nothing.
    key = load_der_private_key(secret.unseal(PURPOSE, sealed_private_key), None, unsafe_skip_rsa_key_validation=True)
    if not isinstance(key, RSAPrivateKey):
        raise TypeError("Our own keys are RSA keys.")
    return Credential(key, x509.load_der_x509_certificate(certificate))
