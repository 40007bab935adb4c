"""The master secret, and the keyed hashes and encryption that use keys derived from it."""

import hmac
import os
import secrets
from pathlib import Path
from typing import Self

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDFExpand

from vho.core.errors import Refusal

FILE_NAME = "master.secret"
NONCE_BYTES = 12


class WrongSecret(Refusal):
    pass


class MasterSecret:
    def __init__(self, material: bytes) -> None:
        self._material = material
        self._keys: dict[str, bytes] = {}

    @classmethod
    def make(cls) -> Self:
        return cls(secrets.token_bytes(32))

    @classmethod
    def load(cls, home: Path) -> Self:
        path = home / FILE_NAME
        try:
            written, mode = path.read_bytes(), path.stat().st_mode
        except OSError as error:
            raise WrongSecret(f"Cannot read the master secret {path}: {error.strerror}.") from None
        found = cls.parse(written, str(path))
        if mode & 0o007:
            raise WrongSecret(f"Every user of this machine can reach {path}. Run: chmod 600 {path}")
        return found

    @classmethod
    def parse(cls, written: bytes, place: str) -> Self:
        try:
            material = bytes.fromhex(written.decode("utf-8-sig"))
        except ValueError:
            material = b""
        if len(material) != 32:
            raise WrongSecret(f"The master secret {place} is damaged. Copy it from another node or a backup.")
        return cls(material)

    def save(self, home: Path) -> None:
        write_private(home / FILE_NAME, self._material.hex() + "\n")

    def key(self, purpose: str) -> bytes:
        if purpose not in self._keys:
            self._keys[purpose] = HKDFExpand(SHA256(), 32, purpose.encode()).derive(self._material)
        return self._keys[purpose]

    def digest(self, purpose: str, text: str) -> bytes:
        """The keyed hash under which tokens, cookies and codes are stored, so that a database leak reveals none."""
        return keyed_hash(self.key(f"digest {purpose}"), text)

    def seal(self, purpose: str, plain: bytes) -> bytes:
        nonce = secrets.token_bytes(NONCE_BYTES)
        return nonce + AESGCM(self.key(f"seal {purpose}")).encrypt(nonce, plain, None)

    def unseal(self, purpose: str, sealed: bytes) -> bytes:
        try:
            return AESGCM(self.key(f"seal {purpose}")).decrypt(sealed[:NONCE_BYTES], sealed[NONCE_BYTES:], None)
        except InvalidTag:
            raise WrongSecret(
                f"This {FILE_NAME} is not the one that the database was made with. Every node needs the same file."
            ) from None


def keyed_hash(key: bytes, text: str) -> bytes:
    return hmac.digest(key, text.encode(errors="surrogatepass"), "sha256")


def new_token() -> str:
    return secrets.token_urlsafe(24)


def write_private(path: Path, text: str) -> None:
    """Never replaces a file, and is never readable by others, not even for a moment."""
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w", encoding="utf-8") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
