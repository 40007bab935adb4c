"""The backup folder, which holds the daily backups and the journal. Several instances may share one."""

from pathlib import Path

from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.core.secret import MasterSecret


def ensure(runtime: Runtime) -> Path | None:
    """Creates the folder if it is missing. Returns None if the setting backup.folder is not set."""
    if runtime.settings.backup.folder is None:
        return None
    directory = runtime.home / runtime.settings.backup.folder
    try:
        # Not its parents: if they are missing, a disk is probably not mounted.
        directory.mkdir(mode=0o700, exist_ok=True)
    except OSError as error:
        raise Refusal(f"Cannot make {directory}: {error.strerror}. Correct the setting backup.folder.") from None
    return directory


def prefix(secret: MasterSecret) -> str:
    """Starts the name of each of this instance's files."""
    return f"vho-{secret.digest('backup name', '').hex()[:8]}"
