"""Encryption to public keys in the age format, so that the server holds nothing that opens its backups."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import pyrage
from pyrage import x25519

from vho.core.errors import Refusal
from vho.operations.backup import files

MARK = b"age-encryption.org/v1\n"


def make_key(path: Path) -> str:
    """Writes the private half as age-keygen does, and returns the public one."""
    identity = x25519.Identity.generate()
    with files.appearing(path) as file:
        file.write(f"# public key: {identity.to_public()}\n{identity}\n".encode())
    return str(identity.to_public())


def encrypt(chunks: Iterator[bytes], target: IO[bytes], recipients: Sequence[str]) -> None:
    with _conduit(chunks, target) as conduit:
        pyrage.encrypt_io(conduit, conduit, [x25519.Recipient.from_str(recipient) for recipient in recipients])


def decrypt(source: IO[bytes], target: IO[bytes], key: Path) -> None:
    identities = _identities(key)
    try:
        with _conduit(iter(lambda: source.read(2**16), b""), target) as conduit:
            pyrage.decrypt_io(conduit, conduit, identities)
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


class _Conduit:
    """Both ends for pyrage. It keeps a failure of either, which Rust would reword, or drop in its last flush."""

    def __init__(self, chunks: Iterator[bytes], target: IO[bytes]) -> None:
        self.chunks, self.target, self.waiting = filter(None, chunks), target, bytearray()
        self.failure: BaseException | None = None

    def read(self, size: int) -> bytes:
        if self.failure:
            return b""
        try:
            self.waiting += b"" if self.waiting else next(self.chunks, b"")
        except BaseException as failure:
            self.failure = failure
        taken = bytes(self.waiting[:size])
        del self.waiting[:size]
        return taken

    def write(self, data: bytes) -> int:
        try:
            self.target.write(data)
        except BaseException as failure:
            self.failure = self.failure or failure
        return len(data)

    def flush(self) -> None:
        """The target's owner does that."""


@contextmanager
def _conduit(chunks: Iterator[bytes], target: IO[bytes]) -> Iterator[Any]:
    conduit = _Conduit(chunks, target)
    try:
        yield conduit
    finally:
        if conduit.failure:
            raise conduit.failure
