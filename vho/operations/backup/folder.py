"""The folder of the daily backups and the journal. Several instances may share one."""

from pathlib import Path

from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.core.secret import MasterSecret


def prepared(runtime: Runtime) -> Path | None:
    if runtime.settings.backup.folder is None:
        return None
    place = runtime.home / runtime.settings.backup.folder
    try:
        # Not its parents: if they are missing, a disk is probably not mounted.
        place.mkdir(mode=0o700, exist_ok=True)
    except OSError as error:
        raise Refusal(f"Cannot make {place}: {error.strerror}. Correct the setting backup.folder.") from None
    return place


def prefix(secret: MasterSecret) -> str:
    return f"vho-{secret.digest('backup name', '').hex()[:8]}"
