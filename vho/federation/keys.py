"""Our SAML signing and encryption keys. They are stored encrypted in the database, so that all nodes share them."""

from datetime import datetime
from enum import StrEnum
from functools import lru_cache

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat, load_der_private_key
from sqlalchemy import UniqueConstraint, bindparam, select
from sqlalchemy.orm import Mapped

from vho.core.db.prepared import Prepared
from vho.core.db.schema import Base, Id
from vho.core.secret import MasterSecret
from vho.core.work import Work
from vho.saml.security.credentials import Credential

PURPOSE = "SAML private key"


class KeyUse(StrEnum):
    SIGNING = "signing"
    ENCRYPTION = "encryption"


class KeyStage(StrEnum):
    NEXT = "next"
    CURRENT = "current"
    PREVIOUS = "previous"


class Key(Base):
    __tablename__ = "saml_keys"
    __table_args__ = (UniqueConstraint("use", "stage"),)

    id: Mapped[Id]
    use: Mapped[str]
    stage: Mapped[str]
    sealed_private_key: Mapped[bytes]
    certificate: Mapped[bytes]
    created_at: Mapped[datetime]

    @property
    def public(self) -> x509.Certificate:
        return x509.load_der_x509_certificate(self.certificate)


_OF_USE = select(Key.sealed_private_key, Key.certificate).where(Key.use == bindparam("use"))
CURRENT = Prepared(_OF_USE.where(Key.stage == KeyStage.CURRENT.value))
_ALL_STAGES = _OF_USE.add_columns(Key.stage).order_by(Key.stage != KeyStage.CURRENT.value, Key.id)


def unchecked_add(work: Work, use: KeyUse, credential: Credential, stage: KeyStage = KeyStage.CURRENT) -> None:
    private_key = credential.private_key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption())
    work.db.add(
        Key(
            use=use,
            stage=stage,
            sealed_private_key=work.secret.seal(PURPOSE, private_key),
            certificate=credential.certificate.public_bytes(Encoding.DER),
            created_at=work.now,
        )
    )


def current(work: Work, use: KeyUse) -> Credential:
    [row] = work.run(CURRENT, {"use": use.value})
    return _open(work.secret, *row)


def decrypting(work: Work) -> list[Credential]:
    """Every key that a peer may have encrypted to, the current one first (IIP-IDP19)."""
    rows = work.execute(_ALL_STAGES, {"use": KeyUse.ENCRYPTION.value})
    return [_open(work.secret, row.sealed_private_key, row.certificate) for row in rows]


def published(work: Work, use: KeyUse) -> list[x509.Certificate]:
    """What our metadata lists, the current one first."""
    rows = work.execute(_ALL_STAGES, {"use": use.value})
    return [x509.load_der_x509_certificate(row.certificate) for row in rows if is_published(use, row.stage)]


def is_published(use: str, stage: str) -> bool:
    """The previous encryption key is not published, so that peers stop using it before it is erased."""
    return (use, stage) != (KeyUse.ENCRYPTION, KeyStage.PREVIOUS)


@lru_cache(maxsize=8)
def _open(secret: MasterSecret, sealed_private_key: bytes, certificate: bytes) -> Credential:
    # Authenticated decryption proves that we generated this key, so the slow RSA validation is skipped.
    key = load_der_private_key(secret.unseal(PURPOSE, sealed_private_key), None, unsafe_skip_rsa_key_validation=True)
    if not isinstance(key, RSAPrivateKey):
        raise TypeError("Our own keys are RSA keys.")
    return Credential(key, x509.load_der_x509_certificate(certificate))
