"""The `backup` job: takes one backup a day, and deletes the oldest beyond the setting backup.keep."""

import logging
import re
from datetime import UTC, datetime
from pathlib import Path

from vho.core import clock_guard
from vho.core.actors import JOB
from vho.core.runtime import Runtime
from vho.operations.backup import folder

STAMP = "%Y%m%dT%H%M%SZ"

log = logging.getLogger(__name__)


def run(runtime: Runtime) -> None:
    if not (target := folder.ensure(runtime)):
        return
    settings, now, prefix = runtime.settings, runtime.clock(), folder.prefix(runtime.secret)
    days = {made_at.astimezone(settings.zone).date() for made_at, _ in _existing(target, prefix) if made_at <= now}
    if now.astimezone(settings.zone).date() in days:
        return
    from vho.operations.backup import create, files

    for abandoned in target.glob(f".{prefix}-*{files.TEMPORARY_SUFFIX}"):
        abandoned.unlink()
    path = target / f"{prefix}-{now.astimezone(UTC):{STAMP}}.zip{'.age' if settings.backup.encrypt_to else ''}"
    saved = create.save(runtime.home, settings, runtime.engine, path, now=now)
    with runtime.writing(JOB) as work:
        create.record(work, saved)
        is_trusted = clock_guard.is_trusted(work)
    log.info("Wrote the backup %s", path)
    # Rotate only after a success, so that a failing job never deletes good backups.
    # A backup that a wrong clock dated in the future is deleted first.
    others = [old for _, old in sorted(_existing(target, prefix), key=lambda backup: backup[0] > now) if old != path]
    for old in others[settings.backup.keep - 1 :] if is_trusted else ():
        old.unlink()


def _existing(target: Path, prefix: str) -> list[tuple[datetime, Path]]:
    """The backups that this job has written, newest first."""
    named = ((re.fullmatch(rf"{prefix}-(\d{{8}}T\d{{6}}Z)\.zip(\.age)?", path.name), path) for path in target.iterdir())
    return sorted(((datetime.fromisoformat(found[1]), path) for found, path in named if found), reverse=True)
