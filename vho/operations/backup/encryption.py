"""Backup encryption to age public keys, so that the server holds no key that decrypts its backups."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import IO, Any

import pyrage
from pyrage import x25519

from vho.core.errors import Refusal
from vho.operations.backup import files

MAGIC = b"age-encryption.org/v1\n"


def make_key(path: Path) -> str:
    """Writes the private key in age-keygen's format, and returns the public key."""
    identity = x25519.Identity.generate()
    with files.atomic_write(path) as file:
        file.write(f"# public key: {identity.to_public()}\n{identity}\n".encode())
    return str(identity.to_public())


def encrypt(chunks: Iterator[bytes], target: IO[bytes], recipients: Sequence[str]) -> None:
    with _Stream(chunks, target) as stream:
        pyrage.encrypt_io(stream, stream, [x25519.Recipient.from_str(recipient) for recipient in recipients])


def decrypt(source: IO[bytes], target: IO[bytes], key: Path) -> None:
    identities = _identities(key)
    try:
        with _Stream(iter(lambda: source.read(2**16), b""), target) as stream:
            pyrage.decrypt_io(stream, stream, identities)
    except (pyrage.DecryptError, OSError) as error:
        if isinstance(error, OSError) and error.errno:
            raise
        if "No matching keys" in str(error):
            raise Refusal(f"The key in {key} does not open this backup. It was encrypted to another.") from None
        raise Refusal(f"The backup is damaged or cut short ({error}). Use another copy.") from None


def _identities(key: Path) -> list[x25519.Identity]:
    lines = map(str.strip, files.read(key).decode("utf-8-sig", "replace").splitlines())
    try:
        found = [x25519.Identity.from_str(line) for line in lines if line and not line.startswith("#")]
    except pyrage.IdentityError:
        found = []
    if not found:
        raise Refusal(f"{key} is not a private age key, which has a line that starts with AGE-SECRET-KEY-1.")
    return found


class _Stream(AbstractContextManager[Any]):
    """pyrage's reader and writer. It saves their exceptions, which pyrage would rewrap, or lose in its last flush."""

    def __init__(self, chunks: Iterator[bytes], target: IO[bytes]) -> None:
        self.chunks, self.target, self.buffer = filter(None, chunks), target, bytearray()
        self.failure: BaseException | None = None

    def __exit__(self, *_error: object) -> None:
        if self.failure:
            raise self.failure

    def read(self, size: int) -> bytes:
        if self.failure:
            return b""
        try:
            self.buffer += b"" if self.buffer else next(self.chunks, b"")
        except BaseException as failure:
            self.failure = failure
        taken = bytes(self.buffer[:size])
        del self.buffer[:size]
        return taken

    def write(self, data: bytes) -> int:
        try:
            self.target.write(data)
        except BaseException as failure:
            self.failure = self.failure or failure
        return len(data)

    def flush(self) -> None:
        """The caller flushes the target."""
