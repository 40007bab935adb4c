"""`vho restore`: creates an instance from a backup and its journal. A failure removes whatever was written."""

import json
import os
import re
import shutil
import tempfile
import tomllib
from collections.abc import Collection
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from sqlalchemy import URL, Connection, Engine, inspect
from sqlalchemy.exc import DBAPIError, StatementError

from vho.core import clock_guard, secret
from vho.core.actors import COMMAND
from vho.core.db import storage
from vho.core.errors import Refusal
from vho.core.runtime import Clock, Runtime, real_time
from vho.core.secret import MasterSecret
from vho.core.settings import Settings, loading
from vho.core.text_files import decode
from vho.core.work import Work
from vho.operations.backup import archive, create, files, invalidation, sequences, tables
from vho.operations.backup.archive import Archive, Damaged, Manifest
from vho.operations.backup.journal import journal_file, journal_writer, replay, timelines
from vho.operations.backup.journal.journal_file import Journal
from vho.operations.backup.report import ReplayReport
from vho.operations.instance import RESERVATION_KEY, explaining_errors, revisions

DATABASE_LINE = re.compile(r"""^[ \t]*["']?database_url["']?[ \t]*=.*\n?""", re.MULTILINE)


@dataclass(frozen=True, kw_only=True)
class RestoreOptions:
    file: Path
    key: Path | None = None
    database_url: str | None = None
    settings_file: Path | None = None
    """To use instead of the vho.toml in the backup."""
    journal_file: Path | None = None
    seeks_journal: bool = True
    """Whether to look for a journal beside the backup, if none is named."""
    is_moving: bool = False
    """The old instance has not run since the backup, so its one-time links and queued mail are still valid."""


@dataclass(frozen=True)
class Restored:
    manifest: Manifest
    database: URL
    voided: invalidation.Voided
    journal_file: Path | None
    journal_written_at: datetime | None
    replayed: ReplayReport
    are_jobs_held: bool


def restore(home: Path, options: RestoreOptions, *, clock: Clock = real_time) -> Restored:
    variable = os.environ.get("VHO_DATABASE_URL")
    if variable and options.database_url not in (None, variable):
        raise Refusal("VHO_DATABASE_URL names another database than --database-url, and would override it. Unset it.")
    return _restore(home.absolute(), options, clock, is_dry_run=False)


def dry_run(options: RestoreOptions, *, clock: Clock = real_time) -> Restored:
    """A dry run: a full restore into a temporary SQLite database."""
    with tempfile.TemporaryDirectory(prefix="vho-restore-") as scratch:
        return _restore(Path(scratch), options, clock, is_dry_run=True)


def _restore(home: Path, options: RestoreOptions, clock: Clock, *, is_dry_run: bool) -> Restored:
    try:
        _require_empty(home, options)
        with archive.opened(options.file, options.key) as backup, ExitStack() as undo:
            master = MasterSecret.parse(backup.zip.read(secret.FILE_NAME), "in the backup")
            written, settings = _settings(backup, options)
            journal_path = options.journal_file or _journal_beside(options, master)
            loaded = journal_file.read(journal_path, master) if journal_path else Journal()
            url = storage.database_url(
                settings.model_copy(update={"database_url": None}) if is_dry_run else settings, home
            )
            engine = storage.connect(url)
            with explaining_errors(engine), ExitStack() as connections:
                connections.callback(engine.dispose)
                _write_files(home, backup, url, undo)
                key = _fill_database(engine, backup, master, undo)
                runtime = Runtime(
                    home=home, settings=settings, engine=engine, secret=master, reservation_key=key, clock=clock
                )
                with runtime.writing(COMMAND) as work:
                    timelines.unchecked_fork_after_restore(work, loaded.timelines)
                    voided = invalidation.unchecked_invalidate(
                        work, backup.manifest.made_at, is_moving=options.is_moving
                    )
                    replayed = _replay(work, loaded, is_moving=options.is_moving)
                    are_jobs_held = not clock_guard.is_trusted(work)
            # Written last, so that no server can start on a partial restore.
            with files.atomic_write(home / loading.FILE_NAME) as file:
                file.write(written.encode())
            undo.pop_all()
    except OSError as error:
        raise Refusal(f"Cannot write {error.filename or home}: {error.strerror}.") from None
    if journal_path and not is_dry_run:
        journal_writer.import_journal(runtime, loaded, replayed)
    return Restored(backup.manifest, url, voided, journal_path, loaded.written_at, replayed, are_jobs_held)


def _replay(work: Work, loaded: Journal, *, is_moving: bool) -> ReplayReport:
    has_missing = replay.has_missing_entries(work, loaded)
    if has_missing or not is_moving:
        issued = [timeline.counters for timeline in loaded.timelines.values()]
        sequences.skip_past(work.connection, tables.reflect(work.connection), issued)
    report = replay.replay(work, loaded)
    # The first format does not record that an import was withdrawn.
    if has_missing or (loaded.is_v1 and not is_moving):
        invalidation.unchecked_stop_imports(work, report)
    return report


def _require_empty(home: Path, options: RestoreOptions) -> None:
    """The folder may hold only the backup, its key, journals and lost+found."""
    given = [path.resolve() for path in (options.file, options.key, options.journal_file) if path]
    for entry in home.iterdir() if home.exists() else ():
        is_given = any(path.is_relative_to(entry.resolve()) for path in given)
        if not is_given and entry.name != "lost+found" and entry.suffix != journal_file.SUFFIX:
            raise Refusal(f"{home} is not empty, and restore never overwrites anything. Choose another --home.")


def _settings(backup: Archive, options: RestoreOptions) -> tuple[str, Settings]:
    """The text of the new vho.toml, and its settings. database_url is dropped: the old database may be in use."""
    source = options.settings_file or Path(loading.FILE_NAME)
    old = decode(files.read(source) if options.settings_file else backup.zip.read(loading.FILE_NAME), source)
    line = f"database_url = {json.dumps(options.database_url, ensure_ascii=False)}\n" if options.database_url else ""
    new = DATABASE_LINE.sub(lambda _: line, old) if DATABASE_LINE.search(old) else line + old
    try:
        return new, loading.checked(tomllib.loads(new))
    except (tomllib.TOMLDecodeError, loading.WrongSettings) as error:
        fix = f"If that comes from the backup's {loading.FILE_NAME}, name a corrected copy with --settings."
        raise Refusal(f"{error}\n{fix}") from None


def _journal_beside(options: RestoreOptions, master: MasterSecret) -> Path | None:
    path = journal_file.path_in(options.file.parent, master)
    return path if options.seeks_journal and path.exists() else None


def _write_files(home: Path, backup: Archive, url: URL, undo: ExitStack) -> None:
    _make_folder(home, undo)
    if database := storage.sqlite_file(url):
        if os.path.lexists(database):
            raise Refusal(f"{database} exists already, and restore never overwrites anything.")
        secret.write_private(database, "")
        for suffix in ("", "-wal", "-shm"):
            undo.callback(Path(f"{database}{suffix}").unlink, missing_ok=True)
    with files.atomic_write(home / secret.FILE_NAME) as file:
        file.write(backup.zip.read(secret.FILE_NAME))
    undo.callback((home / secret.FILE_NAME).unlink)
    for name in backup.files:
        _make_folder((home / name).parent, undo)
        with files.atomic_write(home / name) as file, backup.zip.open(archive.FILES + name) as member:
            shutil.copyfileobj(member, file)
        undo.callback((home / name).unlink)


def _make_folder(path: Path, undo: ExitStack) -> None:
    if not path.exists():
        _make_folder(path.parent, undo)
        path.mkdir(mode=0o700)
        undo.callback(path.rmdir)
        files.sync_folder(path.parent)


def _fill_database(engine: Engine, backup: Archive, master: MasterSecret, undo: ExitStack) -> bytes:
    """Loads the rows at the backup's schema revision, and then upgrades. Returns the reservation key."""
    with revisions.changing(engine) as connection:
        if inspect(connection).get_table_names():
            raise Refusal(f"The database {engine.url} is not empty, and restore never overwrites anything.")
        revisions.upgrade(connection, backup.manifest.revision)
        _load(connection, backup)
        revisions.upgrade(connection)
        key = master.unseal(RESERVATION_KEY, create.sealed_reservation_key(connection))
        made = inspect(connection).get_table_names()
        if connection.dialect.name == "postgresql":
            for name in made:
                connection.exec_driver_sql(f'ANALYZE "{name}"')
    undo.callback(_drop, engine, made)
    return key


def _load(connection: Connection, backup: Archive) -> None:
    entries, found = backup.manifest.tables, tables.reflect(connection)
    if missing := sorted({table.name for table in found} - entries.keys()):
        raise Damaged(f"it lacks the table {missing[0]}")
    for table in reversed(found):
        connection.execute(table.delete())  # A migration may have inserted rows that the backup has too.
    for table in found:
        try:
            with backup.zip.open(archive.table_member(table.name)) as lines:
                tables.load(connection, table, entries[table.name], lines)
        except (StatementError, OverflowError, UnicodeError) as error:
            cause = str(getattr(error, "orig", error)).partition("\n")[0]
            raise Refusal(f"Cannot load the table {table.name} into {connection.engine.url}: {cause}") from None


def _drop(engine: Engine, names: Collection[str]) -> None:
    with suppress(DBAPIError, Refusal), revisions.changing(engine) as connection:
        made = tables.schema(connection, only=list(names))
        made.drop_all(connection)
