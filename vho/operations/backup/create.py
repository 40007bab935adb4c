"""`vho backup`: writes a consistent backup while the server runs."""

import os
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

from pydantic import BaseModel
from sqlalchemy import Connection, Engine, select, update

from vho.core import audit
from vho.core.errors import Refusal
from vho.core.secret import MasterSecret
from vho.core.settings import Settings
from vho.core.work import Work
from vho.operations.backup import archive, encryption, files, tables
from vho.operations.backup.archive import ArchiveWriter, Manifest
from vho.operations.instance import RESERVATION_KEY, Instance, explaining_errors, revisions


@dataclass(frozen=True)
class Saved:
    path: Path
    made_at: datetime
    revision: str
    is_encrypted: bool
    left_out: list[Path]
    """Files that a setting refers to, but that are missing or outside the instance folder."""


def save(home: Path, settings: Settings, engine: Engine, path: Path, *, now: datetime, to: Sequence[str] = ()) -> Saved:
    """Takes no Runtime, so that it also works between installing a release and upgrading the schema."""
    recipients = [*settings.backup.encrypt_to, *to]
    inside, left_out = _files_in_settings(home, settings)
    with files.atomic_write(path) as file, explaining_errors(engine), revisions.snapshot(engine) as connection:
        revision = revisions.require_known(connection)
        # Fail now if the master secret is the wrong one: the backup would look complete, but be unusable.
        MasterSecret.load(home).unseal(RESERVATION_KEY, sealed_reservation_key(connection))
        with closing(_archive_chunks(connection, home, inside, revision, now)) as chunks:
            if recipients:
                encryption.encrypt(chunks, file, recipients)
            else:
                file.writelines(chunks)
    return Saved(path, now, revision, bool(recipients), left_out)


def record(work: Work, saved: Saved) -> None:
    work.actor.require_operator()
    work.execute(update(Instance).values(backed_up_at=saved.made_at))
    name = os.fsencode(saved.path.name).decode(errors="replace")
    audit.record(work, audit.Event.BACKUP_MADE, file=name, encrypted=saved.is_encrypted)


def sealed_reservation_key(connection: Connection) -> bytes:
    return connection.scalar(select(Instance.sealed_reservation_key)) or bytes(32)


def _archive_chunks(
    connection: Connection, home: Path, inside: Sequence[str], revision: str, now: datetime
) -> Generator[bytes, None, None]:
    writer, entries = ArchiveWriter(now), {}
    with writer.zip:
        for name in archive.REQUIRED_FILES:
            yield from writer.add(name, [files.read(home / name)])
        for name in inside:
            yield from writer.add(archive.FILES + name, [files.read(home / name)])
        for table in tables.reflect(connection):
            entries[table.name] = tables.describe(connection, table)
            with closing(tables.dump(connection, table)) as lines:
                yield from writer.add(archive.table_member(table.name), lines)
        manifest = Manifest(
            release=version("vho"),
            revision=revision,
            made_at=now,
            variables=sorted(filter(_overrides_a_setting, os.environ)),
            tables=entries,
            members=writer.digests,
        )
        yield from writer.finish(manifest)


def _overrides_a_setting(variable: str) -> bool:
    prefix, _, key = variable.lower().partition("_")
    return prefix == "vho" and key.isidentifier() and key.partition("__")[0] in Settings.model_fields


def _files_in_settings(home: Path, settings: Settings) -> tuple[list[str], list[Path]]:
    home = Path(os.path.normpath(home.absolute()))
    inside, left_out = set(), []
    for written in _paths([section for name, section in settings if name != "backup"]):
        path = Path(os.path.normpath(home / written))
        if home in path.parents and path.exists():
            found = path.rglob("*") if path.is_dir() else [path]
            inside |= {file.relative_to(home).as_posix() for file in found if file.is_file()}
        else:
            left_out.append(path)
    if invalid := [name for name in inside if not archive.is_plain_path(name)]:
        raise Refusal(f"A backup cannot hold a file named {invalid[0]!a}. Rename it.")
    return sorted(inside - set(archive.REQUIRED_FILES)), left_out


def _paths(value: object) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, BaseModel | list | tuple):
        for inner in value:
            yield from _paths(inner)
