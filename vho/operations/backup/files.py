"""Atomic, durable file writes with owner-only permissions."""

import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from vho.core.errors import Refusal
from vho.core.secret import write_private

TEMPORARY_SUFFIX = ".partial"


@contextmanager
def atomic_write(path: Path, *, replacing: bool = False) -> Iterator[IO[bytes]]:
    try:
        if not replacing and os.path.lexists(path):
            raise FileExistsError()
        handle, temporary = tempfile.mkstemp(TEMPORARY_SUFFIX, f".{path.name[:64]}.", path.parent)
        try:
            with os.fdopen(handle, "wb") as file:
                yield file
                file.flush()
                os.fsync(handle)
            if replacing:
                Path(temporary).replace(path)
            else:
                _link_into_place(Path(temporary), path)
        finally:
            Path(temporary).unlink(missing_ok=True)
        sync_folder(path.parent)
    except FileExistsError:
        raise Refusal(f"{path} exists already, and is never overwritten. Choose another name.") from None
    except OSError as error:
        raise Refusal(f"Cannot write {path}: {error.strerror}.") from None


def read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from None


def sync_folder(folder: Path) -> None:
    handle = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)


def _link_into_place(temporary: Path, path: Path) -> None:
    """Unlike a rename, a hard link fails if the name has been taken meanwhile. Some network shares have no links."""
    try:
        os.link(temporary, path)
    except OSError as error:
        if error.errno not in (errno.EPERM, errno.EOPNOTSUPP, errno.ENOSYS):
            raise
        write_private(path, "")
        temporary.replace(path)
