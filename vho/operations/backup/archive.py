"""The backup archive: a ZIP file whose manifest lists each member's SHA-256. See docs/reference/formats.md."""

import hashlib
import io
import json
import stat
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import IO, Annotated
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from pydantic import AwareDatetime, BaseModel, Field

from vho.core import secret
from vho.core.errors import Refusal
from vho.core.settings import loading
from vho.operations.backup import encryption
from vho.operations.instance import revisions

FORMAT, VERSION = "vho-backup", 1
MANIFEST = "manifest.json"
MAX_MANIFEST_BYTES = 2**24
FILES = "files/"
REQUIRED_FILES = (loading.FILE_NAME, secret.FILE_NAME)

Word = Annotated[str, Field(pattern=r"^[\w.+!-]{1,200}$")]


class TableEntry(BaseModel):
    columns: list[str]
    rows: int
    counter: Annotated[int, Field(ge=0, lt=2**63)] | None
    """The table's sequence value: the highest id issued, which may be that of a deleted row."""


class Manifest(BaseModel):
    format: str = FORMAT
    version: int = VERSION
    release: Word
    revision: Word
    made_at: AwareDatetime
    variables: list[Word]
    """The names of the environment variables that overrode settings."""
    tables: dict[str, TableEntry]
    members: dict[str, str]


class Damaged(Refusal):
    def __init__(self, cause: str) -> None:
        super().__init__(f"The backup is damaged or cut short ({cause}). Use another copy.")


class NotABackup(Refusal):
    def __init__(self) -> None:
        super().__init__("This file is not a backup made by `vho backup`.")


def table_member(table: str) -> str:
    return f"tables/{table}.jsonl"


def is_plain_path(name: str) -> bool:
    return name.isprintable() and "\\" not in name and not {"", ".", ".."} & set(name.split("/"))


class ArchiveWriter(io.RawIOBase):
    """Streams the archive, so that it is never held whole in memory or in an unencrypted file."""

    def __init__(self, made_at: datetime) -> None:
        self.digests: dict[str, str] = {}
        self._made_at, self._buffer = made_at, bytearray()
        self.zip = ZipFile(self, "w")

    def write(self, data: bytes) -> int:  # type: ignore[override]
        self._buffer += data
        return len(data)

    def add(self, name: str, chunks: Iterable[bytes]) -> Iterator[bytes]:
        entry, digest = ZipInfo(name, self._made_at.timetuple()[:6]), hashlib.sha256()
        entry.compress_type, entry.external_attr = ZIP_DEFLATED, (stat.S_IFREG | 0o600) << 16
        with self.zip.open(entry, "w", force_zip64=True) as member:
            for chunk in chunks:
                member.write(chunk)
                digest.update(chunk)
                yield self._take()
        self.digests[name] = digest.hexdigest()

    def finish(self, manifest: Manifest) -> Iterator[bytes]:
        yield from self.add(MANIFEST, [manifest.model_dump_json(indent=1).encode()])
        self.zip.close()
        yield self._take()

    def _take(self) -> bytes:
        taken, self._buffer = bytes(self._buffer), bytearray()
        return taken


@dataclass(frozen=True)
class Archive:
    zip: ZipFile
    manifest: Manifest

    @property
    def files(self) -> list[str]:
        """The extra files that the settings refer to, relative to the instance folder."""
        return [name.removeprefix(FILES) for name in self.manifest.members if name.startswith(FILES)]


@contextmanager
def opened(path: Path, key: Path | None) -> Iterator[Archive]:
    """Decrypts the archive if necessary, and verifies every member's checksum before the block begins."""
    with ExitStack() as stack:
        try:
            file: IO[bytes] = stack.enter_context(path.open("rb"))
            if _starts_with(file, encryption.MAGIC):
                if not key:
                    raise Refusal("This backup is encrypted. Name the file of its private key with --key.")
                # An unlinked file, so no plaintext is left behind after a crash.
                encrypted, file = file, stack.enter_context(tempfile.TemporaryFile())
                encryption.decrypt(encrypted, file, key)
            if not _starts_with(file, b"PK\x03\x04"):
                raise NotABackup()
        except OSError as error:
            raise Refusal(f"Cannot read {path}, or unpack it in {tempfile.gettempdir()}: {error.strerror}.") from None
        try:
            zip_file = stack.enter_context(ZipFile(file))
            archive = Archive(zip_file, _manifest(zip_file))
            _check_members(archive)
        except (BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError, OverflowError):
            raise Damaged("it cannot be read to its end") from None
        yield archive


def _starts_with(file: IO[bytes], magic: bytes) -> bool:
    file.seek(0)
    start = file.read(len(magic))
    file.seek(0)
    return start == magic


def _manifest(zip_file: ZipFile) -> Manifest:
    if MANIFEST not in zip_file.namelist() or zip_file.getinfo(MANIFEST).file_size > MAX_MANIFEST_BYTES:
        raise NotABackup()
    if any(entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for entry in zip_file.infolist()):
        raise Damaged("a member is packed in an unknown way")
    raw = json.loads(zip_file.read(MANIFEST))
    if not isinstance(raw, dict) or raw.get("format") != FORMAT:
        raise NotABackup()
    if raw.get("version") != VERSION or raw.get("revision") not in revisions.known():
        release = str(raw.get("release"))[:40]
        raise Refusal(f"The backup is from a newer release of VHO, {release!a}. Install that release to restore it.")
    return Manifest.model_validate(raw)


def _check_members(archive: Archive) -> None:
    members = archive.manifest.members
    needed = {*REQUIRED_FILES, *map(table_member, archive.manifest.tables)}
    for name in archive.zip.namelist():
        is_file = name.startswith(FILES) and name.removeprefix(FILES) not in REQUIRED_FILES
        if not is_plain_path(name) or not (name in needed or name == MANIFEST or is_file):
            raise Refusal(f"The backup holds {name[:200]!a}, which `vho backup` never writes. Do not trust it.")
    if sorted(archive.zip.namelist()) != sorted([*members, MANIFEST]) or not needed <= members.keys():
        raise Damaged("its members are not those that its manifest lists")
    for name, digest in members.items():
        with archive.zip.open(name) as member:
            if hashlib.file_digest(member, "sha256").hexdigest() != digest:  # type: ignore[call-overload]
                raise Damaged(f"{name} has changed")
